(** * The doubles for the diagonal

    [diagonal_floats] rounds the middle of a ball that is checked to hold 120 bits. The entries of
    D_n are at least 2^-n, so nothing underflows, and 100 bits are enough for [is_entry].

    Its two halves are independent. At a power of two the double below is nearer than 1.01 u, so
    the relative error alone would not put the entry between the neighbours of its double. *)

From Coq Require Import Reals ZArith Lia Lra.
From Flocq Require Import Core.
From Frolov Require Import Definitions Basics Rounding.
Open Scope R_scope.

(** ** The entries are not tiny *)

(** Each level takes a square root, which divides the distance from 2 by less than 4. *)
Lemma xi_away_from_two n k : (k < 2 ^ n)%nat -> Rabs (xi n k) <= 2 - / 2 ^ n * / 2 ^ n.
Proof.
  revert k. induction n as [|n IH].
  - intros k _. rewrite xi_bottom, Rabs_R0. simpl. lra.
  - apply by_halves. intros k low. specialize (IH k low). apply Rabs_le_inv in IH.
    pose proof (D_positive n k low) as positive. pose proof (D_squared n k low) as squared.
    rewrite xi_high, Rabs_Ropp by assumption. fold (D n k). rewrite Rabs_pos_eq by lra.
    replace (/ 2 ^ S n * / 2 ^ S n) with (/ 2 ^ n * / 2 ^ n / 4)
      by (simpl; field; apply pow_nonzero; lra).
    pose proof (Rle_0_sqr (D n k - 2)) as tangent. unfold Rsqr in tangent. lra.
Qed.

Lemma D_at_least n k : (k < 2 ^ n)%nat -> bpow radix2 (- Z.of_nat n) <= D n k.
Proof.
  intros low. rewrite bpow_opp, bpow_powerRZ, <- pow_powerRZ. change (IZR radix2) with 2.
  pose proof (Rabs_le_inv _ _ (xi_away_from_two n k low)) as away.
  apply Rsqr_incr_0_var; [|now apply Rlt_le, D_positive].
  unfold Rsqr. rewrite D_squared by assumption. lra.
Qed.

(** ** Rounding an accurate value *)

Lemma gap_is_relative x : 0 <= x -> x * roundoff < ulp radix2 binary64 x.
Proof.
  intros nonnegative. rewrite roundoff_is_a_power, <- (Rabs_pos_eq x nonnegative) at 1.
  apply (ulp_FLT_gt radix2 (-1074) 53).
Qed.

Lemma nearest_is_entry Di middle :
  bpow radix2 (-1000) <= Di -> Rabs (middle - Di) <= Di / 2 ^ 100 -> is_entry (fl middle) Di.
Proof.
  intros large accurate%Rabs_le_inv.
  pose proof (bpow_gt_0 radix2 (-1022)) as normal_positive.
  assert (margin : 4 * bpow radix2 (-1022) <= Di).
  { apply Rle_trans with (2 := large). change 4 with (bpow radix2 2).
    rewrite <- bpow_plus. now apply bpow_le. }
  assert (rounded : Rabs (fl middle - middle) <= roundoff * middle).
  { rewrite <- (Rabs_pos_eq middle) at 3 by lra. apply fl_normal_error. rewrite Rabs_pos_eq; lra. }
  apply Rabs_le_inv in rounded. unfold roundoff in rounded.
  assert (down_positive : 0 < next_down middle).
  { apply (Rlt_le_trans _ _ _ normal_positive), pred_ge_gt.
    - auto with typeclass_instances.
    - now apply generic_format_FLT_bpow.
    - apply fl_double.
    - lra. }
  assert (gap_above : fl middle * roundoff < next_up middle - fl middle).
  { unfold next_up. rewrite succ_eq_pos by lra. ring_simplify. apply gap_is_relative. lra. }
  assert (gap_below : next_down middle * roundoff < fl middle - next_down middle).
  { rewrite <- (pred_plus_ulp radix2 binary64 (fl middle)) by (apply fl_double || lra).
    fold (next_down middle). ring_simplify. apply gap_is_relative. lra. }
  pose proof (below_midpoint middle) as upper_half.
  pose proof (above_midpoint middle) as lower_half.
  unfold is_entry. rewrite next_up_fl, next_down_fl. unfold roundoff in *.
  split; [apply Rabs_le|]; lra.
Qed.

Theorem diagonal_doubles : forall n i middle, (n <= 1000)%nat -> (i < 2 ^ n)%nat ->
  Rabs (middle - D n i) <= D n i / 2 ^ 100 -> is_entry (fl middle) (D n i).
Proof.
  intros n i middle shallow low. apply nearest_is_entry.
  apply Rle_trans with (2 := D_at_least n i low), bpow_le. lia.
Qed.
