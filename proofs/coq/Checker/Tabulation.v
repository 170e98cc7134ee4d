(** * The tables are accurate and complete

    A table may hold vectors that are not wanted. But it holds each wanted vector exactly once,
    and all its coordinates are within its error bound of the true ones. *)

From Coq Require Import Reals ZArith List Lia Lra Bool ZifyBool.
From Frolov Require Import Definitions Basics Listing.
From Frolov Require Import RangeSearch Check Totals Bitsets Searching Weights FixedPoint.
Import ListNotations.
Open Scope Z_scope.

(** ** Lists *)

Lemma nth_of_seq {X} (f : nat -> X) d i default : (i < d)%nat ->
  nth i (map f (seq 0 d)) default = f i.
Proof.
  intros bound. rewrite (nth_indep _ _ (f O)) by now rewrite map_length, seq_length.
  now rewrite map_nth, seq_nth.
Qed.

Lemma forallb_of_seq {X} (test : X -> bool) f d :
  forallb test (map f (seq 0 d)) = true <-> forall i, (i < d)%nat -> test (f i) = true.
Proof.
  rewrite forallb_forall, <- Forall_forall, Forall_map, Forall_forall.
  setoid_rewrite in_seq. split; intros all i bound; apply all; lia.
Qed.

Lemma coordinate_halves m i x y : (i < 2 ^ m)%nat ->
  coordinate (S m) i (x, y) = number i x + number i y /\
  coordinate (S m) (2 ^ m + i) (x, y) = number i x - number i y.
Proof.
  intros low. unfold coordinate. cbn [coordinates].
  rewrite app_nth1, app_nth2; rewrite map_length, seq_length; try lia.
  now rewrite Nat.add_comm, Nat.add_sub, !nth_of_seq.
Qed.

Lemma copies_of_integers first last t :
  first <= t <= last -> copies (fun t => [t]) (integers first last) [t] = 1.
