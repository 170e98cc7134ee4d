(** * Symmetries of the points in a cube

    Conjugation only permutes coordinates, so it maps a cube's points onto themselves. It also
    commutes with taking the first 2^j entries of k. So conjugate prefixes start equally many
    points. Negating the last block of a prefix is one such conjugation. *)

From Coq Require Import Reals ZArith List Lia Lra.
From Frolov Require Import Definitions Basics Listing IntegerPolynomials Conjugation.
Open Scope R_scope.

(** ** Conjugation and prefixes *)

(** A coordinate of the first half is the mean of two coordinates at opposite roots, and
    conjugation takes opposite roots to opposite roots. *)
Lemma conjugate_first_half n m k1 k2 k1' k2' :
  length k1 = (2 ^ n)%nat -> length k1' = (2 ^ n)%nat -> Nat.odd m = true ->
  conjugate (S n) m (k1 ++ k2) (k1' ++ k2') -> conjugate n m k1 k1'.
Proof.
  intros size size' odd (_ & _ & moved). repeat split; try assumption.
  intros i i' low low' image. rewrite double_size in moved.
  assert (opposite : cos (INR m * angle (S n) (2 ^ n + i)) = - cos (INR m * angle (S n) i)).
  { apply Nat.odd_spec in odd as [half ->].
    rewrite angle_high, <- Rtrigo_facts.cos_pi_minus, <- (cos_period (PI - _ * _) half) by easy.
    f_equal. rewrite plus_INR, mult_INR. simpl. ring. }
  set (x := point (S n) (reals (k1 ++ k2))) in *. set (x' := point (S n) (reals (k1' ++ k2'))) in *.
  assert (mean : x' i + x' (2 ^ n + i)%nat = x i' + x (2 ^ n + i')%nat).
  { pose proof (xi_high n i' low') as negated.
    destruct (half_angle n i' (INR m * angle (S n) i) low') as [plus|minus]; unfold D in *.
    - rewrite image, angle_low by assumption. do 2 f_equal. field.
    - now rewrite (moved i i'), (moved (2 ^ n + i) (2 ^ n + i'))%nat by (lia || lra).
    - rewrite (moved i (2 ^ n + i'))%nat, (moved (2 ^ n + i) i')%nat by (lia || lra). ring. }
  unfold x, x' in mean. rewrite !point_pair_high, !point_pair_low in mean by assumption. lra.
Qed.

Lemma conjugate_prefix j n m : Nat.odd m = true -> (j <= n)%nat -> forall k k',
  conjugate n m k k' -> conjugate j m (firstn (2 ^ j) k) (firstn (2 ^ j) k').
