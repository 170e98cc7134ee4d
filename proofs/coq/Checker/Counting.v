(** * The top level: strict matches are inside, and all that is inside matches

    Each wanted vector is exactly one pair. So the strict matches weigh no more than the points,
    and all the matches weigh no less. *)

From Coq Require Import Reals ZArith List Lia Lra Bool ZifyBool.
From Frolov Require Import Definitions Basics.
From Frolov Require Import RangeSearch Check Totals Bitsets Searching Weights FixedPoint Tabulation.
Import ListNotations.
Open Scope Z_scope.

Definition brackets (counts : Z * Z) (t : Z) : Prop := fst counts <= t <= snd counts.

Lemma total_at_one_vector l k0 (f : list Z -> Z) : NoDup l ->
  total l (fun k => f k * when (same k0 k) 1) =
  if in_dec (list_eq_dec Z.eq_dec) k0 l then f k0 else 0.
Proof.
  induction 1 as [|k l fresh _ IH]; [reflexivity|]. cbn [total]. rewrite IH.
  destruct (same_spec k0 k) as [<-|other], (in_dec _ k0 l), (in_dec _ k0 (_ :: l));
    cbn [when In] in *; intuition (congruence || lia).
Qed.

Lemma pairs_bracket {U V} (X : list U) (Y : list V) name (test : bool -> U -> V -> bool) l set w :
  lists_exactly l set -> (forall k, 0 <= w k) ->
  (forall k, set k -> w k <> 0 -> total X (fun x => copies (name x) Y k) = 1) ->
  (forall x y, In x X -> In y Y ->
     (test true x y = true -> set (name x y)) /\ (set (name x y) -> test false x y = true)) ->
  let count strict := total X (fun x => total Y (fun y => when (test strict x y) (w (name x y)))) in
  brackets (count true, count false) (total l w).
Proof.
  intros [distinct members] sign once judged count.
  assert (by_pairs : total l w =
    total X (fun x => total Y (fun y => total l (fun k => w k * when (same (name x y) k) 1)))).
  { rewrite (total_ext X _ _ (fun x _ => total_swap Y l _)), total_swap.
    apply total_ext. intros k inside%members.
    rewrite (total_ext X _ _ (fun x _ => total_scale Y _ _)), total_scale.
    specialize (once k inside). unfold copies in once. nia. }
  rewrite by_pairs. split; apply total_le; intros x in_X; apply total_le; intros y in_Y;
    rewrite total_at_one_vector by assumption; specialize (sign (name x y));
    destruct (judged x y in_X in_Y) as [sure possible], (in_dec _ _ l) as [inside|outside].
  - destruct (test true x y); simpl; lia.
  - destruct (test true x y); [|reflexivity]. destruct outside. now apply members, sure.
  - now rewrite possible by now apply members.
  - destruct (test false x y); simpl; lia.
Qed.

Section WithSettings.
Context (use : settings) (one_positive : 0 < one use) (fine_positive : 0 < fine use).
Context (m : nat) (divisors : can_divide_below use (S m)).

Lemma lower_tables part b c : is_table use m part b c (tabulate use m part b c).
Proof. apply tabulate_spec; try assumption. intros j i below. apply divisors. lia. Qed.

(** ** Boxes *)

Theorem count_box_spec lower upper b c l : lists_exactly l (points (S m) lower upper) ->
  (forall i, IZR (b i) <= IZR (one use) * lower i <= IZR (b i) + 1 /\
             IZR (c i) - 1 <= IZR (one use) * upper i <= IZR (c i))%R ->
  brackets (count_box use m b c) (Z.of_nat (length l)).
Proof.
  intros listed rounded. pose proof (IZR_lt _ _ one_positive) as scale.
  unfold count_box. destruct (halves _ _ _ _ _ _) as [first second] eqn:halves_are.
  destruct (as_X m first) as [X x_error] eqn:X_is.
  destruct (as_Y use m second) as [Y y_error] eqn:Y_is.
  destruct (rows_spec use fine_positive _ _ _ _ _ _ _ _ _ _ _ divisors lower_tables
              halves_are X_is Y_is) as (sign & accurate & once).
  assert (bounded : forall k, points (S m) lower upper k -> in_bounds use (S m) b c k).
  { intros k [size inside]. split; [assumption|]. intros i bound.
    specialize (inside i bound). specialize (rounded i). unfold place. nra. }
  rewrite count_matches_spec, <- (Z.mul_1_l (Z.of_nat _)), <- total_constant.
  apply (pairs_bracket X Y (fun x y => joined (x, y)) (fun strict => matches strict _) l _
           (fun _ => 1) listed); [easy|intros k inside _; apply once; now auto|].
  intros x y in_X in_Y. specialize (accurate x y in_X in_Y). split.
  - rewrite box_axes_spec by assumption. intros strict. destruct accurate as [size close].
    split; [assumption|]. intros i bound. destruct (strict i bound) as [above below].
    specialize (close i bound). specialize (rounded i). to_reals above. to_reals below.
    unfold near, place in close. rewrite plus_IZR in close.
    split; apply (Rmult_le_reg_l _ _ _ scale); lra.
  - intros inside%bounded. now apply (pairs_in_bounds_match use).
