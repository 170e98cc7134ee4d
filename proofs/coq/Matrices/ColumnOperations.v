(** * The determinant under operations on columns

    The expansion along the first row is linear in each column, and vanishes when two neighbouring
    columns are equal. Everything else in this file follows from these two facts. *)

From Coq Require Import Reals Lia Lra.
From Frolov Require Import Definitions Basics Matrices.Summation Matrices.MatrixAlgebra.
Open Scope R_scope.

(** M without row 0 and column j. *)
Definition minor (M : matrix) (j : nat) : matrix :=
  fun row col => M (S row) (if col <? j then col else S col).

Lemma det_expand d M : det (S d) M = sum (S d) (fun j => (-1) ^ j * M O j * det d (minor M j)).
Proof. reflexivity. Qed.

Lemma det_ext d : forall M N, same_entries d M N -> det d M = det d N.
Proof.
  induction d as [|d IH]; intros M N same; [reflexivity|].
  rewrite !det_expand. apply sum_ext. intros j bound.
  rewrite same, (IH (minor M j) (minor N j)); try (reflexivity || lia).
  intros row col row_bound col_bound. apply same; compare_indices; lia.
Qed.

(** ** Linearity *)

Definition with_column (M : matrix) (k : nat) (x : vector) : matrix :=
  fun i j => if j =? k then x i else M i j.

Lemma det_with_own_column d M k : det d (with_column M k (fun i => M i k)) = det d M.
Proof. apply det_ext. intros i j _ _. unfold with_column. compare_indices; now subst. Qed.

Lemma minor_at_new_column d M k x : det d (minor (with_column M k x) k) = det d (minor M k).
Proof. apply det_ext. intros i j _ _. unfold minor, with_column. now compare_indices. Qed.

Lemma minor_at_other_column d M k x j : j <> k ->
  det d (minor (with_column M k x) j) =
  det d (with_column (minor M j) (if k <? j then k else k - 1) (fun i => x (S i))).
Proof.
  intros other. apply det_ext. intros row col _ _. unfold minor, with_column. now compare_indices.
Qed.

Lemma det_linear d t : forall M k x y, (k < d)%nat ->
  det d (with_column M k (fun i => x i + t * y i)) =
  det d (with_column M k x) + t * det d (with_column M k y).
Proof.
  induction d as [|d IH]; intros M k x y bound; [lia|].
  rewrite !det_expand, <- sum_scale, <- sum_plus. apply sum_ext. intros j j_bound.
  destruct (Nat.eq_dec j k) as [->|other].
  - rewrite !minor_at_new_column. unfold with_column. compare_indices. ring.
  - rewrite !minor_at_other_column, IH by (compare_indices; lia).
    unfold with_column. rewrite (proj2 (Nat.eqb_neq j k) other). ring.
Qed.

Lemma det_of_column_sum d M k (N : matrix) c terms : (k < d)%nat ->
  det d (with_column M k (times terms N c)) =
  sum terms (fun l => c l * det d (with_column M k (fun i => N i l))).
Proof.
  intros bound. induction terms as [|e IH]; cbn [sum].
  - (* The zero column x is x + x. *)
    set (x := times 0 N c).
    assert (doubled : det d (with_column M k x) = det d (with_column M k (fun i => x i + 1 * x i))).
    { apply det_ext. intros i j _ _. unfold with_column, x, times. simpl. compare_indices; ring. }
    rewrite det_linear in doubled by assumption. lra.
  - rewrite <- IH, <- det_linear by assumption.
    apply det_ext. intros i j _ _. unfold with_column, times. simpl. compare_indices; ring.
Qed.

(** ** Equal columns *)

Lemma det_equal_neighbours d : forall M k, (S k < d)%nat -> (forall i, M i k = M i (S k)) ->
  det d M = 0.
Proof.
  induction d as [|d IH]; intros M k bound equal; [lia|].
  assert (left_minors : forall j, (j < k)%nat -> det d (minor M j) = 0).
  { intros j before. destruct k as [|k]; [lia|]. apply (IH _ k); [lia|].
    intros i. unfold minor. compare_indices. apply equal. }
  assert (right_minors : forall j, (S k < j < S d)%nat -> det d (minor M j) = 0).
  { intros j after. apply (IH _ k); [lia|]. intros i. unfold minor. compare_indices. apply equal. }
  assert (middle_minors : det d (minor M k) = det d (minor M (S k))).
  { apply det_ext. intros i j _ _. unfold minor. compare_indices; try reflexivity.
    replace j with k by lia. now rewrite equal. }
  (* Only the terms k and k + 1 remain, and their signs differ. *)
  rewrite det_expand, (sum_truncate (S (S k))); [|lia|].
  - cbn [sum pow]. rewrite middle_minors, equal, sum_of_zeros; [ring|].
    intros j before. rewrite left_minors by assumption. ring.
  - intros j after. rewrite right_minors by lia. ring.
Qed.

(** Adds t times column l to column k. *)
Definition shear (M : matrix) (k l : nat) (t : R) : matrix :=
  with_column M k (fun i => M i k + t * M i l).

