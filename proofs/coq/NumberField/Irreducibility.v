(** * P_d is irreducible, and its lattice admissible, exactly when d is a power of two

    For d = 2^n, a rational factor of P_d has one of the d conjugate roots, so it has all of them,
    which leaves no degree for the other factor. The lattice is admissible since norms are integers.

    Otherwise d = e * m with m odd and m >= 3. Then P_e divides P_d, and the coefficients of P_e
    give a lattice point that is not 0 but has a coordinate 0. *)

From Coq Require Import Reals ZArith QArith Qreals List Permutation Classical Lia Lra.
From Frolov Require Import Definitions Basics Summation Chebyshev Ordering.
From Frolov Require Import IntegerPolynomials Norm Conjugation Degree.
Import ListNotations.
Open Scope R_scope.

(** ** Lists of coefficients and integer polynomials *)

Lemma value_cons c f x : value (c :: f) x = Q2R c + x * value f x.
Proof.
  unfold value. cbn [length]. rewrite sum_first_term, <- sum_scale.
  f_equal; [simpl; ring|]. apply sum_ext. intros j _. simpl. ring.
Qed.

Lemma Q2R_integer c : Q2R (inject_Z c) = IZR c.
Proof. unfold Q2R. simpl. field. Qed.

Lemma polynomial_has_coefficients f : integer_polynomial f -> exists l, forall x, value l x = f x.
Proof.
  induction 1 as [f zero|f c rest _ [l same] horner].
  - exists []. intros x. now rewrite zero.
  - exists (inject_Z c :: l). intros x. now rewrite value_cons, Q2R_integer, same, horner.
Qed.

Lemma clear_denominators f :
  exists common : positive, integer_polynomial (fun x => IZR (Zpos common) * value f x).
Proof.
  induction f as [|[top bottom] f [common cleared]].
  - exists 1%positive. apply polynomial_zero. intros x. apply Rmult_0_r.
  - exists (bottom * common)%positive.
    apply (polynomial_horner _ (top * Zpos common) _ (polynomial_scale (Zpos bottom) _ cleared)).
    intros x. rewrite value_cons, Pos2Z.inj_mul, !mult_IZR. unfold Q2R. cbn [Qnum Qden].
    field. now apply not_0_IZR.
Qed.

Lemma two_values_not_constant f x y : value f x <> value f y -> is_not_constant f.
Proof.
  intros different. apply NNPP. intros constant. apply different, sum_ext.
  intros [|j] _; [reflexivity|].
  destruct (Req_dec (Q2R (nth (S j) f 0%Q)) 0) as [->|nonzero]; [ring|].
  destruct constant. exists (S j). split; [lia|assumption].
Qed.

Lemma integer_sum_is_polynomial k d :
  integer_polynomial (fun x => sum d (fun j => x ^ j * reals k j)).
Proof. unfold reals. induction d as [|d IH]; simpl; polynomial. Qed.

Lemma value_of_integers k d x : (length k <= d)%nat ->
  value (map inject_Z k) x = sum d (fun j => x ^ j * reals k j).
Proof.
  intros short. unfold value, reals. rewrite map_length, (sum_truncate (length k) d).
  - apply sum_ext. intros j _. change 0%Q with (inject_Z 0). rewrite map_nth, Q2R_integer. ring.
  - assumption.
  - intros j beyond. rewrite nth_overflow by lia. ring.
Qed.

(** ** When d is a power of two *)

Lemma rational_root_gives_all n f i :
  (i < 2 ^ n)%nat -> value f (xi n i) = 0 -> vanishes n (value f).
Proof.
  intros bound root j bound_j. destruct (clear_denominators f) as [common cleared].
  apply (Rmult_eq_reg_l (IZR (Zpos common))); [|now apply not_0_IZR].
  rewrite Rmult_0_r. apply (one_root_gives_all n _ i cleared); try assumption.
  rewrite root. ring.
Qed.

Lemma degree_of_xi n f i d a : (i < 2 ^ n)%nat -> value f (xi n i) = 0 ->
  a <> 0 -> leading d a (value f) -> (2 ^ n <= d)%nat.