Qed.

(** ** Cubes, one axis at a time. The integers x and z stand for the reals u and v. *)

Section Axis.
Context (i : nat) (bound : (i < 2 ^ m)%nat) (h x_error z_error x z : Z) (u v : R).
Context (x_close : near x_error x u) (z_close : near z_error z v).

Let limit := (h + x_error - Z.abs x) * fine use / D_low use m i.

Lemma sizes_are_near error t real : near error t real -> near error (Z.abs t) (Rabs real).
Proof. unfold near. rewrite abs_IZR. intros close. split_Rabs; lra. Qed.

Lemma inside_is_within_the_limit :
  (Rabs u + D m i * Rabs v <= IZR h)%R -> Z.abs z <= limit + z_error.
Proof.
  intros inside. pose proof (divisors m i (le_n _) bound) as positive.
  enough (cleared : Z.abs z - z_error <= limit) by lia.
  apply Z.div_le_lower_bound, le_IZR; [assumption|]. rewrite !mult_IZR, !minus_IZR, plus_IZR.
  destruct (sizes_are_near _ _ _ x_close) as [_ x_size].
  destruct (sizes_are_near _ _ _ z_close) as [_ z_size].
  destruct (D_bounds use fine_positive m i bound) as [below _].
  pose proof (Rabs_pos v) as sign. pose proof (IZR_lt _ _ fine_positive) as scale.
  to_reals positive. apply Rle_trans with (IZR (fine use) * D m i * Rabs v)%R; nra.
Qed.

Lemma well_within_the_limit_is_inside :
  Z.abs z <= limit + z_error - Z.abs (cube_margin use m i h x_error z_error) ->
  (Rabs u + D m i * Rabs v <= IZR h - 1)%R.
Proof.
  unfold cube_margin. set (drift := divide_up _ _). set (gap := over_D _ _ _ _). intros strict.
  pose proof (divisors m i (le_n _) bound) as positive. pose proof (D_positive m i bound) as D_sign.
  assert (room : Z.abs z + z_error + gap <= limit) by lia.
  assert (error_sign : 0 <= z_error) by (apply le_IZR; unfold near in z_close; lra).
  assert (limit_sign : 0 <= limit) by lia.
  pose proof (over_D_spec use fine_positive m i (1 + 2 * x_error + drift) bound positive) as gap_is.
  set (reach := h + x_error - Z.abs x) in *.
  assert (drifts : (D m i * IZR limit <= IZR reach + IZR drift)%R).
  { destruct (floor_spec (reach * fine use) _ positive) as [floor _].
    destruct (ceiling_spec ((h + x_error) * (D_high use m i - D_low use m i)) _ positive)
      as [_ ceiling].
    fold limit in floor. fold drift in ceiling. rewrite mult_IZR in floor, ceiling.
    rewrite minus_IZR in ceiling. pose proof (D_bounds use fine_positive m i bound) as bounds.
    pose proof (IZR_lt _ _ fine_positive) as scale. to_reals positive. to_reals limit_sign.
    assert (reach_sign : (0 <= IZR reach)%R) by (clear - floor scale positive limit_sign; nra).
    assert (reach_size : (IZR reach <= IZR (h + x_error))%R) by (apply IZR_le; lia).
    apply (Rmult_le_reg_r _ _ _ positive).
    apply Rle_trans with (IZR reach * (IZR (fine use) * D m i))%R; [clear - floor D_sign; nra|].
    clear - bounds ceiling reach_sign reach_size. nra. }
  destruct (sizes_are_near _ _ _ x_close) as [x_size _].
  destruct (sizes_are_near _ _ _ z_close) as [z_size _].
  fold gap in gap_is. apply IZR_le in room. unfold reach in drifts.
  rewrite !plus_IZR in gap_is, room. rewrite mult_IZR in gap_is.
  rewrite minus_IZR, plus_IZR in drifts.
  assert (scaled : (D m i * (Rabs v + IZR gap) <= D m i * IZR limit)%R)
    by (apply Rmult_le_compat_l; lra).
  lra.
Qed.

End Axis.

(** ** Cubes *)

Lemma in_cube_by_halves half k1 k2 : length k1 = (2 ^ m)%nat -> length k2 = (2 ^ m)%nat ->
  points (S m) (constant (- half)) (constant half) (k1 ++ k2) <->
  forall i, (i < 2 ^ m)%nat ->
    (Rabs (place use m k1 i) + D m i * Rabs (place use m k2 i) <= IZR (one use) * half)%R.
