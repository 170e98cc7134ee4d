(** * What the join needs to know of binary64

    Rounding is monotone and fixes the doubles. It errs by a relative u, or by 2^-1075 where a
    product underflows. The step to the next double passes the exact result by that much. *)

From Coq Require Import Reals ZArith Lia Lra.
From Flocq Require Import Core Relative Plus_error.
From Frolov Require Import Definitions.
Open Scope R_scope.

Notation binary64 := (FLT_exp (-1074) 53).
Notation underflow := (bpow radix2 (-1075)).

#[export] Instance precision_positive : Prec_gt_0 53.
Proof. reflexivity. Qed.

Lemma roundoff_is_a_power : roundoff = bpow radix2 (-53).
Proof. unfold roundoff. simpl. lra. Qed.

Lemma roundoff_is_half_an_ulp : u_ro radix2 53 = roundoff.
Proof. unfold u_ro, roundoff. simpl. lra. Qed.

Lemma underflow_is_a_power : underflow = / 2 ^ 1075.
Proof. now rewrite pow_powerRZ, bpow_powerRZ. Qed.

Lemma least_double : bpow radix2 (-1074) = 2 * underflow.
Proof. exact (bpow_plus radix2 1 (-1075)). Qed.

Lemma Rabs_product_le a b most_a most_b :
  Rabs a <= most_a -> Rabs b <= most_b -> Rabs (a * b) <= most_a * most_b.
Proof. intros first second. rewrite Rabs_mult. apply Rmult_le_compat; auto using Rabs_pos. Qed.

(** ** Doubles *)

Lemma fl_double x : is_double (fl x).
Proof. apply generic_format_round; auto with typeclass_instances. Qed.

Lemma next_up_double x : is_double (next_up x).
Proof. apply generic_format_succ; [auto with typeclass_instances|apply fl_double]. Qed.

Lemma next_down_double x : is_double (next_down x).
Proof. apply generic_format_pred; [auto with typeclass_instances|apply fl_double]. Qed.

Lemma opposite_double x : is_double x -> is_double (- x).
Proof. apply generic_format_opp. Qed.

Lemma dyadic_double m e :
  (Z.abs m < 2 ^ 53)%Z -> (-1074 <= e)%Z -> is_double (IZR m * bpow radix2 e).
Proof. intros short large. apply generic_format_FLT. now exists (Float radix2 m e). Qed.

Lemma integer_double k : (Z.abs k < 2 ^ 53)%Z -> is_double (IZR k).
Proof. intros short. rewrite <- (Rmult_1_r (IZR k)). now apply (dyadic_double k 0). Qed.

(** ** Order *)

Lemma fl_exact x : is_double x -> fl x = x.
Proof. apply round_generic. auto with typeclass_instances. Qed.

Lemma fl_monotone x y : x <= y -> fl x <= fl y.
Proof. apply round_le; auto with typeclass_instances. Qed.

Lemma fl_below x y : is_double y -> x <= y -> fl x <= y.
Proof. apply round_le_generic; auto with typeclass_instances. Qed.

Lemma fl_above x y : is_double y -> y <= x -> y <= fl x.
Proof. apply round_ge_generic; auto with typeclass_instances. Qed.

Lemma fl_size x size : is_double size -> Rabs x <= size -> Rabs (fl x) <= size.
Proof. apply abs_round_le_generic; auto with typeclass_instances. Qed.

Lemma next_up_above x y : x <= y -> x <= next_up y.
Proof.
  intros order. apply (Rle_trans _ _ _ order), succ_round_ge_id; auto with typeclass_instances.
Qed.

Lemma next_down_below x y : y <= x -> next_down y <= x.
Proof. apply Rle_trans, pred_round_le_id; auto with typeclass_instances. Qed.

(** The code also steps from results that it has already rounded. *)
Lemma next_up_fl x : next_up (fl x) = next_up x.
Proof. unfold next_up. now rewrite (fl_exact _ (fl_double x)). Qed.

Lemma next_down_fl x : next_down (fl x) = next_down x.
Proof. unfold next_down. now rewrite (fl_exact _ (fl_double x)). Qed.

(** ** Errors *)