Proof.
  intros bound root nonzero degree.
  rewrite <- (seq_length (2 ^ n) 0), <- (map_length (xi n)).
  apply (roots_are_few a) with (f := value f); try assumption.
  - rewrite xi_permute_zeta. apply roots_of_P, size_positive.
  - intros x (j & <- & bound_j%in_seq)%in_map_iff.
    apply (rational_root_gives_all n f i bound root). lia.
Qed.

(** If the degree were higher, the difference from P_d would have too many roots in [-2, 2]. *)
Lemma degree_of_P d e a f : (1 <= d)%nat -> (forall x, -2 <= x <= 2 -> P d x = f x) ->
  a <> 0 -> leading e a f -> (e <= d)%nat.
Proof.
  intros positive same nonzero degree. apply Nat.nlt_ge. intros higher.
  destruct (P_is_monic_with_integer_coefficients d positive) as (lower & size & coefficients).
  set (g := map inject_Z (lower ++ [1%Z])) in *.
  assert (g_leading : leading d (Q2R (nth d g 0%Q)) (value g)).
  { unfold value. replace (length g) with (S d).
    - apply (leading_sum (fun j => Q2R (nth j g 0%Q))).
    - unfold g. rewrite map_length, app_length. simpl. lia. }
  pose proof (leading_plus_lower _ _ _ _ _ _ higher degree (leading_scale (-1) _ _ _ g_leading))
    as difference.
  destruct (roots_of_P (S e)) as [distinct inside]; [lia|].
  apply (Nat.nle_succ_diag_l e).
  rewrite <- (seq_length (S e) 0), <- (map_length (zeta (S e))).
  apply (roots_are_few a _ nonzero distinct e _ difference).
  intros x (k & <- & bound%in_seq)%in_map_iff. destruct (inside k) as [range _]; [lia|].
  rewrite <- same, <- coefficients by lra. ring.
Qed.

Lemma power_of_two_is_irreducible n : ~ P_factors_over_Q (2 ^ n).
Proof.
  intros (f & g & f_varies & g_varies & factors). pose proof (size_positive n) as positive.
  destruct (positive_degree f f_varies) as (d & a & d_positive & a_nonzero & f_degree).
  destruct (positive_degree g g_varies) as (e & b & e_positive & b_nonzero & g_degree).
  assert (degrees_add : (d + e <= 2 ^ n)%nat).
  { apply (degree_of_P _ _ (a * b) _ positive factors); [auto with real|now apply leading_times]. }
  assert (root : value f (xi n 0) * value g (xi n 0) = 0).
  { rewrite xi_are_the_roots by assumption. pose proof (sigma_range n 0 positive) as range.
    destruct (proj2 (roots_of_P _ positive) (sigma n 0 - 1)%nat) as [inside zero]; [lia|].
    rewrite <- factors; lra. }
  apply Rmult_integral in root as [f_root|g_root].
  - pose proof (degree_of_xi n f 0 d a positive f_root a_nonzero f_degree) as large. lia.
  - pose proof (degree_of_xi n g 0 e b positive g_root b_nonzero g_degree) as large. lia.
Qed.

Lemma product_as_fold d f g :
  product d (fun i => f (g i)) = fold_right (fun x : R => Rmult (f x)) 1 (rev (map g (seq 0 d))).
Proof.
  induction d as [|d IH]; [reflexivity|].
  rewrite seq_S, map_app, rev_app_distr. simpl. rewrite IH. ring.
Qed.

Lemma norm_over_zeta n f : product (2 ^ n) (fun i => f (zeta (2 ^ n) i)) = norm n f.
Proof.
  unfold norm. rewrite !product_as_fold.
  induction (Permutation_rev' (xi_permute_zeta n)) as [|x l l' _ IH|x y l|l l' l'' _ IH _ IH'];
    simpl; [reflexivity|now rewrite IH|ring|congruence].
Qed.

Lemma power_of_two_is_admissible n : admissible (2 ^ n) (T (2 ^ n)).
Proof.
  exists 1. split; [lra|]. intros k x nonzero.
  set (f t := sum (2 ^ n) (fun j => t ^ j * reals k j)).
  destruct (norm_is_a_nonzero_integer n f (integer_sum_is_polynomial k _))
    as (z & z_nonzero & is_z).
  - intros zero. apply nonzero. intros i bound.
    destruct (sigma_is_onto n (S i)) as (j & bound_j & image); [lia|].
    specialize (zero j bound_j). rewrite xi_are_the_roots, image in zero by assumption.
    now replace i with (S i - 1)%nat by lia.
  - rewrite product_of_sizes. change (product (2 ^ n) x) with
      (product (2 ^ n) (fun i => f (zeta (2 ^ n) i))).
    rewrite norm_over_zeta, is_z, <- abs_IZR. apply IZR_le. lia.
