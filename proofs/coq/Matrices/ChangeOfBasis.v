(** * Lemma 3.1: V_n S_n = A_n, so the two matrices generate the same lattice

    A row of V_(n+1) holds the powers of a root x. W sorts them into the even powers and x times
    the even powers. U turns powers of x^2 into powers of x^2 - 2, which is a root one level down.
    There the induction hypothesis applies. *)

From Coq Require Import Reals ZArith List Lia Lra.
From Frolov Require Import Definitions Basics Matrices.Summation Matrices.MatrixAlgebra.
From Frolov Require Import Matrices.Unimodular.
Open Scope R_scope.

(** ** The matrix U *)

Lemma binomial_above j : forall i, (j < i)%nat -> binomial j i = 0%Z.
Proof.
  induction j as [|j IH]; intros [|i] above; try lia; [reflexivity|].
  simpl. now rewrite !IH by lia.
Qed.

Lemma binomial_diagonal j : binomial j j = 1%Z.
Proof. induction j as [|j IH]; [reflexivity|]. simpl. now rewrite IH, binomial_above by lia. Qed.

Lemma U_unitriangular d : unitriangular d (real_matrix U).
Proof.
  unfold real_matrix, U. split.
  - intros i j below. now rewrite binomial_above, Z.mul_0_r by lia.
  - intros i _. now rewrite binomial_diagonal, Nat.sub_diag.
Qed.

Lemma U_first_row j : real_matrix U 0%nat j = (-2) ^ j.
Proof.
  unfold real_matrix, U. rewrite mult_IZR, <- pow_IZR, Nat.sub_0_r. destruct j; simpl; ring.
Qed.

Lemma U_pascal i j : real_matrix U (S i) (S j) = real_matrix U i j - 2 * real_matrix U (S i) j.
Proof.
  unfold real_matrix, U. cbn [binomial Nat.sub]. rewrite !mult_IZR, plus_IZR, <- !pow_IZR.
  destruct (lt_dec i j) as [above|rest].
  - replace (j - i)%nat with (S (j - S i)) by lia. simpl. ring.
  - rewrite (binomial_above j (S i)) by lia. ring.
Qed.

(** The binomial theorem. *)
Lemma powers_times_U y j : forall d, (j < d)%nat ->
  sum d (fun i => y ^ i * real_matrix U i j) = (y - 2) ^ j.
Proof.
  induction j as [|j IH]; intros [|d] bound; try lia; rewrite sum_first_term, U_first_row.
  - rewrite sum_of_zeros; [ring|]. intros i _. unfold real_matrix, U. simpl. ring.
  - rewrite (sum_ext d _ (fun i => y * (y ^ i * real_matrix U i j) +
                                   -2 * (y ^ S i * real_matrix U (S i) j)))
      by (intros i _; rewrite U_pascal; simpl; ring).
    rewrite sum_plus, !sum_scale, IH by lia.
    specialize (IH (S d) ltac:(lia)). rewrite sum_first_term, U_first_row in IH.
    cbn [pow] in *. lra.
Qed.

(** ** The matrix W *)

(** The row of the 1 in column j of W. *)
Definition evens_first (m : nat) : nat -> nat :=
  stack (2 ^ m) (fun e => 2 * e)%nat (fun e => 2 * e + 1)%nat.

Lemma W_entry m i j : real_matrix (W m) i j = identity (evens_first m j) i.
Proof. unfold real_matrix, W, identity. fold (evens_first m). now compare_indices. Qed.

Lemma row_times_W m x j : (j < 2 ^ S m)%nat ->
  sum (2 ^ S m) (fun i => x i * real_matrix (W m) i j) = x (evens_first m j).
Proof.
  intros bound. rewrite <- (sum_with_identity (2 ^ S m) _ x).
  - apply sum_ext. intros i _. rewrite W_entry. ring.
  - rewrite double_size in *. unfold evens_first, stack. compare_indices.
Qed.

Lemma W_unimodular m : unimodular (2 ^ S m) (W m).
Proof.
  intros y. exists (fun j => y (evens_first m j)). rewrite double_size. intros i bound.
  assert (column : exists j, (j < 2 ^ m + 2 ^ m)%nat /\ evens_first m j = i).
  { unfold evens_first, stack.
    destruct (Nat.Even_or_Odd i) as [[e even]|[e odd]]; [exists e|exists (2 ^ m + e)%nat];
      compare_indices. }
  destruct column as [j [j_bound <-]]. unfold times. rewrite (sum_single_term j); [|assumption|].
  - rewrite W_entry, identity_on_diagonal. ring.
  - intros l l_bound other. rewrite W_entry, identity_off_diagonal; [ring|].
    unfold evens_first, stack. compare_indices.
Qed.

(** ** The matrix S_n *)

Lemma S_unimodular n : unimodular (2 ^ n) (S_ n).
Proof.
  induction n as [|n IH]; cbn [S_].
  - apply unimodular_triangular. split; [intros i j below; simpl in below; lia|reflexivity].
  - apply unimodular_product; [apply unimodular_product|].
    + apply W_unimodular.
    + rewrite double_size. apply unimodular_twice, unimodular_triangular, U_unitriangular.
    + rewrite double_size. apply unimodular_twice, IH.
