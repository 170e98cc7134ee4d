(** * Theorem 1.1: the lattice has an orthogonal basis, though A_n is not one

    The basis is 1, P_1, ..., P_(d-1) at the roots, in place of the powers. Its entries are cosines,
    so each inner product is made of two sums of cosines, and these telescope. *)

From Coq Require Import Reals ZArith Lia Lra.
From Frolov Require Import Definitions Basics Matrices.Summation Matrices.MatrixAlgebra.
From Frolov Require Import Matrices.Chebyshev Matrices.DeterminantRules.
Open Scope R_scope.

(** ** Sums of cosines *)

Lemma cosines_telescope a d :
  2 * sin a * sum d (fun k => cos (2 * INR k * a + a)) = sin (2 * INR d * a).
Proof.
  induction d as [|d IH].
  - simpl. rewrite !Rmult_0_r, Rmult_0_l. now rewrite sin_0.
  - cbn [sum]. rewrite Rmult_plus_distr_l, IH. set (middle := 2 * INR d * a + a).
    replace (2 * INR (S d) * a) with (middle + a) by (unfold middle; rewrite S_INR; ring).
    replace (2 * INR d * a) with (middle - a) by (unfold middle; ring).
    rewrite sin_plus, sin_minus. ring.
Qed.

Lemma sum_of_cosines d m : (m < 2 * d)%nat ->
  sum d (fun k => cos (INR m * zeta_angle d k)) = if m =? 0 then INR d else 0.
Proof.
  intros bound. destruct (Nat.eqb_spec m 0) as [->|nonzero].
  - rewrite (sum_ext d _ (fun _ => 1)), sum_of_constant; [ring|].
    intros k _. simpl. now rewrite Rmult_0_l, cos_0.
  - assert (least : 0 < INR m) by (apply lt_0_INR; lia).
    apply lt_INR in bound. rewrite mult_INR in bound. simpl in bound.
    set (a := INR m * PI / (2 * INR d)). pose proof PI_RGT_0 as pi.
    assert (cleared : 2 * INR d * a = INR m * PI) by (unfold a; field; lra).
    assert (sine_positive : 0 < sin a).
    { apply sin_gt_0; apply (Rmult_lt_reg_l (2 * INR d)); nra. }
    rewrite (sum_ext d _ (fun k => cos (2 * INR k * a + a))).
    + apply (Rmult_eq_reg_l (2 * sin a)); [|lra].
      rewrite cosines_telescope, cleared, Rmult_0_r.
      apply sin_eq_0_1. exists (Z.of_nat m). now rewrite <- INR_IZR_INZ.
    + intros k _. f_equal. unfold zeta_angle, a. rewrite plus_INR. simpl. field. lra.
Qed.

Definition cosines (d : nat) : matrix := fun k j => cos (INR j * zeta_angle d k).

Lemma cosines_are_orthogonal d i j : (i < d)%nat -> (j < d)%nat ->
  sum d (fun k => cosines d k i * cosines d k j) =
  if negb (i =? j) then 0 else if i =? 0 then INR d else INR d / 2.
Proof.
  intros i_bound j_bound. set (gap := (Nat.max i j - Nat.min i j)%nat).
  assert (product_to_sum : forall t,
            cos (INR i * t) * cos (INR j * t) = / 2 * (cos (INR (i + j) * t) + cos (INR gap * t))).
  { intros t. unfold gap. rewrite plus_INR, minus_INR by lia.
    rewrite Rmult_plus_distr_r, Rmult_minus_distr_r, cos_plus, cos_minus.
    destruct (Nat.le_ge_cases i j) as [order|order].
    - rewrite Nat.max_r, Nat.min_l by assumption. field.
    - rewrite Nat.max_l, Nat.min_r by assumption. field. }
  unfold cosines. rewrite (sum_ext d _ _ (fun k _ => product_to_sum (zeta_angle d k))).
  rewrite sum_scale, sum_plus, !sum_of_cosines by lia. compare_indices; simpl; field.
Qed.

(** ** The orthogonal basis *)

(** Column j holds the coefficients of P_j. Only P_0 = 2 is halved. *)
Definition to_chebyshev : integer_matrix :=
  fun i j => if j =? 0 then (if i =? 0 then 1%Z else 0%Z) else chebyshev j i.

