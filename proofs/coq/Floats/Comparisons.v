(** * Which pairs the join keeps, and which it is sure of

    Only monotonicity is used here: of rounding, for the boxes and the scan, and of the grid. *)

From Coq Require Import Reals ZArith Lia Lra.
From Flocq Require Import Core.
From Frolov Require Import Definitions Rounding.
Open Scope R_scope.

(** ** The boxes of X and Y *)

Lemma within_half_box b c x : b <= 2 * x <= c -> within (half_box b c) x.
Proof.
  intros [low%next_down_below high%next_up_above].
  split; [apply next_down_below|apply next_up_above]; lra.
Qed.

(** A product lies between its values at the two ends. *)
Lemma below_some_quotient least most Di z c : 0 < least <= Di -> Di <= most -> Di * z <= c ->
  z <= Rmax (c / least) (c / most).
Proof.
  intros lower upper bounded. apply Rmax_Rle.
  destruct (Rle_or_lt 0 z) as [nonnegative|negative]; [left|right].
  - apply Rmult_le_reg_r with least; [lra|]. field_simplify; nra.
  - apply Rmult_le_reg_r with most; [lra|]. field_simplify; nra.
Qed.

Lemma fl_max x y : Rmax (fl x) (fl y) = fl (Rmax x y).
Proof.
  destruct (Rle_or_lt x y) as [order|order%Rlt_le].
  - rewrite !Rmax_right; auto using fl_monotone.
  - rewrite !Rmax_left; auto using fl_monotone.
Qed.

Lemma fl_min x y : Rmin (fl x) (fl y) = fl (Rmin x y).
Proof.
  destruct (Rle_or_lt x y) as [order|order%Rlt_le].
  - rewrite !Rmin_left; auto using fl_monotone.
  - rewrite !Rmin_right; auto using fl_monotone.
Qed.

Lemma within_over_diagonal Di' Di box z :
  is_entry Di' Di -> within box (Di * z) -> within (over_diagonal Di' box) z.
Proof.
  destruct box as [b c]. intros (_ & lower & upper) [low high]. split.
  - rewrite fl_min, next_down_fl. apply next_down_below, Ropp_le_cancel.
    rewrite Ropp_Rmin, <- !Ropp_div. apply (below_some_quotient _ _ Di); lra.
  - rewrite fl_max, next_up_fl. now apply next_up_above, (below_some_quotient _ _ Di).
Qed.

