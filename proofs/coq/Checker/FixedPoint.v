(** * The checker's integers, against the real numbers that they stand for *)

From Coq Require Import Reals ZArith QArith Qreals List Lia Lra Bool.
From Frolov Require Import Definitions Basics Covolume Faces Check.
Open Scope R_scope.

(** Turns a hypothesis about integers into one about reals. *)
Ltac to_reals fact :=
  first [apply IZR_le in fact | apply IZR_lt in fact];
  repeat first [rewrite plus_IZR in fact | rewrite minus_IZR in fact | rewrite mult_IZR in fact
               | rewrite opp_IZR in fact | rewrite abs_IZR in fact].

Ltac push_IZR :=
  repeat first [rewrite plus_IZR | rewrite minus_IZR | rewrite mult_IZR | rewrite opp_IZR
               | rewrite abs_IZR].

(** The integer z stands for t. *)
Definition near (error z : Z) (t : R) : Prop := t - IZR error <= IZR z <= t + IZR error.

Lemma floor_spec a b : (0 < b)%Z -> IZR (a / b) * IZR b <= IZR a < (IZR (a / b) + 1) * IZR b.
Proof.
  intros positive. rewrite <- plus_IZR, <- !mult_IZR.
  pose proof (Z.div_mod a b) as division. pose proof (Z.mod_pos_bound a b) as remainder.
  split; [apply IZR_le|apply IZR_lt]; lia.
Qed.

Lemma ceiling_spec a b : (0 < b)%Z ->
  (IZR (divide_up a b) - 1) * IZR b < IZR a <= IZR (divide_up a b) * IZR b.
Proof.
  intros floor%(floor_spec (- a)). unfold divide_up. rewrite opp_IZR in *. lra.
Qed.

Lemma round_down_spec scale t :
  IZR (round_down scale t) <= IZR scale * Q2R t < IZR (round_down scale t) + 1.
Proof.
  pose proof (floor_spec (scale * Qnum t) (QDen t) eq_refl) as floor. rewrite mult_IZR in floor.
  assert (positive : 0 < IZR (QDen t)) by now apply IZR_lt.
  replace (IZR (Qnum t)) with (Q2R t * IZR (QDen t)) in floor by (unfold Q2R; field; lra).
  unfold round_down. nra.
Qed.

Lemma round_up_spec scale t :
  IZR (round_up scale t) - 1 < IZR scale * Q2R t <= IZR (round_up scale t).
Proof.
  pose proof (round_down_spec (- scale) t) as floor.
  unfold round_up, divide_up, round_down in *. rewrite Z.mul_opp_l, opp_IZR in *. lra.
Qed.

(** ** Square roots *)

Lemma root_below a t : 0 <= t -> IZR a <= t * t -> IZR (Z.sqrt a) <= t.
Proof.
  intros sign below. destruct (Z_lt_le_dec a 0) as [negative|[square _]%Z.sqrt_spec].
  - now rewrite Z.sqrt_neg.
  - to_reals square. nra.
Qed.

Lemma root_above a t : t * t < IZR a + 1 -> t < IZR (Z.sqrt a) + 1.
Proof.
  intros above. assert (sign : (-1 < a)%Z) by (apply lt_IZR; nra).
  assert (square : (a + 1 <= (Z.sqrt a + 1) * (Z.sqrt a + 1))%Z).
  { pose proof (Z.sqrt_spec a) as root. cbv zeta in root. lia. }
  pose proof (Z.sqrt_nonneg a) as root_sign. to_reals square. to_reals root_sign. nra.
Qed.

Lemma repeated_root j a : forall t, 0 <= t -> IZR a <= t ^ (2 ^ j) < IZR a + 1 ->
  IZR (Nat.iter j Z.sqrt a) <= t < IZR (Nat.iter j Z.sqrt a) + 1.
Proof.
  induction j as [|j IH]; intros t sign between; [simpl in *; lra|].
  rewrite double_size, pow_add, <- Rpow_mult_distr in between.
  apply IH in between as [below above]; [|nra].
  split; [now apply root_below|now apply root_above].
Qed.

Section WithSettings.
Context (use : settings).

Lemma precision_spec n : is_precise_enough use n = true ->
  (0 < one use)%Z /\ (0 < fine use)%Z /\
  forall m i, (m < n)%nat -> (i < 2 ^ m)%nat -> (0 < D_low use m i)%Z.
Proof.
  unfold is_precise_enough. rewrite !andb_true_iff, !Z.ltb_lt, forallb_forall.
  intros [[unit_sign fine_sign] levels]. repeat split; try assumption. intros m i below bound.
  assert (level : In m (seq 0 n)) by (apply in_seq; lia). apply levels in level.
  rewrite forallb_forall in level. apply Z.ltb_lt, level, in_seq. lia.
Qed.

(** ** The diagonal *)

Context (fine_positive : (0 < fine use)%Z).

Let encloses (bounds : Z * Z) (t : R) := IZR (fst bounds) <= IZR (fine use) * t <= IZR (snd bounds).

Lemma next_root_spec m i bounds : (i < 2 ^ m)%nat ->
  encloses bounds (xi m i) -> encloses (next_root use bounds) (D m i).
Proof.
  intros low [below above]. pose proof (D_positive m i low) as sign.
  pose proof (IZR_lt _ _ fine_positive) as scale.
  assert (square : IZR (fine use) * D m i * (IZR (fine use) * D m i) =
                   IZR (fine use) * (2 * IZR (fine use) + IZR (fine use) * xi m i)).
  { replace (xi m i) with (D m i * D m i - 2) by (rewrite D_squared by easy; ring). ring. }
  split; cbn [next_root fst snd].
  - apply root_below; [nra|]. rewrite square. push_IZR. nra.
  - rewrite plus_IZR. apply Rlt_le, root_above. rewrite square. push_IZR. nra.
Qed.

Lemma xi_bounds_spec n : forall i, (i < 2 ^ n)%nat -> encloses (xi_bounds use n i) (xi n i).
Proof.
  induction n as [|n IH].
  - intros i _. unfold encloses. rewrite xi_bottom. simpl. lra.
  - apply by_halves. intros i low. pose proof (next_root_spec n i _ low (IH i low)) as root.
    cbn [xi_bounds]. rewrite (proj2 (Nat.ltb_lt _ _) low), (proj2 (Nat.ltb_ge _ _)) by lia.
    split; [exact root|]. rewrite xi_high, Nat.add_comm, Nat.add_sub by assumption.
    unfold encloses, D in *. cbn [fst snd]. push_IZR. lra.
Qed.

Lemma D_bounds m i : (i < 2 ^ m)%nat ->
  IZR (D_low use m i) <= IZR (fine use) * D m i <= IZR (D_high use m i).
Proof. intros low. apply (xi_bounds_spec (S m)). rewrite double_size. lia. Qed.

Lemma over_D_spec m i t : (i < 2 ^ m)%nat -> (0 < D_low use m i)%Z ->
  IZR t <= D m i * IZR (over_D use m i t).
Proof.
  intros low positive. pose proof (D_bounds m i low) as bounds.
  pose proof (D_positive m i low) as sign. pose proof (IZR_lt _ _ positive) as real_positive.
  unfold over_D. set (d := if (0 <=? t)%Z then _ else _).
  assert (safe : 0 < IZR d /\ IZR t * IZR d <= IZR t * (IZR (fine use) * D m i)).
  { unfold d. destruct (Z.leb_spec 0 t) as [side|side]; to_reals side; nra. }
  destruct safe as [d_positive safe].
  destruct (ceiling_spec (t * fine use) d (lt_IZR _ _ d_positive)) as [_ above].
  rewrite mult_IZR in above. apply (Rmult_le_reg_r (IZR d)); [assumption|nra].
Qed.

(** D is below 2, its lower bound is short by at most [doubt], and the division loses under 1. *)
Lemma times_D_spec m i z t error size doubt : (i < 2 ^ m)%nat -> near error z t ->
  (Z.abs z <= size)%Z -> (D_high use m i - D_low use m i <= doubt)%Z ->
  near (2 * error + divide_up (size * doubt) (fine use) + 1)
       (z * D_low use m i / fine use) (D m i * t).
Proof.
  intros low close small narrow. pose proof (D_bounds m i low) as bounds.
  pose proof (D_positive m i low) as sign. pose proof (IZR_lt _ _ fine_positive) as scale.
  assert (at_most_2 : D m i <= 2) by (unfold D, xi; pose proof (COS_bound (angle (S m) i)); lra).
  pose proof (floor_spec (z * D_low use m i) _ fine_positive) as floor.
  destruct (ceiling_spec (size * doubt) _ fine_positive) as [_ ceiling].
  assert (z_range : - IZR size <= IZR z <= IZR size).
  { rewrite <- opp_IZR. split; apply IZR_le; lia. }
  to_reals narrow. unfold near in *. push_IZR. rewrite mult_IZR in floor, ceiling.
  set (y := IZR (_ / _)) in *. set (drift := IZR (divide_up _ _)) in *.
  set (short := IZR (fine use) * D m i - IZR (D_low use m i)).
  assert (lost : - (IZR size * IZR doubt) <= IZR z * short <= IZR size * IZR doubt).
  { assert (short_range : 0 <= short <= IZR doubt) by (unfold short; lra).
    clear - short_range z_range. clearbody short. nra. }
  assert (rounded : D m i * IZR z - drift - 1 <= y <= D m i * IZR z + drift).
  { unfold short in lost. split; apply (Rmult_le_reg_r (IZR (fine use))); lra. }
  clear - rounded close sign at_most_2. nra.
Qed.

(** ** The cube's side *)

Lemma half_side_spec n N : (0 < one use)%Z -> 0 < Q2R N ->
  IZR (half_side use n N) <= IZR (one use) * (/ s n (Q2R N) / 2) < IZR (half_side use n N) + 1.
Proof.
  intros unit_positive%IZR_lt positive. apply repeated_root.
  { assert (side : 0 < / s n (Q2R N)) by apply Rinv_0_lt_compat, exp_pos. nra. }
  set (above := (_ * Qnum N ^ 2)%Z). set (below := (_ * QDen N ^ 2)%Z).
  assert (exponent : (2 * Z.of_nat (2 ^ n) = Z.of_nat (2 ^ S n))%Z) by (rewrite double_size; lia).
  assert (below_positive : (0 < below)%Z).
  { repeat apply Z.mul_pos_pos; try apply Z.pow_pos_nonneg; lia. }
  pose proof (floor_spec above below below_positive) as floor. to_reals below_positive.
  enough (cleared : (IZR (one use) * (/ s n (Q2R N) / 2)) ^ (2 ^ S n) * IZR below = IZR above)
    by nra.
  assert (power : (/ s n (Q2R N)) ^ (2 ^ S n) = (2 * 2 ^ n) ^ (2 ^ n) / 2 * Q2R N ^ 2).
  { rewrite Nat.pow_succ_r', Nat.mul_comm, pow_mult, side_to_the_dimension by assumption.
    now rewrite Rpow_mult_distr, pow2_abs, det_A_squared. }
  unfold Rdiv at 1. rewrite 2 Rpow_mult_distr, power, pow_inv. unfold above, below, Q2R.
  rewrite !Z.pow_2_r, !mult_IZR, exponent, <- !pow_IZR, <- INR_IZR_INZ, INR_size.
  change (2 ^ S n) with (2 * 2 ^ n).
  field. split; [apply pow_nonzero; lra|now apply not_0_IZR].
Qed.

End WithSettings.
