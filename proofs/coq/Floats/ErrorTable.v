(** * The error and the size of a stored table

    Each row is proved in two steps. The error is at most the formula of engines/bounds.md, in
    real numbers. The code's value is at least that formula, because each of its operations steps
    up; and the last step leaves room for a product that underflows. *)

From Coq Require Import Reals ZArith Lia Lra.
From Flocq Require Import Core.
From Frolov Require Import Definitions Rounding.
Open Scope R_scope.

Lemma roundoff_positive : 0 < roundoff.
Proof. unfold roundoff. lra. Qed.

Lemma within_extent box x : within box x -> Rabs x <= extent box.
Proof.
  destruct box as [b c]. intros [low high]. simpl.
  pose proof (Rmax_l (- b) c) as left_end. pose proof (Rmax_r (- b) c) as right_end.
  apply Rabs_le. lra.
Qed.

Lemma entry_nonnegative Di' Di : is_entry Di' Di -> 0 <= Di'.
Proof.
  intros [near _]. pose proof (Rabs_pos (Di' - Di)) as nonnegative. unfold roundoff in near. lra.
Qed.

(** ** The size of a pair that was kept

    The scan keeps a y' that equals a limit, and a limit may have been rounded outward. So the sums
    may leave the outer box, by the error of a limit. *)

Lemma limit_errors t x' B M : is_double t -> is_double x' -> Rabs t <= B -> Rabs x' <= M ->
  let slack := roundoff * (B + M) in
  - B <= t <= B /\ - slack <= fl (t - x') - (t - x') <= slack /\
  - slack <= fl (x' - t) - (x' - t) <= slack.
Proof.
  intros t_double x_double t_size%Rabs_le_inv x_size%Rabs_le_inv slack.
  split; [assumption|].
  split; apply Rabs_le_inv, difference_error; try assumption; apply Rabs_le; lra.
Qed.

Lemma outer_box_ends e b c : 0 <= e -> b <= c ->
  let B := extent (outer_box e (b, c)) in
  Rabs (next_down (b - e)) <= B /\ Rabs (next_up (c + e)) <= B.
Proof.
  intros nonnegative order.
  assert (proper : next_down (b - e) <= next_up (c + e))
    by (apply next_down_below, next_up_above; lra).
  split; apply within_extent; simpl; lra.
Qed.

Theorem size_of_a_kept_pair : forall x' y' M e b1 c1 b2 c2,
  is_double x' -> Rabs x' <= M -> 0 <= e -> b1 <= c1 -> b2 <= c2 ->
  let outer1 := outer_box e (b1, c1) in let outer2 := outer_box e (b2, c2) in
  within (query_range x' outer1 outer2) y' ->
  Rabs (x' + y') <= extent outer1 + roundoff * (extent outer1 + M) /\
  Rabs (x' - y') <= extent outer2 + roundoff * (extent outer2 + M).
Proof.
  intros x' y' M e b1 c1 b2 c2 x_double x_size nonnegative order1 order2 outer1 outer2 [low high].
  destruct (outer_box_ends e b1 c1 nonnegative order1) as [low1 high1].
  destruct (outer_box_ends e b2 c2 nonnegative order2) as [low2 high2].
  apply (limit_errors _ x' _ M) in low1, high1, low2, high2;
    auto using next_up_double, next_down_double.
  fold outer1 in low1, high1. fold outer2 in low2, high2.
  split; apply Rabs_le.
  - pose proof (Rle_trans _ _ _ (Rmax_l _ _) low) as above.
    pose proof (Rle_trans _ _ _ high (Rmin_l _ _)) as below. lra.
  - pose proof (Rle_trans _ _ _ (Rmax_r _ _) low) as above.
    pose proof (Rle_trans _ _ _ high (Rmin_r _ _)) as below. lra.
Qed.

(** ** Dimension 1 *)

Theorem integers_as_X : forall k box, (Z.abs k < 2 ^ 53)%Z -> within box (IZR k) ->
  is_stored (fl (IZR k)) (IZR k) (0, extent box).
Proof.
  intros k box short%integer_double inside. rewrite fl_exact by assumption.
  split; [assumption|]. split; [apply Rabs_le; lra|now apply within_extent].
Qed.

Theorem integers_as_Y : forall k box Di' Di,
  is_double Di' -> is_entry Di' Di -> within box (IZR k) ->
  Rabs (fl (IZR k * Di') - Di * IZR k) <= 3 * roundoff * Di' * Rabs (IZR k) /\
  is_stored (fl (IZR k * Di')) (Di * IZR k) (product_error (extent box) Di').
Proof.
  intros k box Di' Di entry_double entry k_size%within_extent.
  pose proof (entry_nonnegative _ _ entry) as nonnegative. destruct entry as [near _].
  assert (product : Rabs (IZR k * Di') = Rabs (IZR k) * Di')
    by now rewrite Rabs_mult, (Rabs_pos_eq Di').
  assert (error : Rabs (fl (IZR k * Di') - Di * IZR k) <= 3 * roundoff * Di' * Rabs (IZR k)).
  { pose proof (Rabs_le_inv _ _ (multiple_error k Di' entry_double)) as from_rounding.
    pose proof (Rabs_le_inv _ _ (Rabs_product_le _ _ _ _ near (Rle_refl (Rabs (IZR k)))))
      as from_entry.
    rewrite product in from_rounding. apply Rabs_le. lra. }
  assert (size : Rabs (IZR k) * Di' <= next_up (extent box * Di'))
    by now apply next_up_above, Rmult_le_compat_r.
  repeat split.
  - exact error.
  - apply fl_double.
  - apply next_up_above. unfold roundoff in *. lra.
  - apply fl_size; [apply next_up_double|now rewrite product].
Qed.

(** ** Higher dimensions *)

Lemma reach_is_enough B M :
  B + roundoff * (B + M) <= next_up (B + next_up (roundoff * next_up (B + M))).
Proof.
  apply next_up_above, Rplus_le_compat_l, next_up_above, Rmult_le_compat_l.
  - apply Rlt_le, roundoff_positive.
  - apply next_up_above, Rle_refl.
Qed.

Lemma sum_or_difference_error x' y' s' most : is_double x' -> is_double y' ->
  s' = x' + y' \/ s' = x' - y' -> Rabs s' <= most -> Rabs (fl s' - s') <= roundoff * most.
Proof. intros x_double y_double [-> | ->]; [now apply sum_error|now apply difference_error]. Qed.

Theorem pairs_as_X : forall x' y' s' t e B M, is_double x' -> is_double y' ->
  let reach := B + roundoff * (B + M) in
  s' = x' + y' \/ s' = x' - y' -> Rabs (s' - t) <= e -> Rabs s' <= reach ->
  Rabs (fl s' - t) <= e + roundoff * reach /\
  is_stored (fl s') t (stored_error B M e None).
Proof.
  intros x' y' s' t e B M x_double y_double reach form near%Rabs_le_inv bounded.
  pose proof (Rabs_le_inv _ _ (sum_or_difference_error _ _ _ _ x_double y_double form bounded))
    as from_sum.
  assert (error : Rabs (fl s' - t) <= e + roundoff * reach) by (apply Rabs_le; lra).
  repeat split.
  - exact error.
  - apply fl_double.
  - apply (Rle_trans _ _ _ error), next_up_above, Rplus_le_compat_l, next_up_above.
    apply Rmult_le_compat_l; [apply Rlt_le, roundoff_positive|apply reach_is_enough].
  - apply fl_size; [apply next_up_double|]. apply (Rle_trans _ _ _ bounded), reach_is_enough.
Qed.

(** Four errors: the band times D, and reach times D' times u, u (1 + u) and 1.01 u. *)
Lemma scaled_error s' t e reach Di' Di : is_entry Di' Di ->
  Rabs (s' - t) <= e -> Rabs s' <= reach -> Rabs (fl s' - s') <= roundoff * reach ->
  Rabs (fl (fl s' * Di') - Di * t) <=
  (1 + 2 * roundoff) * Di' * (e + 4 * roundoff * reach) + underflow.
Proof.
  intros entry near bounded rounded.
  pose proof (entry_nonnegative _ _ entry) as nonnegative. destruct entry as [entry_near _].
  assert (double_size : Rabs Di' <= Di') by (rewrite Rabs_pos_eq; lra).
  assert (entry_size : Rabs Di <= (1 + 2 * roundoff) * Di').
  { apply Rabs_le_inv in entry_near. apply Rabs_le. unfold roundoff in *. lra. }
  assert (product_size : Rabs (fl s' * Di') <= (1 + roundoff) * reach * Di').
  { apply Rabs_product_le; [|assumption].
    apply Rabs_le_inv in bounded, rounded. apply Rabs_le. lra. }
  pose proof (Rabs_le_inv _ _ (Rabs_product_le _ _ _ _ near entry_size)) as from_band.
  pose proof (Rabs_le_inv _ _ (Rabs_product_le _ _ _ _ rounded double_size)) as from_sum.
  pose proof (Rabs_le_inv _ _ (fl_error (fl s' * Di'))) as from_product.
  pose proof (Rabs_le_inv _ _ (Rabs_product_le _ _ _ _ bounded entry_near)) as from_entry.
  apply Rabs_le. unfold roundoff in *. lra.
Qed.

Lemma scaled_error_is_enough e reach reach' Di' : 0 <= e -> 0 <= reach <= reach' -> 0 <= Di' ->
  (1 + 2 * roundoff) * Di' * (e + 4 * roundoff * reach) + underflow <=
  next_up (next_up (Di' * (1 + 2 * roundoff)) * next_up (e + next_up (4 * roundoff * reach'))).
Proof.
  intros e_nonnegative order nonnegative. pose proof roundoff_positive as positive.
  apply next_up_covers_underflow. split.
  - apply Rmult_le_pos; nra.
  - apply Rmult_le_compat; [nra|nra| |].
    + apply next_up_above. lra.
    + apply next_up_above, Rplus_le_compat_l, next_up_above. nra.
Qed.

Theorem pairs_as_Y : forall x' y' s' t e B M Di' Di,
  is_double x' -> is_double y' -> is_entry Di' Di ->
  let reach := B + roundoff * (B + M) in
  s' = x' + y' \/ s' = x' - y' -> Rabs (s' - t) <= e -> Rabs s' <= reach ->
  Rabs (fl (fl s' * Di') - Di * t) <=
    (1 + 2 * roundoff) * Di' * (e + 4 * roundoff * reach) + / 2 ^ 1075 /\
  is_stored (fl (fl s' * Di')) (Di * t) (stored_error B M e (Some Di')).
Proof.
  intros x' y' s' t e B M Di' Di x_double y_double entry reach form near bounded.
  pose proof (sum_or_difference_error _ _ _ _ x_double y_double form bounded) as rounded.
  pose proof (scaled_error _ _ _ _ _ _ entry near bounded rounded) as error.
  pose proof (entry_nonnegative _ _ entry) as nonnegative.
  repeat split.
  - rewrite <- underflow_is_a_power. exact error.
  - apply fl_double.
  - apply (Rle_trans _ _ _ error), scaled_error_is_enough; [|split|assumption].
    + exact (Rle_trans _ _ _ (Rabs_pos _) near).
    + exact (Rle_trans _ _ _ (Rabs_pos _) bounded).
    + apply reach_is_enough.
  - apply fl_size; [apply next_up_double|].
    apply next_up_above, Rabs_product_le; [|rewrite Rabs_pos_eq; lra].
    apply next_up_above, fl_size; [apply next_up_double|].
    apply (Rle_trans _ _ _ bounded), reach_is_enough.
Qed.