Qed.

(** ** When d has an odd factor *)

Lemma power_of_two_or_odd_factor d : (1 <= d ->
  (exists n, d = 2 ^ n) \/ exists e half, 1 <= e /\ 1 <= half /\ d = (2 * half + 1) * e)%nat.
Proof.
  induction d as [d IH] using lt_wf_ind. intros positive.
  destruct (Nat.Even_or_Odd d) as [[d' ->]|[[|half] ->]].
  - destruct (IH d') as [[n ->]|(e & half & e_positive & half_positive & ->)]; try lia.
    + left. now exists (S n).
    + right. exists (2 * e)%nat, half. lia.
  - left. now exists O.
  - right. exists 1%nat, (S half). lia.
Qed.

(** The angle of this root is pi / (2 e). *)
Lemma shared_root e half : (1 <= e)%nat -> zeta ((2 * half + 1) * e) half = zeta e 0.
Proof.
  intros positive%lt_0_INR. pose proof (pos_INR half) as least.
  unfold zeta. do 2 f_equal. rewrite mult_INR, !plus_INR, mult_INR. simpl. field. lra.
Qed.

Lemma first_root_is_new e d : (e < d)%nat -> 0 < P e (zeta d 0).
Proof.
  intros lower. assert (bound : (0 < d)%nat) by lia.
  pose proof (zeta_angle_range d 0 bound) as range.
  pose proof (zeta_angle_times_degree d 0 bound) as right_angle. simpl in right_angle.
  unfold P. replace (zeta d 0 / 2) with (cos (zeta_angle d 0)) by (rewrite zeta_as_cosine; field).
  rewrite acos_cos by lra. apply lt_INR in lower. pose proof (pos_INR e) as least.
  apply Rmult_lt_0_compat; [lra|]. apply cos_gt_0; nra.
Qed.

Lemma P_at_two d : P d 2 = 2.
Proof. unfold P. replace (2 / 2) with 1 by field. rewrite acos_1, Rmult_0_r, cos_0. ring. Qed.

(** An odd Chebyshev polynomial has no constant term. *)
Lemma odd_multiple_angle half : exists g, integer_polynomial g /\
  forall t, 2 * cos (INR (2 * half + 1) * t) = 2 * cos t * g (2 * cos t).
Proof.
  destruct (multiple_angle_polynomial (2 * half + 1)) as (f & [zero|c g g_integer horner] & f_cos).
  - exists (fun _ => 0). split; [polynomial|]. intros t. rewrite <- f_cos, zero. ring.
  - assert (no_constant : IZR c = 0).
    { specialize (f_cos (PI / 2)). rewrite horner, cos_PI2, (cos_eq_0_1 (_ * _)) in f_cos; [lra|].
      exists (Z.of_nat half). rewrite <- INR_IZR_INZ, plus_INR, mult_INR. simpl. field. }
    exists g. split; [assumption|]. intros t. rewrite <- f_cos, horner, no_constant. ring.
Qed.

Lemma P_divides e half : exists f g, forall x, -2 <= x <= 2 ->
  value f x = P e x /\ P ((2 * half + 1) * e) x = value f x * value g x.
Proof.
  destruct (multiple_angle_polynomial e) as (inner & inner_integer & inner_cos).
  destruct (odd_multiple_angle half) as (outer & outer_integer & outer_cos).
  destruct (polynomial_has_coefficients inner inner_integer) as [f f_values].
  destruct (polynomial_has_coefficients (fun x => outer (inner x))) as [g g_values]; [polynomial|].
  exists f, g. intros x range.
  assert (is_P : inner x = P e x).
  { unfold P. rewrite <- inner_cos, cos_acos by lra. f_equal. field. }
  rewrite f_values, g_values, is_P. split; [reflexivity|].
  unfold P. now rewrite mult_INR, Rmult_assoc, outer_cos.
Qed.

Section OddFactor.
  Variables e half : nat.
  Hypothesis e_positive : (1 <= e)%nat.
  Hypothesis half_positive : (1 <= half)%nat.
  Let d := ((2 * half + 1) * e)%nat.

  Lemma odd_factor_is_reducible : P_factors_over_Q d.
  Proof.
    assert (lower : (e < d)%nat) by (unfold d; nia).
    destruct (P_divides e half) as (f & g & factors). fold d in factors.
    destruct (factors 2) as [f_at_two product_at_two]; [lra|]. rewrite P_at_two in *.
    exists f, g. repeat split; [| |apply factors; assumption].
    - destruct (proj2 (roots_of_P e e_positive) O e_positive) as [inside root].
      destruct (factors (zeta e 0)) as [f_at_root _]; [lra|].
      apply (two_values_not_constant f 2 (zeta e 0)). lra.
    - destruct (proj2 (roots_of_P d ltac:(lia)) O) as [inside root]; [lia|].
      destruct (factors (zeta d 0)) as [f_at_root product_at_root]; [lra|].
      pose proof (first_root_is_new e d lower) as not_root.
      apply (two_values_not_constant g 2 (zeta d 0)).
      rewrite f_at_two in product_at_two. intros same. rewrite <- same in product_at_root. nra.
  Qed.

  Lemma odd_factor_has_a_zero_coordinate :
    exists k, let x := times d (T d) (reals k) in
      ~ agree d x (constant 0) /\ product d (fun i => Rabs (x i)) = 0.
  Proof.
    assert (lower : (e < d)%nat) by (unfold d; nia).
    assert (bound : (half < d)%nat) by (unfold d; nia).
    destruct (P_is_monic_with_integer_coefficients e e_positive) as (front & size & coefficients).
    set (k := front ++ [1%Z]) in *.
    assert (coordinates : forall i, (i < d)%nat -> times d (T d) (reals k) i = P e (zeta d i)).
    { intros i range%zeta_range. rewrite coefficients by lra. symmetry. apply value_of_integers.
      unfold k. rewrite app_length. simpl. lia. }
    exists k. split.
    - intros zero. pose proof (first_root_is_new e d lower) as not_root.
      rewrite <- coordinates, zero in not_root by lia. exact (Rlt_irrefl 0 not_root).
    - destruct (proj2 (roots_of_P e e_positive) O e_positive) as [_ root].
      apply (product_with_zero _ _ half bound).
      rewrite coordinates by assumption. unfold d. now rewrite shared_root, root, Rabs_R0.
  Qed.
End OddFactor.

(** ** Both cases together *)

Theorem irreducibility : forall d, (1 <= d)%nat ->
  ~ P_factors_over_Q d <-> exists n, d = (2 ^ n)%nat.
Proof.
  intros d positive. split.
  - intros irreducible.
    destruct (power_of_two_or_odd_factor d positive)
      as [power|(e & half & e_positive & half_positive & ->)]; [assumption|].
    destruct irreducible. now apply odd_factor_is_reducible.
  - intros [n ->]. apply power_of_two_is_irreducible.
Qed.

Theorem admissibility : forall d, (1 <= d)%nat ->
  admissible d (T d) <-> exists n, d = (2 ^ n)%nat.
Proof.
  intros d positive. split.
  - intros is_admissible.
    destruct (power_of_two_or_odd_factor d positive)
      as [power|(e & half & e_positive & half_positive & ->)]; [assumption|].
    destruct is_admissible as (least & least_positive & bounded).
    destruct (odd_factor_has_a_zero_coordinate e half e_positive half_positive) as (k & off & zero).
    specialize (bounded k off). rewrite zero in bounded. lra.
  - intros [n ->]. apply power_of_two_is_admissible.
Qed.

Theorem zero_product : forall d, (1 <= d)%nat -> ~ (exists n, d = (2 ^ n)%nat) ->
  exists k, let x := times d (T d) (reals k) in
    ~ agree d x (constant 0) /\ product d (fun i => Rabs (x i)) = 0.
Proof.
  intros d positive no_power.
  destruct (power_of_two_or_odd_factor d positive)
    as [power|(e & half & e_positive & half_positive & ->)]; [contradiction|].
  now apply odd_factor_has_a_zero_coordinate.
Qed.
