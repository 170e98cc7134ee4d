(** * The degree of a real polynomial

    Just enough for irreducibility: degrees add in a product, and bound the number of roots. *)

From Coq Require Import Reals QArith List Lia Lra.
From Frolov Require Import Definitions.
Open Scope R_scope.

(** f is a x^d plus lower terms. Its degree is d when a is not 0. *)
Fixpoint leading (d : nat) (a : R) (f : R -> R) : Prop :=
  match d with
  | O => forall x, f x = a
  | S e => exists c g, leading e a g /\ forall x, f x = c + x * g x
  end.

Lemma leading_ext d a f g : leading d a f -> (forall x, g x = f x) -> leading d a g.
Proof.
  destruct d as [|d]; simpl.
  - intros constant same x. now rewrite same.
  - intros (c & rest & rest_leading & horner) same. exists c, rest. split; [assumption|].
    intros x. now rewrite same.
Qed.

Lemma leading_power d a : leading d a (fun x => a * x ^ d).
Proof.
  induction d as [|d IH]; simpl; [intros x; ring|].
  exists 0, (fun x => a * x ^ d). split; [assumption|intros x; ring].
Qed.

Lemma leading_scale t d a : forall f, leading d a f -> leading d (t * a) (fun x => t * f x).
Proof.
  induction d as [|d IH]; simpl.
  - intros f constant x. now rewrite constant.
  - intros f (c & rest & rest_leading & horner). exists (t * c), (fun x => t * rest x).
    split; [now apply IH|]. intros x. rewrite horner. ring.
Qed.

Lemma leading_plus_lower a b e : forall d f g, (e < d)%nat ->
  leading d a f -> leading e b g -> leading d a (fun x => f x + g x).
Proof.
  induction e as [|e IH]; intros [|d] f g lower; try lia.
  - intros (c & f' & f'_leading & f_horner) constant. exists (c + b), f'.
    split; [assumption|]. intros x. rewrite f_horner, constant. ring.
  - intros (c & f' & f'_leading & f_horner) (c' & g' & g'_leading & g_horner).
    exists (c + c'), (fun x => f' x + g' x). split; [apply IH; (assumption || lia)|].
    intros x. rewrite f_horner, g_horner. ring.
Qed.

Lemma leading_times a b e g d : leading e b g -> forall f, leading d a f ->
  leading (d + e) (a * b) (fun x => f x * g x).
Proof.
  intros g_leading. induction d as [|d IH]; intros f.
  - intros constant. apply (leading_ext _ _ _ _ (leading_scale a e b g g_leading)).
    intros x. now rewrite constant.
  - intros (c & rest & rest_leading & horner).
    apply (leading_ext _ _ (fun x => x * (rest x * g x) + c * g x));
      [|intros x; rewrite horner; ring].
    apply (leading_plus_lower _ (c * b) e); [lia| |now apply leading_scale].
    exists 0, (fun x => rest x * g x). split; [now apply IH|intros x; ring].
Qed.

(** ** Roots *)

Lemma divide_by_root t a d : forall f, leading (S d) a f ->
  exists quotient, leading d a quotient /\ forall x, f x = f t + (x - t) * quotient x.
Proof.
  induction d as [|d IH]; intros f (c & rest & rest_leading & horner).
  - exists rest. split; [assumption|]. intros x. rewrite !horner, !rest_leading. ring.
  - destruct (IH rest rest_leading) as (quotient & quotient_leading & divided).
    exists (fun x => rest t + x * quotient x). split; [now exists (rest t), quotient|].
    intros x. rewrite !horner, (divided x). ring.
Qed.

Lemma roots_are_few a roots : a <> 0 -> NoDup roots -> forall d f, leading d a f ->
  (forall x, In x roots -> f x = 0) -> (length roots <= d)%nat.
Proof.
  intros nonzero. induction 1 as [|t others new _ IH]; intros d f f_leading zero; simpl; [lia|].
  assert (at_t : f t = 0) by (apply zero; now left).
  destruct d as [|d]; [now rewrite f_leading in at_t|].
  destruct (divide_by_root t a d f f_leading) as (quotient & quotient_leading & divided).
  apply le_n_S, (IH d quotient quotient_leading). intros x other.
  assert (apart : x - t <> 0) by (intros ->%Rminus_diag_uniq; contradiction).
  specialize (divided x). rewrite at_t, zero in divided by now right.
  apply (Rmult_eq_reg_l (x - t)); [lra|assumption].
Qed.

(** ** Lists of coefficients *)

Lemma leading_sum c d : leading d (c d) (fun x => sum (S d) (fun j => c j * x ^ j)).
Proof.
  induction d as [|d IH]; [intros x; simpl; ring|].
  apply (leading_ext _ _ (fun x => c (S d) * x ^ S d + sum (S d) (fun j => c j * x ^ j))).
  - apply (leading_plus_lower _ (c d) d); [lia|apply leading_power|assumption].
  - intros x. apply Rplus_comm.
Qed.

Lemma sum_has_degree c j terms : (j < terms)%nat -> c j <> 0 ->
  exists d a, (j <= d)%nat /\ a <> 0 /\ leading d a (fun x => sum terms (fun i => c i * x ^ i)).
Proof.
  intros bound nonzero. induction bound as [|top bound (d & a & above & a_nonzero & lower)].
  - exists j, (c j). auto using leading_sum.
  - destruct (Req_dec (c top) 0) as [top_zero|top_nonzero].
    + exists d, a. repeat split; try assumption.
      apply (leading_ext _ _ _ _ lower). intros x. simpl. rewrite top_zero. ring.
    + exists top, (c top). split; [lia|]. auto using leading_sum.
Qed.

Lemma positive_degree f : is_not_constant f ->
  exists d a, (1 <= d)%nat /\ a <> 0 /\ leading d a (value f).
Proof.
  intros (j & positive & nonzero).
  assert (within : (j < length f)%nat).
  { apply Nat.nle_gt. intros beyond. rewrite nth_overflow in nonzero by assumption.
    apply nonzero, RMicromega.Q2R_0. }
  destruct (sum_has_degree (fun i => Q2R (nth i f 0%Q)) j _ within nonzero)
    as (d & a & above & has_degree).
  exists d, a. split; [lia|exact has_degree].
Qed.
