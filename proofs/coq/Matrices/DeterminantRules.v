(** * Determinants of products, of triangular matrices and of blocks

    det (M N) = det M det N holds for triangular N by Cramer's rule. A shear of N changes neither
    side, so it holds for every N. *)

From Coq Require Import Reals Lia.
From Frolov Require Import Definitions Basics.
From Frolov Require Import Matrices.Summation Matrices.MatrixAlgebra Matrices.ColumnOperations.
Open Scope R_scope.

Lemma det_identity d : det d identity = 1.
Proof.
  induction d as [|d IH]; [reflexivity|].
  rewrite det_expand, (sum_single_term 0); [|lia|].
  - change (minor identity 0) with identity. rewrite IH, identity_on_diagonal. ring.
  - intros j _ other. rewrite identity_off_diagonal by auto. ring.
Qed.

Lemma det_mul_triangular d M N : upper_triangular d N ->
  det d (mul d M N) = product d (fun i => N i i) * det d M.
Proof.
  intros triangular.
  (* Turn the columns of M N into those of M, from the left. *)
  set (mixed k i j := if j <? k then M i j else mul d M N i j).
  assert (one_column : forall k, (k < d)%nat -> det d (mixed k) = N k k * det d (mixed (S k))).
  { intros k bound. rewrite <- (cramers_rule d _ k (fun l => N l k)) by assumption.
    apply det_ext. intros i j _ _. unfold with_column.
    destruct (Nat.eqb_spec j k) as [->|other]; unfold mixed; compare_indices; try reflexivity.
    apply sum_ext. intros l l_bound. compare_indices; [reflexivity|].
    rewrite (triangular l k) by lia. ring. }
  assert (columns : forall k, (k <= d)%nat ->
            det d (mul d M N) = product k (fun i => N i i) * det d (mixed k)).
  { induction k as [|k IH]; intros bound; cbn [product].
    - now rewrite Rmult_1_l.
    - rewrite IH, one_column by lia. ring. }
  rewrite (columns d) by lia. f_equal.
  apply det_ext. intros i j _ bound. unfold mixed. now compare_indices.
Qed.

Lemma det_triangular d M : upper_triangular d M -> det d M = product d (fun i => M i i).
Proof.
  intros triangular. transitivity (det d (mul d identity M)).
  - apply det_ext. intros i j bound _. unfold mul. now rewrite sum_with_identity.
  - rewrite det_mul_triangular, det_identity by assumption. ring.
Qed.

Lemma det_unitriangular d M : unitriangular d M -> det d M = 1.
Proof.
  intros [triangular ones].
  rewrite det_triangular, (product_congruence d _ _ ones), product_of_constant by assumption.
  apply pow1.
Qed.

Lemma mul_shear d M N k l t : same_entries d (mul d M (shear N k l t)) (shear (mul d M N) k l t).
Proof.
  intros i j _ _. unfold shear, with_column, mul. compare_indices; [|reflexivity].
  rewrite <- sum_scale, <- sum_plus. apply sum_ext. intros row _. ring.
Qed.

Theorem det_mul d M N : det d (mul d M N) = det d M * det d N.
Proof.
  induction N as [N triangular|N k l t k_bound l_bound different IH] using (by_elimination d).
  - rewrite det_mul_triangular, (det_triangular d N) by assumption. ring.
  - now rewrite (det_ext _ _ _ (mul_shear d M N k l t)), !det_shear in IH.
Qed.

Lemma det_scale_rows d : forall t M, det d (fun i j => t i * M i j) = product d t * det d M.
Proof.
  induction d as [|d IH]; intros t M; [simpl; ring|].
  rewrite !det_expand, <- sum_scale. apply sum_ext. intros j _.
  change (minor _ j) with (fun row col => t (S row) * minor M j row col) at 1.
  rewrite IH, (product_in_two_parts 1 d). simpl. ring.
Qed.

Lemma det_zero_corner d e : forall M, (forall i j, (i < d <= j)%nat -> M i j = 0) ->
  det (d + e) M = det d M * det e (fun i j => M (d + i) (d + j))%nat.
Proof.
  induction d as [|d IH]; intros M zero; [simpl; now rewrite Rmult_1_l|].
  change (S d + e)%nat with (S (d + e)). rewrite !det_expand, (sum_truncate (S d)); [|lia|].
  - rewrite Rmult_comm, <- sum_scale. apply sum_ext. intros j bound. rewrite IH.
    + rewrite (det_ext e _ (fun i j => M (S d + i) (S d + j))%nat); [ring|].
      intros row col _ _. unfold minor. now compare_indices.
    + intros row col corner. apply zero. compare_indices.
  - intros j beyond. rewrite zero by lia. ring.
Qed.

Lemma det_lower_blocks d M11 M21 M22 :
  det (d + d) (blocks d M11 (fun _ _ => 0) M21 M22) = det d M11 * det d M22.
Proof.
  rewrite det_zero_corner.
  - f_equal; apply det_ext; intros i j i_low j_low; now select_blocks.
  - intros i j corner. unfold blocks, stack. now compare_indices.
Qed.
