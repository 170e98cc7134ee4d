(** * No node lies on a face of the cube

    Let h be half the cube's side. For rational N and d >= 2, h^d is a rational multiple of sqrt 2.
    If a coordinate has size h, it is a root of a rational polynomial in x^(2d), and then so are its
    conjugates. All coordinates have size h, so their product, an integer, has size h^d. *)

From Coq Require Import Reals ZArith QArith Qreals List Lia Lra.
From Frolov Require Import Definitions Basics Summation Covolume IntegerPolynomials Norm.
Open Scope R_scope.

Lemma equal_powers x y e : (0 < e)%nat -> 0 <= x -> 0 <= y -> x ^ e = y ^ e -> x = y.
Proof.
  intros positive.
  assert (increasing : forall a b, 0 <= a < b -> a ^ e < b ^ e).
  { intros a b order. induction positive as [|e' _ IH]; simpl; [lra|].
    apply Rmult_le_0_lt_compat; try apply pow_le; lra. }
  intros x_sign y_sign same. destruct (Rtotal_order x y) as [less|[equal|more]].
  - specialize (increasing x y). lra.
  - assumption.
  - specialize (increasing y x). lra.
Qed.

(** A size whose power 2d is rational is shared by all the coordinates. *)
Lemma size_is_shared n f i a b : integer_polynomial f -> (i < 2 ^ n)%nat -> b <> 0%Z ->
  IZR b * Rabs (f (xi n i)) ^ (2 * 2 ^ n) = IZR a ->
  Rabs (norm n f) = Rabs (f (xi n i)) ^ (2 ^ n).
Proof.
  intros f_integer bound b_nonzero rational.
  assert (even_power : forall x, Rabs x ^ (2 * 2 ^ n) = x ^ (2 * 2 ^ n)).
  { intros x. now rewrite !pow_mult, pow2_abs. }
  assert (all_roots : vanishes n (fun x => IZR b * f x ^ (2 * 2 ^ n) - IZR a)).
  { apply (one_root_gives_all n _ i); [polynomial|assumption|]. rewrite <- even_power. lra. }
  unfold norm. rewrite <- product_of_sizes, <- product_of_constant.
  apply product_congruence. intros j bound_j.
  apply (equal_powers _ _ (2 * 2 ^ n)); [lia|apply Rabs_pos|apply Rabs_pos|].
  apply (Rmult_eq_reg_l (IZR b)); [|now apply not_0_IZR].
  rewrite rational, even_power. apply Rminus_diag_uniq, (all_roots j bound_j).
Qed.

Lemma no_coordinate_of_this_size n k i a b : (i < 2 ^ n)%nat -> b <> 0%Z -> a <> 0%Z ->
  sqrt 2 * IZR b * Rabs (point n (reals k) i) ^ (2 ^ n) <> IZR a.
Proof.
  intros bound b_nonzero a_nonzero.
  destruct (point_is_polynomial n k) as (f & f_integer & values). rewrite values by assumption.
  set (volume := Rabs (f (xi n i)) ^ (2 ^ n)). intros multiple.
  assert (squared : IZR (a * a) = 2 * (IZR b * volume * (IZR b * volume))).
  { rewrite mult_IZR, <- multiple. rewrite <- (sqrt_sqrt 2) at 3 by lra. ring. }
  assert (is_norm : Rabs (norm n f) = volume).
  { apply (size_is_shared n f i (a * a) (2 * (b * b))); [assumption|assumption|nia|].
    rewrite squared, Nat.mul_comm, pow_mult, !mult_IZR. fold volume. ring. }
  destruct (norm_is_an_integer n f f_integer) as [z is_z].
  rewrite <- is_norm, is_z, <- abs_IZR, <- !mult_IZR in squared. apply eq_IZR in squared.
  rewrite (sqrt_2_is_irrational _ _ squared) in squared. nia.
Qed.

Lemma side_to_the_dimension n N : 0 < N -> (/ s n N) ^ (2 ^ n) = Rabs (det (2 ^ n) (A n)) * N.
Proof.
  intros positive. pose proof (real_size_positive n) as size.
  unfold s. rewrite <- Rpower_Ropp, <- Rpower_pow, Rpower_mult, INR_size by apply exp_pos.
  replace (- (-1 / 2 ^ n) * 2 ^ n) with 1 by (field; lra).
  apply Rpower_1, Rmult_lt_0_compat; [|assumption].
  rewrite determinant. apply Rdiv_lt_0_compat; [apply exp_pos|apply Rlt_sqrt2_0].
Qed.

Lemma determinant_times_sqrt_2 n :
  exists z, (0 < z)%Z /\ Rabs (det (2 ^ S n) (A (S n))) = IZR z / sqrt 2.
Proof.
  exists ((2 ^ Z.of_nat (S (S n))) ^ Z.of_nat (2 ^ n))%Z.
  split; [repeat apply Z.pow_pos_nonneg; lia|].
  rewrite determinant, <- !pow_IZR, <- (Rpower_pow (2 ^ n)), INR_size by apply real_size_positive.
  do 2 f_equal. simpl. field.
Qed.

Theorem no_node_on_a_face : forall n (N : Q) k i, (1 <= n)%nat -> 0 < Q2R N -> (i < 2 ^ n)%nat ->
  Rabs (point n (reals k) i) <> / s n (Q2R N) / 2.
Proof.
  intros [|n] N k i at_least_one positive bound on_face; [lia|].
  destruct (determinant_times_sqrt_2 n) as (z & z_positive & is_z).
  assert (numerator : Qnum N <> 0%Z).
  { intros zero. unfold Q2R in positive. rewrite zero in positive. lra. }
  apply (no_coordinate_of_this_size (S n) k i (z * Qnum N) (QDen N * 2 ^ Z.of_nat (2 ^ S n)) bound).
  - apply Z.neq_mul_0. split; [discriminate|apply Z.pow_nonzero; lia].
  - nia.
  - rewrite on_face. unfold Rdiv at 1.
    rewrite Rpow_mult_distr, side_to_the_dimension, is_z, pow_inv, !mult_IZR, <- pow_IZR by easy.
    unfold Q2R. field. repeat split; [apply pow_nonzero; lra|now apply not_0_IZR|apply sqrt2_neq_0].
Qed.
