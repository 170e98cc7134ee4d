(** * Integer matrices that map Z^d onto itself

    Products of such matrices are again such, and so are triangular ones with ones on the diagonal.
    Each has an integer inverse, so its determinant divides 1. *)

From Coq Require Import Reals ZArith Lia.
From Frolov Require Import Definitions Basics Matrices.Summation Matrices.MatrixAlgebra.
From Frolov Require Import Matrices.ColumnOperations Matrices.DeterminantRules.
Open Scope R_scope.

Definition unimodular (d : nat) (M : integer_matrix) : Prop :=
  forall y : nat -> Z, exists x : nat -> Z,
    forall i, (i < d)%nat -> times d (real_matrix M) (fun j => IZR (x j)) i = IZR (y i).

Lemma IZR_of_Zsum d f : IZR (Zsum d f) = sum d (fun i => IZR (f i)).
Proof. induction d as [|d IH]; simpl; [|rewrite plus_IZR, IH]; reflexivity. Qed.

Lemma integer_dot_product d (x y : nat -> Z) :
  IZR (Zsum d (fun j => x j * y j)%Z) = sum d (fun j => IZR (x j) * IZR (y j)).
Proof. rewrite IZR_of_Zsum. apply sum_ext. intros j _. apply mult_IZR. Qed.

Lemma real_matrix_of_Zmul d M N i j :
  real_matrix (Zmul d M N) i j = mul d (real_matrix M) (real_matrix N) i j.
Proof. apply integer_dot_product. Qed.

(** ** Ways to build them *)

Lemma unimodular_product d M N : unimodular d M -> unimodular d N -> unimodular d (Zmul d M N).
Proof.
  intros solve_M solve_N z. destruct (solve_M z) as [y M_y], (solve_N y) as [x N_x].
  exists x. intros i bound.
  rewrite <- M_y, <- (times_congruence d _ _ _ i N_x), <- times_of_mul by assumption.
  apply sum_ext. intros j _. now rewrite real_matrix_of_Zmul.
Qed.

(** By back substitution. *)
Lemma unimodular_triangular d M : unitriangular d (real_matrix M) -> unimodular d M.
Proof.
  induction d as [|d IH]; intros [triangular ones] y; [exists y; lia|].
  assert (smaller : unitriangular d (real_matrix M)).
  { split; [intros i j below; apply triangular|intros i bound; apply ones]; lia. }
  destruct (IH smaller (fun i => y i - M i d * y d)%Z) as [x solves].
  exists (stack d x (fun _ => y d)). intros i bound. unfold times, stack. cbn [sum].
  rewrite Nat.ltb_irrefl. destruct (Nat.eq_dec i d) as [->|earlier].
  - rewrite ones, sum_of_zeros; [ring| |lia]. intros j before. rewrite triangular by lia. ring.
  - rewrite (sum_ext d _ (fun j => real_matrix M i j * IZR (x j)))
      by (intros j before; now compare_indices).
    unfold times in solves. rewrite solves, minus_IZR, mult_IZR by lia. unfold real_matrix. ring.
Qed.

Lemma unimodular_twice d M : unimodular d M -> unimodular (d + d) (twice d M).
Proof.
  intros solve y.
  destruct (solve y) as [x1 first], (solve (fun i => y (d + i)%nat)) as [x2 second].
  exists (stack d x1 x2).
  apply in_either_half; intros i low; [rewrite <- first|rewrite <- second]; try assumption.
  all: unfold times, real_matrix, twice; rewrite sum_split, <- sum_plus.
  all: apply sum_ext; intros j j_low; select_blocks; ring.
Qed.

(** ** Their determinant *)

Lemma sum_is_integer d f : (forall i, exists z, f i = IZR z) -> exists z, sum d f = IZR z.
Proof.
  intros integers. induction d as [|d [z IH]]; [now exists 0%Z|].
  destruct (integers d) as [last is_last]. exists (z + last)%Z.
  simpl. now rewrite plus_IZR, IH, is_last.
Qed.

Lemma det_is_integer d : forall M, exists z, det d (real_matrix M) = IZR z.
Proof.
  induction d as [|d IH]; intros M; [now exists 1%Z|].
  rewrite det_expand. apply sum_is_integer. intros j.
  destruct (IH (fun row col => M (S row) (if col <? j then col else S col))) as [z is_minor].
  exists ((-1) ^ Z.of_nat j * M O j * z)%Z. now rewrite !mult_IZR, <- pow_IZR, <- is_minor.
Qed.

Lemma unimodular_inverse d M : unimodular d M ->
  exists N, same_entries d (mul d (real_matrix M) (real_matrix N)) identity.
Proof.
  intros solve.
  enough (columns : forall k, exists N, forall i j, (i < d)%nat -> (j < k)%nat ->
            mul d (real_matrix M) (real_matrix N) i j = identity i j) by apply columns.
  induction k as [|k [N IH]]; [exists M; lia|].
  destruct (solve (fun i => if i =? k then 1%Z else 0%Z)) as [x solves].
  exists (fun i j => if j =? k then x i else N i j). intros i j i_bound j_bound.
  unfold mul, real_matrix. destruct (Nat.eqb_spec j k) as [->|earlier]; [|apply IH; lia].
  etransitivity; [now apply solves|]. unfold identity. now compare_indices.
Qed.

Theorem det_unimodular d M : unimodular d M -> Rabs (det d (real_matrix M)) = 1.
Proof.
  intros [N inverse%det_ext]%unimodular_inverse. rewrite det_mul, det_identity in inverse.
  destruct (det_is_integer d M) as [a det_M], (det_is_integer d N) as [b det_N].
  rewrite det_M, det_N, <- mult_IZR in inverse. apply eq_IZR, Z.eq_mul_1 in inverse.
  rewrite det_M, <- abs_IZR. f_equal. lia.
Qed.
