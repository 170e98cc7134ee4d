(** * The determinant of A_n, and the scale that gives N points to a unit of volume

    Adding the lower rows of A_(n+1) to the upper ones leaves the blocks 2 A_n and - D_n A_n on the
    diagonal, with zeros above. And the entries of D_n multiply to the square root of 2. *)

From Coq Require Import Reals Lia Lra.
From Frolov Require Import Definitions Basics Matrices.Summation Matrices.MatrixAlgebra.
From Frolov Require Import Matrices.ColumnOperations Matrices.DeterminantRules.
Open Scope R_scope.

(** ** The recursion *)

Definition add_lower_rows (d : nat) : matrix := blocks d identity identity (fun _ _ => 0) identity.

Lemma det_add_lower_rows d : det (d + d) (add_lower_rows d) = 1.
Proof.
  apply det_unitriangular. unfold add_lower_rows, blocks, stack, identity.
  split; [intros i j below|intros i bound]; now compare_indices.
Qed.

Lemma add_lower_rows_low d M i j : (i < d)%nat ->
  mul (d + d) (add_lower_rows d) M i j = M i j + M (d + i)%nat j.
Proof.
  intros low. unfold mul, add_lower_rows. rewrite sum_split.
  rewrite <- (sum_with_identity d i (fun l => M l j + M (d + l)%nat j)), <- sum_plus by assumption.
  apply sum_ext. intros l l_low. select_blocks. ring.
Qed.

Lemma add_lower_rows_high d M i j : (i < d)%nat ->
  mul (d + d) (add_lower_rows d) M (d + i)%nat j = M (d + i)%nat j.
Proof.
  intros low. unfold mul, add_lower_rows. rewrite sum_split.
  rewrite <- (sum_with_identity d i (fun l => M (d + l)%nat j)), <- sum_plus by assumption.
  apply sum_ext. intros l l_low. select_blocks. ring.
Qed.

Lemma det_A_step n :
  det (2 ^ S n) (A (S n)) = (-2) ^ (2 ^ n) * product (2 ^ n) (D n) * det (2 ^ n) (A n) ^ 2.
Proof.
  rewrite double_size. set (d := (2 ^ n)%nat).
  assert (reduced : same_entries (d + d) (mul (d + d) (add_lower_rows d) (A (S n)))
    (blocks d (fun i j => 2 * A n i j) (fun _ _ => 0) (A n) (fun i j => -1 * D n i * A n i j))).
  { intros i j i_bound. revert j. revert i i_bound. cbn [A]. fold d.
    refine (in_either_half d _ _ _); intros i low; apply in_either_half; intros j j_low.
    all: rewrite ?add_lower_rows_high, ?add_lower_rows_low by assumption; select_blocks; ring. }
  apply det_ext in reduced. rewrite det_mul, det_add_lower_rows, Rmult_1_l in reduced.
  rewrite reduced, det_lower_blocks, !det_scale_rows, product_of_products, !product_of_constant.
  replace (-2) with (2 * -1) by ring. rewrite Rpow_mult_distr. ring.
Qed.

(** ** The product of the entries of D_n *)

(** The sign is there for the induction: each level's product is the one below with sign -1. *)
Lemma product_of_shifted_roots n : forall sign, sign = 1 \/ sign = -1 ->
  product (2 ^ n) (fun k => 2 + sign * xi n k) = 2.
Proof.
  induction n as [|n IH]; intros sign is_sign.
  - simpl. rewrite xi_bottom. ring.
  - rewrite double_size, product_in_two_parts, <- product_of_products.
    etransitivity; [|apply (IH (-1)); now right]. apply product_congruence. intros k low.
    rewrite xi_high by assumption. fold (D n). pose proof (D_squared n k low) as square.
    destruct is_sign as [-> | ->]; lra.
Qed.

Lemma product_of_D_squared n : product (2 ^ n) (D n) ^ 2 = 2.
Proof.
  rewrite <- Rsqr_pow2. unfold Rsqr. rewrite <- product_of_products.
  etransitivity; [|apply (product_of_shifted_roots n 1); now left].
  apply product_congruence. intros k low. rewrite D_squared by assumption. ring.
Qed.

(** ** The closed form *)

Lemma det_A_squared n : det (2 ^ n) (A n) ^ 2 = (2 * 2 ^ n) ^ (2 ^ n) / 2.
Proof.
  induction n as [|n IH]; [simpl; field|].
  rewrite det_A_step, 2 Rpow_mult_distr, product_of_D_squared, IH, double_size, pow_add.
  rewrite <- pow_mult, Nat.mul_comm, pow_mult. replace ((-2) ^ 2) with (2 * 2) by ring.
  cbn [pow]. rewrite !Rpow_mult_distr. field.
Qed.

Theorem determinant : forall n, Rabs (det (2 ^ n) (A n)) = Rpower (2 * 2 ^ n) (2 ^ n / 2) / sqrt 2.
Proof.
  intros n. pose proof (real_size_positive n) as size.
  assert (power_positive : 0 < (2 * 2 ^ n) ^ (2 ^ n)) by (apply pow_lt; lra).
  rewrite <- sqrt_Rsqr_abs, Rsqr_pow2, det_A_squared, sqrt_div_alt by lra. f_equal.
  now rewrite <- Rpower_sqrt, <- Rpower_pow, Rpower_mult, INR_size by lra.
Qed.

Lemma covolume_positive n : 0 < Rabs (det (2 ^ n) (A n)).
Proof. rewrite determinant. apply Rdiv_lt_0_compat; [apply exp_pos|apply Rlt_sqrt2_0]. Qed.

(** ** Scaling *)

Lemma power_of_scale n N : 0 < N -> s n N ^ (2 ^ n) = / (Rabs (det (2 ^ n) (A n)) * N).
Proof.
  intros positive. pose proof (real_size_positive n) as size.
  unfold s. rewrite <- Rpower_pow, Rpower_mult, INR_size by apply exp_pos.
  replace (-1 / 2 ^ n * 2 ^ n) with (- (1)) by (field; lra).
  rewrite Rpower_Ropp, Rpower_1; [reflexivity|].
  apply Rmult_lt_0_compat; [apply covolume_positive|assumption].
Qed.

Lemma product_positive d f : (forall i, (i < d)%nat -> 0 < f i) -> 0 < product d f.
Proof.
  induction d as [|d IH]; intros positive; simpl; [lra|].
  apply Rmult_lt_0_compat; auto.
Qed.

Lemma product_of_inverses d f : product d (fun i => / f i) = / product d f.
Proof. induction d as [|d IH]; simpl; [now rewrite Rinv_1|now rewrite IH, Rinv_mult]. Qed.

Theorem scaling : forall n N u, 0 < N -> (forall i, (i < 2 ^ n)%nat -> 0 < u i) ->
  Rabs (det (2 ^ n) (scaled n N u)) = 1 / (N * product (2 ^ n) u).
Proof.
  intros n N u positive dilation%product_positive. pose proof (covolume_positive n) as covolume.
  unfold scaled. rewrite !det_scale_rows, product_of_constant, product_of_inverses.
  rewrite !Rabs_mult, Rabs_inv, (Rabs_pos_eq (product _ u)) by lra.
  rewrite <- RPow_abs, (Rabs_pos_eq (s n N)) by apply Rlt_le, exp_pos.
  rewrite power_of_scale by assumption. field. lra.
Qed.
