(** * The hypotheses can hold together

    One lattice point goes through the join: k = (1, 1), which is (1 + D, 1 - D), in the box
    [-3, 3]^2. What each theorem concludes is what the next one assumes. *)

From Coq Require Import Reals ZArith Lia Lra.
From Flocq Require Import Core.
From Frolov Require Import Definitions Basics.
From Frolov Require Import Rounding DiagonalDoubles Comparisons ErrorTable.
Open Scope R_scope.

(** Python rounds these constants, and the definitions do not. *)
Example constants_are_doubles :
  is_double (3 * roundoff) /\ is_double (4 * roundoff) /\ is_double (1 + 2 * roundoff).
Proof.
  replace (1 + 2 * roundoff) with (4503599627370497 * bpow radix2 (-52))
    by (unfold roundoff; simpl; lra).
  rewrite roundoff_is_a_power. repeat split; apply dyadic_double; lia.
Qed.

Section OnePoint.

Let Di := D 0 O.
Let Di' := fl Di.
Let x_box := half_box (-3 + -3) (3 + 3).
Let z_box := over_diagonal Di' (half_box (-3 - 3) (3 - -3)).
Let x' := fl 1.
Let y' := fl (1 * Di').
Let e := band 0 (fst (product_error (extent z_box) Di')).
Let outer := outer_box e (-3, 3).

Example entry_exists n i : (n <= 1000)%nat -> (i < 2 ^ n)%nat -> is_entry (fl (D n i)) (D n i).
Proof.
  intros shallow low. pose proof (D_positive n i low) as positive.
  apply diagonal_doubles, Rabs_le; [assumption..|lra].
Qed.

Example first_entry : is_entry Di' Di.
Proof. apply entry_exists; simpl; lia. Qed.

Example point_in_box : -3 <= 1 + Di * 1 <= 3 /\ -3 <= 1 - Di * 1 <= 3.
Proof.
  pose proof (D_squared 0 0 (size_positive 0)) as squared.
  rewrite xi_bottom in squared. fold Di in squared. nra.
Qed.

Example halves_are_listed : within x_box 1 /\ within z_box 1.
Proof. apply (boxes_of_the_halves _ _ _ _ _ _ _ _ first_entry); apply point_in_box. Qed.

Example x_is_stored : is_stored x' 1 (0, extent x_box).
Proof. apply (integers_as_X 1); [reflexivity|apply halves_are_listed]. Qed.

Example y_is_stored : is_stored y' (Di * 1) (product_error (extent z_box) Di').
Proof. apply (integers_as_Y 1); [apply fl_double|apply first_entry|apply halves_are_listed]. Qed.

Example pair_is_kept :
  Rabs (x' + y' - (1 + Di * 1)) <= e /\ within (query_range x' outer outer) y'.
Proof.
  destruct (band_and_verdicts _ _ _ _ _ _ _ _ (-3, 3) (-3, 3) x_is_stored y_is_stored)
    as (near & _ & kept & _).
  split; [exact near|exact (kept point_in_box)].
Qed.

Example pair_is_small :
  Rabs (x' + y') <= extent outer + roundoff * (extent outer + extent x_box).
Proof.
  destruct x_is_stored as (x_double & _ & x_size). destruct pair_is_kept as [near kept].
  pose proof (Rle_trans _ _ _ (Rabs_pos _) near) as nonnegative.
  assert (order : -3 <= 3) by lra.
  now apply (size_of_a_kept_pair _ _ _ _ _ _ _ _ x_double x_size nonnegative order order kept).
Qed.

Example pair_is_stored_as_X :
  is_stored (fl (x' + y')) (1 + Di * 1) (stored_error (extent outer) (extent x_box) e None).
Proof.
  apply (pairs_as_X x' y');
    [apply fl_double..|now left|apply pair_is_kept|apply pair_is_small].
Qed.

Example pair_is_stored_as_Y :
  is_stored (fl (fl (x' + y') * fl (D 1 O))) (D 1 O * (1 + Di * 1))
    (stored_error (extent outer) (extent x_box) e (Some (fl (D 1 O)))).
Proof.
  apply (pairs_as_Y x' y');
    [apply fl_double..|apply entry_exists; simpl; lia|now left|apply pair_is_kept|].
  apply pair_is_small.
Qed.

End OnePoint.

(** The strict tests can succeed too. *)

Example scan_can_be_sure : strictly_within (query_range 0 (-1, 1) (-1, 1)) 0.
Proof.
  rewrite query_range_is_rounded, Rmax_left, Rmin_left, !Rminus_0_r by lra.
  rewrite !fl_exact by now apply integer_double. simpl. lra.
Qed.

Example grid_can_be_sure :
  let g := grid_cell 0 1 32100 in (g (-1)%R < g 0%R < g 1%R)%Z.
Proof.
  unfold grid_cell. rewrite !Rminus_0_r, !Rmult_1_r.
  rewrite !(fl_exact (IZR _)) by now apply integer_double.
  rewrite !Rmax_left, !Rmin_left, !Ztrunc_IZR by lra. lia.
Qed.
