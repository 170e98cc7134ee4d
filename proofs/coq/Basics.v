(** * What every other file uses: finite sums, the two halves of a vector, and the roots xi *)

From Coq Require Import Reals ZArith List Lia Lra.
From Frolov Require Import Definitions.
Open Scope R_scope.

(** ** Sums *)

Lemma sum_ext d f g : (forall i, (i < d)%nat -> f i = g i) -> sum d f = sum d g.
Proof.
  induction d as [|d IH]; intros same; simpl; [reflexivity|].
  rewrite IH, same; auto.
Qed.

Lemma sum_split d e f : sum (d + e) f = sum d f + sum e (fun i => f (d + i)%nat).
Proof.
  induction e as [|e IH].
  - rewrite Nat.add_0_r. simpl. ring.
  - rewrite Nat.add_succ_r. simpl. rewrite IH. ring.
Qed.

Lemma sum_scale d t f : sum d (fun i => t * f i) = t * sum d f.
Proof. induction d as [|d IH]; simpl; [|rewrite IH]; ring. Qed.

Lemma sum_plus d f g : sum d (fun i => f i + g i) = sum d f + sum d g.
Proof. induction d as [|d IH]; simpl; [|rewrite IH]; ring. Qed.

(** ** Halves *)

Lemma double_size n : (2 ^ S n = 2 ^ n + 2 ^ n)%nat.
Proof. simpl. lia. Qed.

Lemma size_positive n : (0 < 2 ^ n)%nat.
Proof. induction n; simpl; lia. Qed.

Lemma stack_low {X} d (x y : nat -> X) i : (i < d)%nat -> stack d x y i = x i.
Proof. intros low. unfold stack. now rewrite (proj2 (Nat.ltb_lt i d)). Qed.

Lemma stack_high {X} d (x y : nat -> X) i : stack d x y (d + i) = y i.
Proof.
  unfold stack. rewrite (proj2 (Nat.ltb_ge (d + i) d)) by lia.
  f_equal. lia.
Qed.

Lemma by_halves n (holds : nat -> Prop) :
  (forall i, (i < 2 ^ S n)%nat -> holds i) <->
  (forall i, (i < 2 ^ n)%nat -> holds i /\ holds (2 ^ n + i)%nat).
Proof.
  rewrite double_size. split; intros all i bound.
  - split; apply all; lia.
  - destruct (lt_dec i (2 ^ n)) as [low|high]; [now apply all|].
    replace i with (2 ^ n + (i - 2 ^ n))%nat by lia. apply all. lia.
Qed.

(** ** The roots *)

Lemma sigma_range n k : (k < 2 ^ n -> 1 <= sigma n k <= 2 ^ n)%nat.
Proof.
  revert k. induction n as [|n IH]; [simpl; lia|].
  apply by_halves. intros k low. specialize (IH k low).
  cbn [sigma]. rewrite stack_low, stack_high, double_size by assumption. lia.
Qed.

Lemma real_size_positive n : 0 < 2 ^ n.
Proof. apply pow_lt. lra. Qed.

Lemma INR_size n : INR (2 ^ n) = 2 ^ n.
Proof. now rewrite pow_INR. Qed.

Lemma angle_range n k : (k < 2 ^ n)%nat -> 0 < angle n k < PI.
Proof.
  intros bound. destruct (sigma_range n k bound) as [least%le_INR most%le_INR].
  rewrite INR_size in most. simpl in least.
  pose proof (real_size_positive n) as size. pose proof PI_RGT_0 as pi.
  assert (cleared : angle n k * (2 * 2 ^ n) = PI * (2 * INR (sigma n k) - 1))
    by (unfold angle; field; lra).
  split; nra.
Qed.

Lemma angle_low n k : (k < 2 ^ n)%nat -> angle (S n) k = angle n k / 2.
Proof.
  intros low. pose proof (real_size_positive n) as size.
  unfold angle. cbn [sigma pow]. rewrite stack_low by assumption. field. lra.
Qed.

Lemma angle_high n k : (k < 2 ^ n)%nat -> angle (S n) (2 ^ n + k) = PI - angle (S n) k.
Proof.
  intros low. pose proof (real_size_positive n) as size. pose proof (sigma_range n k low) as range.
  unfold angle. cbn [sigma pow]. rewrite stack_high, stack_low by assumption.
  rewrite minus_INR, plus_INR, mult_INR, INR_size by lia. simpl. field. lra.
Qed.

(** These four facts about xi carry nearly everything else. *)