Qed.

(** The row x, times M, is the row y. *)
Definition takes_row (d : nat) (M : integer_matrix) (x y : vector) : Prop :=
  forall j, (j < d)%nat -> sum d (fun i => x i * real_matrix M i j) = y j.

(** The row (x, t x). *)
Definition doubled (d : nat) (t : R) (x : vector) : vector := stack d x (fun j => t * x j).

Lemma takes_row_product d M N x y z :
  takes_row d M x y -> takes_row d N y z -> takes_row d (Zmul d M N) x z.
Proof.
  intros by_M by_N j bound. rewrite <- by_N by assumption.
  transitivity (mul d (fun _ => x) (mul d (real_matrix M) (real_matrix N)) O j).
  - apply sum_ext. intros i _. now rewrite real_matrix_of_Zmul.
  - rewrite <- mul_associative. apply sum_ext. intros i i_bound. now rewrite <- by_M.
Qed.

Lemma takes_row_twice d M t x y :
  takes_row d M x y -> takes_row (d + d) (twice d M) (doubled d t x) (doubled d t y).
Proof.
  unfold takes_row, doubled, real_matrix, twice. intros by_M.
  apply in_either_half; intros j low; rewrite sum_split, <- sum_plus.
  - rewrite stack_low, <- by_M by assumption. apply sum_ext. intros i i_low. select_blocks. ring.
  - rewrite stack_high, <- by_M, <- sum_scale by assumption.
    apply sum_ext. intros i i_low. select_blocks. ring.
Qed.

Lemma W_sorts_powers m x : takes_row (2 ^ S m) (W m) (pow x) (doubled (2 ^ m) x (pow (x ^ 2))).
Proof.
  intros j bound. rewrite row_times_W by assumption. unfold evens_first, doubled, stack.
  compare_indices; rewrite ?pow_add, pow_mult; ring.
Qed.

Lemma S_step n x y row : x * x = y + 2 -> takes_row (2 ^ n) (S_ n) (pow y) row ->
  takes_row (2 ^ S n) (S_ (S n)) (pow x) (doubled (2 ^ n) x row).
Proof.
  intros square by_S. cbn [S_].
  apply (takes_row_product _ _ _ _ (doubled (2 ^ n) x (pow y))).
  - apply (takes_row_product _ _ _ _ _ _ (W_sorts_powers n x)).
    rewrite double_size. apply takes_row_twice. intros j bound.
    rewrite powers_times_U by assumption. f_equal. lra.
  - rewrite double_size. now apply takes_row_twice.
Qed.

Lemma S_takes_V_to_A n : forall i, (i < 2 ^ n)%nat -> takes_row (2 ^ n) (S_ n) (V n i) (A n i).
Proof.
  induction n as [|n IH].
  - intros i _ j _. unfold V, real_matrix. simpl. ring.
  - apply by_halves. intros i low. pose proof (D_squared n i low) as square.
    unfold V. cbn [A]. select_blocks. rewrite xi_high by assumption. fold (D n).
    split; (apply (S_step n _ (xi n i)); [lra|now apply IH]).
Qed.

Theorem lemma_3_1 : forall n,
  Rabs (det (2 ^ n) (real_matrix (S_ n))) = 1 /\
  forall i j, (i < 2 ^ n)%nat -> (j < 2 ^ n)%nat ->
    mul (2 ^ n) (V n) (real_matrix (S_ n)) i j = A n i j.
Proof.
  intros n. split; [apply det_unimodular, S_unimodular|].
  intros i j i_bound j_bound. now apply S_takes_V_to_A.
Qed.

(** ** The lattice *)

Lemma point_through_V n x i : (i < 2 ^ n)%nat ->
  point n x i = times (2 ^ n) (V n) (times (2 ^ n) (real_matrix (S_ n)) x) i.
Proof.
  intros bound. rewrite <- times_of_mul. apply sum_ext. intros j j_bound.
  now rewrite (proj2 (lemma_3_1 n)).
Qed.

Lemma reals_of_function d (f : nat -> Z) : agree d (reals (map f (seq 0 d))) (fun i => IZR (f i)).
Proof.
  intros i bound. unfold reals.
  now rewrite (nth_indep _ _ (f O)), map_nth, seq_nth by now rewrite ?map_length, ?seq_length.
Qed.

Theorem same_lattice : forall n x,
  (exists k, agree (2 ^ n) x (times (2 ^ n) (V n) (reals k))) <->
  (exists k, agree (2 ^ n) x (point n (reals k))).
Proof.
  intros n x. split; intros [k is_x].
  - destruct (S_unimodular n (fun i => nth i k 0%Z)) as [preimage solves].
    exists (map preimage (seq 0 (2 ^ n))). intros i bound.
    rewrite is_x, (point_ext _ _ _ _ (reals_of_function _ _)), point_through_V by assumption.
    symmetry. apply times_congruence. exact solves.
  - exists (map (fun i => Zsum (2 ^ n) (fun j => S_ n i j * nth j k 0)%Z) (seq 0 (2 ^ n))).
    intros i bound. rewrite is_x, point_through_V by assumption.
    apply times_congruence. intros j j_bound.
    now rewrite reals_of_function, integer_dot_product.
Qed.