Proof.
  intros range. unfold integers. rewrite iter_nat_of_Z by lia.
  set (step := fun '(t, l) => _).
  assert (counts_down : forall j, let state := Nat.iter j step (last, []) in
    fst state = last - Z.of_nat j /\
    copies (fun t => [t]) (snd state) [t] = when (fst state <? t) 1).
  { induction j as [|j [next_is so_far]]; [cbn; destruct (Z.ltb_spec last t); simpl; lia|].
    cbn [Nat.iter nat_rect]. fold (Nat.iter j step (last, [])).
    destruct (Nat.iter j _ _) as [next l]. unfold copies in *. cbn [step fst snd total] in *.
    rewrite so_far. split; [lia|].
    destruct (same_spec [next] [t]) as [[= equal]|other];
      [|assert (different : next <> t) by congruence];
      destruct (Z.ltb_spec next t), (Z.ltb_spec (next - 1) t); simpl; lia. }
  destruct (counts_down (Z.abs_nat (last - first + 1))) as [next_is all].
  etransitivity; [exact all|]. now replace (_ <? t) with true by lia.
Qed.

Lemma listed_pairs_come_from_the_rows tune axes (X Y : list row) x y :
  In (x, y) (list_matches tune axes X Y) -> In x X /\ In y Y.
Proof.
  assert (compare : forall xy xy' : row * row, {xy = xy'} + {xy <> xy'}).
  { do 3 decide equality; apply Z.eq_dec. }
  set (is_it xy := if compare xy (x, y) then 1 else 0).
  intros counted%(term_le_total _ is_it); [|intros xy; unfold is_it; now destruct (compare _ _)].
  rewrite list_matches_spec in counted.
  assert (nonzero : over_matches false axes X Y (fun q p => is_it (q, p)) <> 0).
  { unfold is_it at 1 in counted. destruct (compare _ _); [lia|easy]. }
  apply total_nonzero in nonzero as (x' & in_X & (y' & in_Y & found)%total_nonzero).
  unfold is_it in found. destruct (compare _ _) as [[= <- <-]|_]; [easy|].
  now destruct (matches _ _ _ _).
Qed.

Lemma box_axes_spec strict m b c error x y : 0 <= error ->
  let spare := if strict : bool then - error - 1 else error in
  matches strict (box_axes m b c error) x y = true <->
  forall i, (i < 2 ^ S m)%nat -> b i - spare <= coordinate (S m) i (x, y) <= c i + spare.
Proof.
  intros sign spare. unfold matches, box_axes. rewrite forallb_of_seq, by_halves.
  split; intros all i bound; specialize (all i bound);
    destruct (coordinate_halves m i x y bound) as [plus minus];
    destruct strict; cbn [low high key slack margin] in *; lia.
Qed.

Section WithSettings.
Context (use : settings) (one_positive : 0 < one use) (fine_positive : 0 < fine use).

(** ** What a table promises *)

Definition place (n : nat) (k : list Z) (i : nat) : R := IZR (one use) * point n (reals k) i.

Definition is_accurate (n : nat) (error : Z) (xy : row * row) : Prop :=
  length (joined xy) = (2 ^ n)%nat /\
  forall i, (i < 2 ^ n)%nat -> near error (coordinate n i xy) (place n (joined xy) i).

Definition is_accurate_table (n : nat) (t : table) : Prop :=
  0 <= snd t /\ forall xy, In xy (fst t) -> is_accurate n (snd t) xy.

Definition in_bounds (n : nat) (b c : nat -> Z) (k : list Z) : Prop :=
  length k = (2 ^ n)%nat /\ forall i, (i < 2 ^ n)%nat -> (IZR (b i) <= place n k i <= IZR (c i))%R.

Definition is_table (n : nat) (part : share) (b c : nat -> Z) (t : table) : Prop :=
  is_accurate_table n t /\
  forall k, in_bounds n b c k -> weight part n k <> 0 -> copies joined (fst t) k = 1.

Definition can_divide_below (n : nat) : Prop :=
  forall m i, (m < n)%nat -> (i < 2 ^ m)%nat -> 0 < D_low use m i.

Lemma place_halves m k1 k2 i : length k1 = (2 ^ m)%nat -> (i < 2 ^ m)%nat ->
  (place (S m) (k1 ++ k2) i = place m k1 i + D m i * place m k2 i /\
   place (S m) (k1 ++ k2) (2 ^ m + i) = place m k1 i - D m i * place m k2 i)%R.
Proof.
  intros size low. unfold place. rewrite point_pair_high, point_pair_low by assumption.
  split; ring.
Qed.

(** ** From two tables to their pairs *)

Lemma halves_spec make m part b c first second : can_divide_below (S m) ->
  (forall part b c, is_table m part b c (make part b c)) ->
  halves use make m part b c = (first, second) ->
  is_accurate_table m first /\ is_accurate_table m second /\
  forall k, in_bounds (S m) b c k -> weight part (S m) k <> 0 ->
    total (fst first) (fun x => copies (fun y => joined x ++ joined y) (fst second) k) = 1.
Proof.
  intros divisors makes [= <- <-]. split; [apply makes|]. split; [apply makes|].
  intros k [(k1 & k2 & -> & size1 & size2)%split_halves inside].
  intros [weight1 weight2]%halves_have_weight; [|assumption]. rewrite by_halves in inside.
  set (first := make part _ _). set (second := make (share_of_Y part) _ _).
  assert (once_in_X : copies joined (fst first) k1 = 1).
  { apply makes; [|assumption]. split; [assumption|]. intros i low. specialize (inside i low).
    destruct (place_halves m k1 k2 i size1 low) as [plus minus].
    pose proof (floor_spec (b i + b (2 ^ m + i)%nat) 2 eq_refl) as floor.
    pose proof (ceiling_spec (c i + c (2 ^ m + i)%nat) 2 eq_refl) as ceiling.
    rewrite plus_IZR in floor, ceiling. simpl IZR in *. lra. }
  assert (once_in_Y : copies joined (fst second) k2 = 1).
  { apply makes; [|assumption]. split; [assumption|]. intros i low. specialize (inside i low).
    destruct (place_halves m k1 k2 i size1 low) as [plus minus].
    assert (limit : forall u v, ((IZR u - IZR v) / 2 <=
                                 D m i * IZR (over_D use m i (divide_up (u - v) 2)))%R).
    { intros u v. eapply Rle_trans; [|apply over_D_spec; auto].
      pose proof (ceiling_spec (u - v) 2 eq_refl) as ceiling. rewrite minus_IZR in ceiling. lra. }
    pose proof (limit (c (2 ^ m + i)%nat) (b i)) as downwards.
    pose proof (limit (c i) (b (2 ^ m + i)%nat)) as upwards.
    rewrite opp_IZR. split; apply (Rmult_le_reg_l _ _ _ (D_positive m i low)); lra. }
  rewrite <- once_in_X. apply total_ext. intros x [size _]%makes.
  destruct (same_spec (joined x) k1) as [->|other].
  - etransitivity; [|exact once_in_Y]. apply total_ext. intros y _.
    destruct (same_spec (k1 ++ joined y) (k1 ++ k2)) as [equal%app_inv_head|different],
      (same_spec (joined y) k2); congruence.
  - apply total_zero. intros y _.
    destruct (same_spec (joined x ++ joined y) (k1 ++ k2)) as [equal|_]; [|reflexivity].
    apply app_same_length in equal; congruence.
Qed.

Lemma as_X_spec m t x : is_accurate_table m t -> In x (fst (as_X m t)) ->
  length (entries x) = (2 ^ m)%nat /\
  forall i, (i < 2 ^ m)%nat -> near (snd (as_X m t)) (number i x) (place m (entries x) i).
Proof.
  intros [_ accurate] (xy & -> & [size close]%accurate)%in_convert. split; [assumption|].
  intros i low. unfold number. cbn [numbers].
  rewrite unpack_spec, (map_nth (fun f => f xy) _ (fun _ => 0)). now apply close.
Qed.

Lemma as_Y_spec m t y : is_accurate_table m t -> In y (fst (as_Y use m t)) ->
  length (entries y) = (2 ^ m)%nat /\
  forall i, (i < 2 ^ m)%nat ->
    near (snd (as_Y use m t)) (number i y) (D m i * place m (entries y) i).
Proof.
  intros [_ accurate] (xy & -> & member)%in_convert.
  destruct (accurate xy member) as [size close]. split; [assumption|].
  intros i low. assert (listed : In i (seq 0 (2 ^ m))) by (apply in_seq; lia).
  unfold number, as_Y, columns. cbn [numbers snd].
  rewrite unpack_spec, map_map, nth_of_seq by assumption.
  apply times_D_spec; [assumption..|now apply close| |].
  - etransitivity; [|apply largest_spec, member]. cbv beta.
    etransitivity; [|apply largest_spec, in_map, listed]. reflexivity.
  - now apply (largest_spec (fun i => D_high use m i - D_low use m i)).
Qed.

Lemma error_of_Y m t : 0 <= snd t -> 0 <= snd (as_Y use m t).
Proof.
  intros sign. unfold as_Y, divide_up. cbn [snd]. set (product := largest _ _ * largest _ _).
  assert (product_sign : 0 <= product) by (apply Z.mul_nonneg_nonneg; apply largest_spec).
  assert (quotient : - product / fine use <= 0) by (apply Z.div_le_upper_bound; lia). lia.
Qed.

Lemma rows_spec make m part b c first second X x_error Y y_error : can_divide_below (S m) ->
  (forall part b c, is_table m part b c (make part b c)) ->
  halves use make m part b c = (first, second) ->
  as_X m first = (X, x_error) -> as_Y use m second = (Y, y_error) ->
  0 <= x_error + y_error /\
  (forall x y, In x X -> In y Y -> is_accurate (S m) (x_error + y_error) (x, y)) /\
  forall k, in_bounds (S m) b c k -> weight part (S m) k <> 0 ->
    total X (fun x => copies (fun y => joined (x, y)) Y k) = 1.
Proof.
  intros divisors makes (first_ok & second_ok & once)%halves_spec; try assumption.
  intros X_is Y_is. split; [|split].
  - pose proof (error_of_Y m second (proj1 second_ok)) as sign. rewrite Y_is in sign.
    injection X_is as _ <-. apply Z.add_nonneg_nonneg; [apply first_ok|exact sign].
  - intros x y in_X in_Y.
    pose proof (as_X_spec m first x first_ok) as x_ok. rewrite X_is in x_ok.
    pose proof (as_Y_spec m second y second_ok) as y_ok. rewrite Y_is in y_ok.
    destruct (x_ok in_X) as [x_size x_close], (y_ok in_Y) as [y_size y_close].
    unfold is_accurate, joined. cbn [fst snd] in *. split; [rewrite app_length, double_size; lia|].
    apply by_halves. intros i low. specialize (x_close i low). specialize (y_close i low).
    destruct (coordinate_halves m i x y low) as [-> ->].
    destruct (place_halves m _ (entries y) i x_size low) as [-> ->].
    unfold near in *. push_IZR. lra.
  - intros k inside heavy. rewrite <- (once k inside heavy).
    injection X_is as <- _. injection Y_is as <- _.
    rewrite total_convert. apply total_ext. intros x _. unfold copies. now rewrite total_convert.
Qed.

(** ** Tables at every level *)

Lemma pairs_in_bounds_match m b c error x y : 0 <= error -> is_accurate (S m) error (x, y) ->
  in_bounds (S m) b c (joined (x, y)) -> matches false (box_axes m b c error) x y = true.
Proof.
  intros sign [_ close] [_ inside]. apply box_axes_spec; [assumption|]. intros i bound.
  specialize (close i bound). specialize (inside i bound). unfold near in close.
  split; apply le_IZR; push_IZR; lra.
Qed.

Lemma needed_keeps_copies part n pairs k : weight part n k <> 0 ->
  copies joined (needed part n pairs) k = copies joined pairs k.
Proof.
  intros heavy%Z.eqb_neq. unfold copies, needed. rewrite total_keep. apply total_ext. intros xy _.
  destruct (same_spec (joined xy) k) as [->|_]; [now rewrite heavy|now destruct (negb _)].
Qed.

Lemma bottom_table part b c : is_table 0 part b c (tabulate use 0 part b c).
Proof.
  split; [split; [reflexivity|]|]; cbn [tabulate fst snd].
  - intros xy (t & -> & _)%in_keep%in_convert. split; [reflexivity|]. intros i ->%Nat.lt_1_r.
    unfold near, place. rewrite point_bottom. unfold reals. cbn. rewrite mult_IZR. lra.
  - intros k [size inside] heavy. destruct k as [|t [|t' rest]]; try discriminate size.
    destruct (inside O Nat.lt_0_1) as [above below]. unfold place in above, below.
    rewrite point_bottom in above, below. unfold reals in above, below. cbn [nth] in above, below.
    rewrite <- mult_IZR in above, below. apply le_IZR in above, below.
    rewrite needed_keeps_copies by assumption. unfold copies. rewrite total_convert.
    apply copies_of_integers. split; [|now apply Z.div_le_lower_bound].
    enough (negated : - t <= - b O / one use) by (unfold divide_up; lia).
    apply Z.div_le_lower_bound; lia.
Qed.

Theorem tabulate_spec n : can_divide_below n ->
  forall part b c, is_table n part b c (tabulate use n part b c).
Proof.
  induction n as [|m IH]; intros divisors part b c; [apply bottom_table|].
  assert (lower : can_divide_below m) by (intros j i below; apply divisors; lia).
  cbn [tabulate]. destruct (halves _ _ _ _ _ _) as [first second] eqn:halves_are.
  destruct (as_X m first) as [X x_error] eqn:X_is.
  destruct (as_Y use m second) as [Y y_error] eqn:Y_is.
  destruct (rows_spec _ _ _ _ _ _ _ _ _ _ _ divisors (IH lower) halves_are X_is Y_is)
    as (sign & accurate & once).
  split; [split; [assumption|]|]; cbn [fst snd].
  - intros [x y] [in_X in_Y]%in_keep%listed_pairs_come_from_the_rows. now apply accurate.
  - intros k inside heavy. rewrite needed_keeps_copies, <- (once k inside heavy) by assumption.
    unfold copies. rewrite list_matches_spec.
    apply total_ext. intros x in_X. apply total_ext. intros y in_Y.
    destruct (same_spec (joined (x, y)) k) as [<-|_]; [|now destruct (matches _ _ _ _)].
    rewrite pairs_in_bounds_match; auto.
Qed.

End WithSettings.