Lemma det_shear_neighbour d M k l t : (k < d)%nat -> (l < d)%nat -> l = S k \/ k = S l ->
  det d (shear M k l t) = det d M.
Proof.
  intros k_bound l_bound neighbours.
  unfold shear. rewrite det_linear, det_with_own_column by assumption.
  rewrite (det_equal_neighbours d (with_column _ _ _) (Nat.min k l)); [ring|lia|].
  intros i. unfold with_column. compare_indices; f_equal; lia.
Qed.

Lemma det_equal_columns d k l : (k < l < d)%nat -> forall M, (forall i, M i k = M i l) ->
  det d M = 0.
Proof.
  induction l as [|l IH]; intros bounds M equal; [lia|].
  destruct (Nat.eq_dec k l) as [->|apart]; [now apply (det_equal_neighbours d M l)|].
  (* Two shears take the columns (a, b) at l and l + 1 to (b, b - a). *)
  rewrite <- (det_shear_neighbour d M (S l) l (-1)), <- (det_shear_neighbour d _ l (S l) 1) by lia.
  apply IH; [lia|]. intros i. unfold shear, with_column. compare_indices. rewrite equal. ring.
Qed.

Lemma det_copied_column d M k l : (k < d)%nat -> (l < d)%nat -> k <> l ->
  det d (with_column M k (fun i => M i l)) = 0.
Proof.
  intros k_bound l_bound different. apply (det_equal_columns d (Nat.min k l) (Nat.max k l)); [lia|].
  intros i. unfold with_column. compare_indices; f_equal; lia.
Qed.

Lemma det_shear d M k l t : (k < d)%nat -> (l < d)%nat -> k <> l ->
  det d (shear M k l t) = det d M.
Proof.
  intros k_bound l_bound different. unfold shear.
  rewrite det_linear, det_with_own_column, det_copied_column by assumption. ring.
Qed.

Lemma cramers_rule d M k c : (k < d)%nat -> det d (with_column M k (times d M c)) = c k * det d M.
Proof.
  intros bound. rewrite det_of_column_sum, (sum_single_term k), det_with_own_column; auto.
  intros l l_bound other. rewrite det_copied_column by auto. ring.
Qed.

(** ** Gaussian elimination: shears make any matrix triangular *)

Section Elimination.
  Variables (d : nat) (holds : matrix -> Prop).
  Hypothesis on_triangular : forall M, upper_triangular d M -> holds M.
  Hypothesis undo_shear : forall M k l t, (k < d)%nat -> (l < d)%nat -> k <> l ->
    holds (shear M k l t) -> holds M.

  (** Below the diagonal, M is zero from entry (k, m) on, in reading order. *)
  Let cleared (k m : nat) (M : matrix) : Prop :=
    forall i j, (j < i < d)%nat -> (k < i \/ i = k /\ m <= j)%nat -> M i j = 0.

  Lemma clear_with_pivot k m M : (m < k < d)%nat -> (forall N, cleared k m N -> holds N) ->
    cleared k (S m) M -> M k k <> 0 -> holds M.
  Proof.
    intros bounds finish zero pivot. apply (undo_shear M m k (- M k m / M k k)); try lia.
    apply finish. intros i j below later. unfold shear, with_column.
    destruct (Nat.eqb_spec j m) as [->|other]; [|apply zero; lia].
    destruct (Nat.eq_dec i k) as [->|lower]; [now field|].
    rewrite (zero i m), (zero i k) by lia. ring.
  Qed.

  Lemma clear_entry k m M : (m < k < d)%nat -> (forall N, cleared k m N -> holds N) ->
    cleared k (S m) M -> holds M.
  Proof.
    intros bounds finish zero.
    destruct (Req_dec (M k k) 0) as [no_pivot|pivot]; [|now apply (clear_with_pivot k m)].
    destruct (Req_dec (M k m) 0) as [already|nonzero].
    - apply finish. intros i j below later.
      assert (cases : (i = k /\ j = m \/ k < i \/ i = k /\ m < j)%nat) by lia.
      destruct cases as [[-> ->]|further]; [assumption|now apply zero].
    - (* The entry itself supplies a pivot. *)
      apply (undo_shear M k m 1); try lia. apply (clear_with_pivot k m); try assumption.
      + intros i j below later. unfold shear, with_column.
        compare_indices; rewrite !zero by lia; ring.
      + unfold shear, with_column. compare_indices. lra.
  Qed.

  Lemma clear_row k m : (m <= k < d)%nat -> (forall N, cleared k 0 N -> holds N) ->
    forall M, cleared k m M -> holds M.
  Proof.
    intros bounds finish. induction m as [|m IH]; [assumption|].
    intros M. apply clear_entry; [lia|]. apply IH. lia.
  Qed.

  Theorem by_elimination M : holds M.
  Proof.
    assert (rows : forall k, (k <= d)%nat -> forall N, cleared k 0 N -> holds N).
    { induction k as [|k IH]; intros bound N zero.
      - apply on_triangular. intros i j below. apply zero; lia.
      - apply (clear_row k k); [lia|apply IH; lia|]. intros i j below later. apply zero; lia. }
    apply (rows d); [lia|]. intros i j below later. lia.
  Qed.
End Elimination.