Proof.
  intros size1 size2. pose proof (IZR_lt _ _ one_positive) as scale.
  assert (size : length (k1 ++ k2) = (2 ^ S m)%nat) by (rewrite app_length, double_size; lia).
  assert (scaled : forall i, (i < 2 ^ m)%nat ->
    (Rabs (place use m k1 i) + D m i * Rabs (place use m k2 i) =
     IZR (one use) * (Rabs (point m (reals k1) i) + Rabs (D m i * point m (reals k2) i)))%R).
  { intros i positive%D_positive. unfold place.
    rewrite !Rabs_mult, (Rabs_pos_eq (IZR _)), (Rabs_pos_eq (D m i)) by lra. ring. }
  unfold points, in_box, constant. rewrite by_halves.
  split; [intros [_ inside]|intros inside; split; [assumption|]];
    intros i low; specialize (inside i low); rewrite scaled in * by assumption;
    rewrite point_pair_high, point_pair_low in * by assumption.
  - apply Rmult_le_compat_l; split_Rabs; lra.
  - apply Rmult_le_reg_l in inside; [split_Rabs; lra|assumption].
Qed.

Lemma cube_axes_spec half h x_error z_error x z :
  (IZR h - 1 <= IZR (one use) * half <= IZR h)%R ->
  is_accurate use m x_error x -> is_accurate use m z_error z ->
  let test strict := matches strict (cube_axes use m h x_error z_error)
                       (cube_query use m (columns m (D_low use m)) (h + x_error) x) z in
  let inside := points (S m) (constant (- half)) (constant half) (joined x ++ joined z) in
  (test true = true -> inside) /\ (inside -> test false = true).
Proof.
  intros side [x_size x_close] [z_size z_close]. cbv beta zeta.
  unfold matches, cube_axes, cube_query, columns.
  rewrite in_cube_by_halves, !forallb_of_seq, map_map by assumption.
  cbn [low high key slack margin snd source factor].
  split; intros all i bound; specialize (all i bound);
    rewrite unpack_spec, nth_of_seq in * by assumption.
  - eapply Rle_trans; [|apply side].
    apply (well_within_the_limit_is_inside i bound h _ _ _ _ _ _ (x_close i bound)
             (z_close i bound)). lia.
  - pose proof (inside_is_within_the_limit i bound h _ _ _ _ _ _ (x_close i bound) (z_close i bound)
                  ltac:(lra)) as within. lia.
Qed.

Theorem count_cube_spec half h l :
  lists_exactly l (points (S m) (constant (- half)) (constant half)) ->
  (IZR h - 1 <= IZR (one use) * half <= IZR h)%R ->
  brackets (count_cube use m h) (Z.of_nat (length l)).
Proof.
  intros listed side. pose proof (IZR_lt _ _ one_positive) as scale.
  unfold count_cube. destruct (halves _ _ _ _ _ _) as [[X x_error] [Y z_error]] eqn:halves_are.
  destruct (halves_spec use fine_positive _ _ _ _ _ _ _ divisors lower_tables halves_are)
    as ([_ X_ok] & [_ Y_ok] & once). cbn [fst snd] in X_ok, Y_ok, once.
  set (axes := cube_axes _ _ _ _ _). set (query := cube_query _ _ _ _).
  assert (weighted : forall strict,
    over_matches strict axes (convert query X) (keep (fun z => leading_sign (joined z) =? 0) Y)
      (fun q _ => fst q) +
    over_matches strict axes (convert query X) (keep (fun z => leading_sign (joined z) =? 1) Y)
      (fun q _ => 2 * fst q) =
    total X (fun x => total Y (fun z =>
      when (matches strict axes (query x) z) (weight Orbits (S m) (joined x ++ joined z))))).
  { intros strict. unfold over_matches. rewrite <- total_plus, total_convert.
    apply total_ext. intros x [size _]%X_ok. rewrite !total_keep, <- total_plus.
    apply total_ext. intros z _. rewrite weight_of_pair by assumption.
    change (fst (query x)) with (weight Orbits m (joined x)).
    pose proof (leading_sign_range (joined z)) as range. set (sign := leading_sign _) in *.
    assert (signs : sign = -1 \/ sign = 0 \/ sign = 1) by lia.
    destruct (matches _ _ _ _), signs as [-> | [-> | ->]]; cbn [when Z.eqb Pos.eqb]; lia. }
  rewrite !count_matches_spec. cbn [fst snd]. rewrite !Z.add_0_l, !weighted.
  rewrite <- (weights_add_up _ _ _ listed).
  apply (pairs_bracket X Y (fun x z => joined x ++ joined z)
           (fun strict x => matches strict axes (query x)) l _ _ listed).
  - apply weight_nonnegative.
  - intros k [size inside]. apply once. split; [assumption|]. intros i bound.
    specialize (inside i bound). unfold place, constant in *. rewrite opp_IZR. nra.
  - intros x z in_X in_Y. apply cube_axes_spec; auto.
Qed.

End WithSettings.