Lemma fl_error x : Rabs (fl x - x) <= roundoff * Rabs x + underflow.
Proof.
  destruct (error_N_FLT radix2 (-1074) 53 eq_refl (fun z => negb (Z.even z)) x)
    as (relative & absolute & small & tiny & _ & rounded).
  fold (u_ro radix2 53) in small. rewrite roundoff_is_half_an_ulp in small.
  rewrite least_double in tiny.
  replace (fl x - x) with (relative * x + absolute) by (unfold fl; rewrite rounded; ring).
  apply (Rle_trans _ _ _ (Rabs_triang _ _)), Rplus_le_compat; [|lra].
  apply Rabs_product_le; lra.
Qed.

Lemma fl_normal_error x : bpow radix2 (-1022) <= Rabs x -> Rabs (fl x - x) <= roundoff * Rabs x.
Proof.
  rewrite <- roundoff_is_half_an_ulp. now apply (relative_error_N_FLT radix2 (-1074) 53).
Qed.

(** A sum of doubles that underflows is exact. *)
Lemma sum_error x y size : is_double x -> is_double y -> Rabs (x + y) <= size ->
  Rabs (fl (x + y) - (x + y)) <= roundoff * size.
Proof.
  intros x_double y_double bounded.
  destruct (FLT_plus_error_N_ex radix2 (-1074) 53 (fun z => negb (Z.even z)) x y x_double y_double)
    as (relative & small & rounded).
  replace (fl (x + y) - (x + y)) with (relative * (x + y)) by (unfold fl; rewrite rounded; ring).
  apply Rabs_product_le; [|assumption].
  rewrite <- roundoff_is_half_an_ulp. apply (Rle_trans _ _ _ small), u_rod1pu_ro_le_u_ro.
Qed.

Lemma difference_error x y size : is_double x -> is_double y -> Rabs (x - y) <= size ->
  Rabs (fl (x - y) - (x - y)) <= roundoff * size.
Proof. intros x_double y_double. now apply sum_error, opposite_double. Qed.

(** So is the product of a double and an integer: both are multiples of 2^-1074. *)
Lemma multiple_error k x : is_double x ->
  Rabs (fl (IZR k * x) - IZR k * x) <= roundoff * Rabs (IZR k * x).
Proof.
  intros x_double.
  destruct (Rle_or_lt (bpow radix2 (-1022)) (Rabs (IZR k * x))) as [normal|subnormal].
  - now apply fl_normal_error.
  - assert (exact : is_double (IZR k * x)).
    { apply generic_format_FLT_FIX; [exact precision_positive| |].
      - apply Rlt_le, (Rlt_trans _ _ _ subnormal). now apply bpow_lt.
      - apply generic_format_FIX_FLT, FIX_format_generic in x_double.
        destruct x_double as [[m e] -> exponent].
        apply generic_format_FIX. exists (Float radix2 (k * m) e); [|exact exponent].
        unfold F2R. cbn [Fnum Fexp]. rewrite mult_IZR. ring. }
    rewrite (fl_exact _ exact), Rminus_diag_eq, Rabs_R0 by reflexivity.
    pose proof (Rabs_pos (IZR k * x)) as nonnegative. unfold roundoff. lra.
Qed.

(** ** How far a step goes: at least half of the gap that it crosses *)

Lemma below_midpoint x : x <= (fl x + next_up x) / 2.
Proof.
  apply round_N_le_le_midp with (choice := fun z => negb (Z.even z));
    [auto with typeclass_instances|apply fl_double|apply Rle_refl].
Qed.

Lemma above_midpoint x : (fl x + next_down x) / 2 <= x.
Proof.
  apply round_N_ge_ge_midp with (choice := fun z => negb (Z.even z));
    [auto with typeclass_instances|apply fl_double|apply Rle_refl].
Qed.

Lemma next_up_covers_underflow x y : 0 <= x <= y -> x + underflow <= next_up y.
Proof.
  intros order.
  assert (nonnegative : 0 <= fl y) by (apply fl_above; [apply generic_format_0|lra]).
  assert (gap : next_up y = fl y + ulp radix2 binary64 (fl y)) by now apply succ_eq_pos.
  assert (least_gap : 2 * underflow <= ulp radix2 binary64 (fl y)).
  { rewrite <- least_double, <- (ulp_FLT_0 radix2 (-1074) 53).
    apply ulp_le_pos; auto with typeclass_instances real. }
  pose proof (below_midpoint y) as midpoint. lra.
Qed.