Theorem boxes_of_the_halves : forall b1 c1 b2 c2 Di' Di x z, is_entry Di' Di ->
  b1 <= x + Di * z <= c1 -> b2 <= x - Di * z <= c2 ->
  within (half_box (b1 + b2) (c1 + c2)) x /\
  within (over_diagonal Di' (half_box (b1 - c2) (c1 - b2))) z.
Proof.
  intros b1 c1 b2 c2 Di' Di x z entry first second. split.
  - apply within_half_box. lra.
  - apply (within_over_diagonal _ _ _ _ entry), within_half_box. lra.
Qed.

(** ** The scan *)

Lemma query_range_is_rounded x' b1 c1 b2 c2 :
  query_range x' (b1, c1) (b2, c2) =
  (fl (Rmax (b1 - x') (x' - c2)), fl (Rmin (c1 - x') (x' - b2))).
Proof. now rewrite <- fl_max, <- fl_min. Qed.

Theorem comparison_adds_no_error : forall x' y' box1 box2, is_double y' ->
  (within box1 (x' + y') /\ within box2 (x' - y') -> within (query_range x' box1 box2) y') /\
  (strictly_within (query_range x' box1 box2) y' ->
   strictly_within box1 (x' + y') /\ strictly_within box2 (x' - y')).
Proof.
  intros x' y' [b1 c1] [b2 c2] y_double. rewrite query_range_is_rounded.
  unfold within, strictly_within. split.
  - intros inside. split.
    + apply fl_below, Rmax_lub; [assumption|lra..].
    + apply fl_above, Rmin_glb; [assumption|lra..].
  - intros [low high].
    assert (above_low : Rmax (b1 - x') (x' - c2) < y').
    { apply Rnot_le_lt. intros contrary%fl_above; [lra|assumption]. }
    assert (below_high : y' < Rmin (c1 - x') (x' - b2)).
    { apply Rnot_le_lt. intros contrary%fl_below; [lra|assumption]. }
    apply Rmax_Rlt in above_low. apply Rmin_Rgt in below_high. lra.
Qed.

(** ** The band *)

Lemma within_outer_box e box t' t :
  Rabs (t' - t) <= e -> within box t -> within (outer_box e box) t'.
Proof.
  destruct box as [b c]. intros near%Rabs_le_inv [low high].
  split; [apply next_down_below|apply next_up_above]; lra.
Qed.

Lemma within_inner_box e box t' t :
  Rabs (t' - t) <= e -> strictly_within (inner_box e box) t' -> strictly_within box t.
Proof.
  destruct box as [b c]. intros near%Rabs_le_inv [low high].
  pose proof (next_up_above _ _ (Rle_refl (b + e))) as raised.
  pose proof (next_down_below _ _ (Rle_refl (c - e))) as lowered.
  split; lra.
Qed.

Theorem band_and_verdicts : forall x' x ex Mx y' y ey My box1 box2,
  is_stored x' x (ex, Mx) -> is_stored y' y (ey, My) ->
  let e := band ex ey in
  Rabs (x' + y' - (x + y)) <= e /\ Rabs (x' - y' - (x - y)) <= e /\
  (within box1 (x + y) /\ within box2 (x - y) ->
   within (query_range x' (outer_box e box1) (outer_box e box2)) y') /\
  (strictly_within (query_range x' (inner_box e box1) (inner_box e box2)) y' ->
   strictly_within box1 (x + y) /\ strictly_within box2 (x - y)).
Proof.
  intros x' x ex Mx y' y ey My box1 box2
    (_ & x_near%Rabs_le_inv & _) (y_double & y_near%Rabs_le_inv & _) e.
  assert (sum_near : Rabs (x' + y' - (x + y)) <= e) by (apply next_up_above, Rabs_le; lra).
  assert (difference_near : Rabs (x' - y' - (x - y)) <= e) by (apply next_up_above, Rabs_le; lra).
  split; [assumption|]. split; [assumption|]. split.
  - intros [first second]. apply comparison_adds_no_error; [assumption|].
    split; eapply within_outer_box; eassumption.
  - intros sure. apply comparison_adds_no_error in sure as [first second]; [|assumption].
    split; eapply within_inner_box; eassumption.
Qed.

(** ** The grid *)

Lemma cell_monotone centre scale edge v w : 0 <= scale -> v <= w ->
  (grid_cell centre scale edge v <= grid_cell centre scale edge w)%Z.
Proof.
  intros nonnegative order.
  apply Ztrunc_le, Rle_min_compat_r, Rle_max_compat_r, fl_monotone.
  apply Rmult_le_compat_r, fl_monotone; lra.
Qed.

Theorem grid_adds_no_error : forall centre scale edge low high y', 0 <= scale ->
  let g := grid_cell centre scale edge in
  (forall v w, v <= w -> (g v <= g w)%Z) /\
  (low <= y' <= high -> (g low <= g y' <= g high /\ Z.abs (g y') <= Z.max (- g low) (g high))%Z) /\
  ((g low < g y' < g high \/ Z.abs (g y') < Z.min (- g low) (g high))%Z -> low < y' < high).
Proof.
  intros centre scale edge low high y' nonnegative g.
  assert (monotone : forall v w, v <= w -> (g v <= g w)%Z)
    by (intros v w; now apply cell_monotone).
  split; [assumption|]. split.
  - intros [above%monotone below%monotone]. lia.
  - intros apart. split; apply Rnot_le_lt; intros contrary%monotone; lia.
Qed.