Lemma xi_bottom k : xi 0 k = 0.
Proof.
  unfold xi. replace (angle 0 k) with (PI / 2) by (unfold angle; simpl; field).
  rewrite cos_PI2. ring.
Qed.

Lemma xi_high n k : (k < 2 ^ n)%nat -> xi (S n) (2 ^ n + k) = - xi (S n) k.
Proof.
  intros low. unfold xi. rewrite angle_high, Rtrigo_facts.cos_pi_minus by assumption. ring.
Qed.

Lemma D_positive n k : (k < 2 ^ n)%nat -> 0 < D n k.
Proof.
  intros low. pose proof (angle_range n k low) as range.
  unfold D, xi. rewrite angle_low by assumption.
  assert (acute : 0 < cos (angle n k / 2)) by (apply cos_gt_0; lra). lra.
Qed.

Lemma D_squared n k : (k < 2 ^ n)%nat -> D n k * D n k = xi n k + 2.
Proof.
  intros low. unfold D, xi. rewrite angle_low by assumption.
  replace (angle n k) with (2 * (angle n k / 2)) at 3 by field.
  rewrite cos_2a_cos. ring.
Qed.

(** ** A_n x, by the recursion for A_n *)

Definition second_half (n : nat) (x : vector) : vector := fun j => x (2 ^ n + j)%nat.

Lemma point_bottom x i : point 0 x i = x O.
Proof. unfold point, times. simpl. ring. Qed.

Lemma point_ext n x y i : agree (2 ^ n) x y -> point n x i = point n y i.
Proof. intros same. apply sum_ext. intros j bound. now rewrite same. Qed.

Lemma point_low n x i : (i < 2 ^ n)%nat ->
  point (S n) x i = point n x i + D n i * point n (second_half n x) i.
Proof.
  intros low. unfold point, times. cbn [A]. unfold blocks.
  rewrite double_size, sum_split, stack_low, <- sum_scale by assumption.
  f_equal; apply sum_ext; intros j bound.
  - now rewrite stack_low.
  - rewrite stack_high. unfold second_half. ring.
Qed.

Lemma point_high n x i :
  point (S n) x (2 ^ n + i)%nat = point n x i - D n i * point n (second_half n x) i.
Proof.
  unfold point, times. cbn [A]. unfold blocks, Rminus.
  rewrite double_size, sum_split, stack_high, Ropp_mult_distr_l, <- sum_scale.
  f_equal; apply sum_ext; intros j bound.
  - now rewrite stack_low.
  - rewrite stack_high. unfold second_half. ring.
Qed.

(** ** Integer vectors *)

Lemma reals_first_half n k1 k2 : length k1 = (2 ^ n)%nat ->
  agree (2 ^ n) (reals (k1 ++ k2)) (reals k1).
Proof. intros size i low. unfold reals. rewrite app_nth1; [reflexivity|lia]. Qed.

Lemma reals_second_half n k1 k2 : length k1 = (2 ^ n)%nat ->
  agree (2 ^ n) (second_half n (reals (k1 ++ k2))) (reals k2).
Proof. intros size i _. unfold second_half, reals. now rewrite <- size, app_nth2_plus. Qed.

Lemma point_pair_low n k1 k2 i : length k1 = (2 ^ n)%nat -> (i < 2 ^ n)%nat ->
  point (S n) (reals (k1 ++ k2)) i = point n (reals k1) i + D n i * point n (reals k2) i.
Proof.
  intros size low. rewrite point_low by assumption.
  now rewrite (point_ext _ _ _ _ (reals_first_half n k1 k2 size)),
    (point_ext _ _ _ _ (reals_second_half n k1 k2 size)).
Qed.

Lemma point_pair_high n k1 k2 i : length k1 = (2 ^ n)%nat ->
  point (S n) (reals (k1 ++ k2)) (2 ^ n + i)%nat =
  point n (reals k1) i - D n i * point n (reals k2) i.
Proof.
  intros size. rewrite point_high.
  now rewrite (point_ext _ _ _ _ (reals_first_half n k1 k2 size)),
    (point_ext _ _ _ _ (reals_second_half n k1 k2 size)).
Qed.

Lemma split_halves n (k : list Z) : length k = (2 ^ S n)%nat ->
  exists k1 k2, k = k1 ++ k2 /\ length k1 = (2 ^ n)%nat /\ length k2 = (2 ^ n)%nat.
Proof.
  rewrite double_size. intros size. exists (firstn (2 ^ n) k), (skipn (2 ^ n) k).
  rewrite firstn_skipn, firstn_length, skipn_length. repeat split; lia.
Qed.