Lemma to_chebyshev_unitriangular d : unitriangular d (real_matrix to_chebyshev).
Proof.
  unfold real_matrix, to_chebyshev. split.
  - intros i j below. rewrite chebyshev_degree by lia. now compare_indices.
  - intros [|i] _; [reflexivity|]. now rewrite chebyshev_monic.
Qed.

Definition amplitude (j : nat) : R := if j =? 0 then 1 else 2.

Lemma orthogonal_basis_entry d k j : (j < d)%nat ->
  mul d (T d) (real_matrix to_chebyshev) k j = amplitude j * cosines d k j.
Proof.
  intros bound. unfold mul, T, real_matrix, to_chebyshev, amplitude, cosines.
  destruct (Nat.eqb_spec j 0) as [->|later].
  - rewrite (sum_single_term 0); [|assumption|].
    + simpl. now rewrite Rmult_0_l, cos_0.
    + intros i _ other. compare_indices. ring.
  - rewrite <- (chebyshev_at_cosine _ j d) by assumption.
    apply sum_ext. intros i _. apply Rmult_comm.
Qed.

Theorem theorem_1_1 : forall d, (1 <= d)%nat ->
  exists change : integer_matrix,
    let T' := mul d (T d) (real_matrix change) in
    det d (real_matrix change) = 1 /\
    forall i j, (i < d)%nat -> (j < d)%nat ->
      Rabs (T' i j) <= 2 /\
      mul d (transpose T') T' i j =
        if negb (i =? j) then 0 else if i =? 0 then INR d else 2 * INR d.
Proof.
  intros d _. exists to_chebyshev. intros T'.
  split; [apply det_unitriangular, to_chebyshev_unitriangular|].
  intros i j i_bound j_bound. split.
  - unfold T'. rewrite orthogonal_basis_entry by assumption.
    assert (range : -1 <= cosines d i j <= 1) by apply COS_bound.
    apply Rabs_le. unfold amplitude. compare_indices; lra.
  - transitivity (amplitude i * amplitude j * sum d (fun k => cosines d k i * cosines d k j)).
    + rewrite <- sum_scale. apply sum_ext. intros k _.
      unfold transpose, T'. rewrite !orthogonal_basis_entry by assumption. ring.
    + rewrite cosines_are_orthogonal by assumption. unfold amplitude.
      compare_indices; simpl; field.
Qed.

(** ** The columns of A_n *)

Definition gram (n : nat) : matrix := mul (2 ^ n) (transpose (A n)) (A n).

(** The first half of the columns are those of the level below, twice over. *)
Lemma gram_step n i j : (i < 2 ^ n)%nat -> (j < 2 ^ n)%nat -> gram (S n) i j = 2 * gram n i j.
Proof.
  intros i_low j_low. unfold gram, mul, transpose.
  rewrite double_size, sum_split, <- sum_plus, <- sum_scale.
  apply sum_ext. intros k low. cbn [A]. select_blocks. ring.
Qed.

Lemma gram_in_dimension_4 : gram 2 2%nat 3%nat = 8.
Proof.
  transitivity (2 * D 0 0%nat * (D 1 0%nat * D 1 0%nat - D 1 1%nat * D 1 1%nat)).
  - unfold gram, mul, transpose. simpl. unfold blocks, stack. simpl. ring.
  - assert (opposite : xi 1 1 = - xi 1 0) by (apply (xi_high 0 0); auto).
    pose proof (D_squared 0 0 Nat.lt_0_1) as square. rewrite xi_bottom in square.
    rewrite !D_squared, opposite by (simpl; lia). unfold D in *. lra.
Qed.

Theorem A_is_not_orthogonal : forall n, (2 <= n)%nat ->
  mul (2 ^ n) (transpose (A n)) (A n) 2%nat 3%nat <> 0.
Proof.
  intros n large. fold (gram n). induction large as [|n large IH].
  - rewrite gram_in_dimension_4. lra.
  - assert (size : (2 ^ 2 <= 2 ^ n)%nat) by now apply Nat.pow_le_mono_r.
    simpl in size. rewrite gram_step by lia. lra.
Qed.