Proof.
  intros odd below. induction below as [|n below IH]; intros k k' conjugated.
  - pose proof conjugated as (size & size' & _). now rewrite !firstn_all2 by lia.
  - pose proof conjugated as (size & size' & _).
    destruct (split_halves n k size) as (k1 & k2 & -> & half & _).
    destruct (split_halves n k' size') as (k1' & k2' & -> & half' & _).
    assert (within : (2 ^ j - 2 ^ n = 0)%nat) by now apply Nat.sub_0_le, Nat.pow_le_mono_r.
    rewrite !firstn_app, half, half', within, !firstn_O, !app_nil_r.
    now apply IH, (conjugate_first_half n m k1 k2 k1' k2').
Qed.

Lemma inverses_below j n m m' : (j <= n)%nat -> inverses n m m' -> inverses j m m'.
Proof.
  intros below [q congruence]. exists (2 ^ (n - j) * q)%nat.
  rewrite congruence, <- (Nat.sub_add j n below), Nat.pow_add_r at 1. ring.
Qed.

(** ** Conjugate prefixes in a cube *)

Lemma conjugate_starts_with j n m b c prefix prefix' k :
  let cube := points n (constant b) (constant c) in
  (j <= n)%nat -> Nat.odd m = true -> conjugate j m prefix prefix' -> starting_with prefix cube k ->
  exists k', starting_with prefix' cube k' /\ conjugate n m k k'.
Proof.
  intros cube below odd prefixes [[size inside] starts].
  destruct (conjugate_exists n m k size) as [k' conjugated].
  exists k'. split; [|assumption]. split; [split|].
  - apply conjugated.
  - intros i bound.
    destruct (conjugate_coordinate n m k k' i odd conjugated bound) as (i' & bound' & ->).
    exact (inside i' bound').
  - pose proof prefixes as (prefix_size & -> & _).
    apply (conjugate_unique j m prefix); try assumption.
    rewrite <- starts, prefix_size. now apply (conjugate_prefix j n).
Qed.

Theorem prefix_symmetry j n m b c prefix prefix' size :
  let cube := points n (constant b) (constant c) in
  (j <= n)%nat -> Nat.odd m = true -> conjugate j m prefix prefix' ->
  has_size (starting_with prefix cube) size -> has_size (starting_with prefix' cube) size.
Proof.
  intros cube below odd prefixes. destruct (inverse_exists n m odd) as [m' inverse].
  pose proof (inverse_is_odd n m m' inverse) as odd'.
  apply (has_size_correspondence (conjugate n m)).
  - intros k. now apply (conjugate_starts_with j).
  - intros k' starts'.
    assert (prefixes_back : conjugate j m' prefix' prefix).
    { apply (conjugate_back j m); [now apply (inverses_below j n)|assumption]. }
    destruct (conjugate_starts_with j n m' b c prefix' prefix k') as (k & starts & back); auto.
    exists k. split; [assumption|].
    apply (conjugate_back n m'); [now apply inverses_symmetric|assumption].
  - intros k k' l l' _ _ _ _ k_to_k' l_to_l'. split; intros <-.
    + now apply (conjugate_unique n m k).
    + apply (conjugate_unique n m' k'); [assumption| |]; now apply (conjugate_back n m).
Qed.

Theorem cube_symmetry : forall n m b c k1 k1' size, Nat.odd m = true -> conjugate n m k1 k1' ->
  let cube := points (S n) (constant b) (constant c) in
  has_size (starting_with k1 cube) size -> has_size (starting_with k1' cube) size.
Proof. intros n m b c k1 k1' size. apply prefix_symmetry. auto. Qed.

(** ** Negation *)

Lemma point_negated n k i : point n (reals (map Z.opp k)) i = - point n (reals k) i.
Proof.
  replace (- point n (reals k) i) with (-1 * point n (reals k) i) by ring.
  unfold point, times. rewrite <- sum_scale. apply sum_ext. intros j _.
  unfold reals. rewrite (map_nth Z.opp k 0%Z j : nth j _ 0%Z = _), opp_IZR. ring.
Qed.

Lemma sends_to_opposite j i : 2 * cos (INR (1 + 4 * 2 ^ j) * angle (S j) i) = - xi (S j) i.
Proof.
  assert (turns : INR (1 + 4 * 2 ^ j) * angle (S j) i + PI =
                  angle (S j) i + 2 * INR (sigma (S j) i) * PI).
  { pose proof (real_size_positive j) as size. rewrite plus_INR, mult_INR, INR_size.
    unfold angle. cbn [INR pow]. field. lra. }
  apply (f_equal cos) in turns. rewrite cos_period, neg_cos in turns. unfold xi. lra.
Qed.

Lemma negated_block_is_conjugate j front block :
  length front = (2 ^ j)%nat -> length block = (2 ^ j)%nat ->
  conjugate (S j) (1 + 4 * 2 ^ j) (front ++ block) (front ++ map Z.opp block).
Proof.
  intros front_size block_size.
  split; [|split]; try (rewrite app_length, ?map_length, double_size; lia).
  destruct (point_is_polynomial (S j) (front ++ block)) as (f & _ & values).
  assert (at_opposite : forall i, (i < 2 ^ S j)%nat ->
    point (S j) (reals (front ++ map Z.opp block)) i = f (- xi (S j) i)).
  { apply by_halves. intros i low.
    rewrite xi_high, Ropp_involutive, <- xi_high, <- !values by (rewrite ?double_size; lia).
    rewrite !point_pair_high, !point_pair_low, point_negated by assumption. split; ring. }
  intros i i' bound bound' image. rewrite sends_to_opposite in image.
  now rewrite at_opposite, values, image.
Qed.

Theorem block_symmetry : forall n j b c front block size,
  (j < n)%nat -> length front = (2 ^ j)%nat -> length block = (2 ^ j)%nat ->
  let cube := points n (constant b) (constant c) in
  has_size (starting_with (front ++ block) cube) size ->
  has_size (starting_with (front ++ map Z.opp block) cube) size.
Proof.
  intros n j b c front block size below front_size block_size.
  apply (prefix_symmetry (S j) n (1 + 4 * 2 ^ j)).
  - assumption.
  - apply Nat.odd_spec. exists (2 * 2 ^ j)%nat. lia.
  - now apply negated_block_is_conjugate.
Qed.

Theorem negation_symmetry : forall n h k,
  let cube := points n (constant (- h)) (constant h) in cube k -> cube (map Z.opp k).
Proof.
  intros n h k cube [size inside]. split; [now rewrite map_length|].
  intros i bound. specialize (inside i bound). rewrite point_negated. unfold constant in *. lra.
Qed.
