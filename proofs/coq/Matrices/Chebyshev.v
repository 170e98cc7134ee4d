(** * P_d is a monic integer polynomial, and the zeta_k are its roots

    P_d takes 2 cos t to 2 cos (d t). So the addition formula for the cosine gives the recurrence
    P_(d+2) = x P_(d+1) - P_d, from which we read off the coefficients. *)

From Coq Require Import Reals ZArith QArith List Lia Lra.
From Frolov Require Import Definitions Basics Matrices.Summation.
Import ListNotations.
Open Scope R_scope.

(** ** The coefficients *)

Definition times_x (f : nat -> Z) (j : nat) : Z := match j with O => 0%Z | S i => f i end.

(** The coefficient of x^j in P_d. *)
Fixpoint chebyshev (d j : nat) : Z :=
  match d with
  | 0%nat => if (j =? 0)%nat then 2 else 0
  | 1%nat => if (j =? 1)%nat then 1 else 0
  | S (S e as next) => times_x (chebyshev next) j - chebyshev e j
  end%Z.

Lemma chebyshev_recurrence d j :
  chebyshev (S (S d)) j = (times_x (chebyshev (S d)) j - chebyshev d j)%Z.
Proof. reflexivity. Qed.

Lemma two_step_induction (holds : nat -> Prop) :
  holds 0%nat -> holds 1%nat -> (forall d, holds d -> holds (S d) -> holds (S (S d))) ->
  forall d, holds d.
Proof.
  intros zero one next d. enough (both : holds d /\ holds (S d)) by apply both.
  induction d as [|d [here there]]; auto.
Qed.

Lemma chebyshev_degree d : forall j, (d < j)%nat -> chebyshev d j = 0%Z.
Proof.
  induction d as [| |d IH IH_next] using two_step_induction; intros [|j] above; try lia.
  - reflexivity.
  - destruct j; [lia|reflexivity].
  - rewrite chebyshev_recurrence. unfold times_x. now rewrite IH, IH_next by lia.
Qed.

Lemma chebyshev_monic d : chebyshev (S d) (S d) = 1%Z.
Proof.
  induction d as [|d IH]; [reflexivity|].
  rewrite chebyshev_recurrence. unfold times_x. now rewrite IH, chebyshev_degree by lia.
Qed.

Lemma cosine_recurrence d t :
  cos (INR (S (S d)) * t) = 2 * cos t * cos (INR (S d) * t) - cos (INR d * t).
Proof.
  replace (INR (S (S d)) * t) with (INR (S d) * t + t) by (rewrite !S_INR; ring).
  replace (INR d * t) with (INR (S d) * t - t) by (rewrite S_INR; ring).
  rewrite cos_plus, cos_minus. ring.
Qed.

Lemma chebyshev_at_cosine t d : forall terms, (d < terms)%nat ->
  sum terms (fun j => IZR (chebyshev d j) * (2 * cos t) ^ j) = 2 * cos (INR d * t).
Proof.
  induction d as [| |d IH IH_next] using two_step_induction; intros terms enough_terms.
  - rewrite (sum_single_term 0); [|assumption|].
    + simpl. rewrite Rmult_0_l, cos_0. ring.
    + intros [|j] _ other; [lia|simpl; ring].
  - rewrite (sum_single_term 1); [|assumption|].
    + simpl. rewrite !Rmult_1_l. ring.
    + intros [|[|j]] _ other; try lia; simpl; ring.
  - set (x := 2 * cos t) in *.
    assert (shifted : sum terms (fun j => IZR (times_x (chebyshev (S d)) j) * x ^ j) =
                      x * (2 * cos (INR (S d) * t))).
    { destruct terms as [|fewer]; [lia|].
      rewrite sum_first_term, <- (IH_next fewer), <- sum_scale by lia.
      cbn [times_x pow]. rewrite Rmult_0_l, Rplus_0_l. apply sum_ext. intros j _. ring. }
    transitivity (x * (2 * cos (INR (S d) * t)) + -1 * (2 * cos (INR d * t))).
    + rewrite <- shifted, <- (IH terms), <- sum_scale, <- sum_plus by lia.
      apply sum_ext. intros j _. rewrite chebyshev_recurrence, minus_IZR. ring.
    + rewrite cosine_recurrence. unfold x. ring.
Qed.

Theorem P_is_monic_with_integer_coefficients : forall d, (1 <= d)%nat ->
  exists lower : list Z, length lower = d /\
    forall x, -2 <= x <= 2 -> P d x = value (map inject_Z (lower ++ [1%Z])) x.
Proof.
  intros d positive_degree. exists (map (chebyshev d) (seq 0 d)).
  split; [now rewrite map_length, seq_length|]. intros x range.
  assert (all : map (chebyshev d) (seq 0 d) ++ [1%Z] = map (chebyshev d) (seq 0 (S d))).
  { rewrite seq_S, map_app. destruct d as [|d]; [lia|].
    cbn [map Nat.add]. now rewrite chebyshev_monic. }
  unfold P, value. rewrite all, !map_length, seq_length, <- (chebyshev_at_cosine _ d (S d)) by lia.
  apply sum_ext. intros j bound. f_equal.
  - change 0%Q with (inject_Z 0). rewrite <- (chebyshev_degree d (S d)) by lia.
    rewrite !map_nth, seq_nth by assumption. unfold Q2R. simpl. field.
  - rewrite cos_acos by lra. f_equal. field.
Qed.

(** ** The roots *)

Definition zeta_angle (d k : nat) : R := PI * (2 * INR (k + 1) - 1) / (2 * INR d).

Lemma zeta_as_cosine d k : zeta d k = 2 * cos (zeta_angle d k).
Proof. reflexivity. Qed.

Lemma zeta_angle_times_degree d k : (k < d)%nat -> INR d * zeta_angle d k = INR k * PI + PI / 2.
Proof.
  intros bound. unfold zeta_angle. rewrite plus_INR. simpl. field. apply not_0_INR. lia.
Qed.

Lemma zeta_angle_range d k : (k < d)%nat -> 0 < zeta_angle d k < PI.
Proof.
  intros bound. pose proof (zeta_angle_times_degree d k bound) as cleared.
  apply le_INR in bound. rewrite S_INR in bound.
  pose proof (pos_INR k) as least. pose proof PI_RGT_0 as pi.
  split; apply (Rmult_lt_reg_l (INR d)); nra.
Qed.

Lemma zeta_range d k : (k < d)%nat -> -2 < zeta d k < 2.
Proof.
  intros range%zeta_angle_range. rewrite zeta_as_cosine.
  assert (above : cos PI < cos (zeta_angle d k)) by (apply cos_decreasing_1; lra).
  assert (below : cos (zeta_angle d k) < cos 0) by (apply cos_decreasing_1; lra).
  rewrite cos_PI in above. rewrite cos_0 in below. lra.
Qed.

(** The arc cosine recovers k from zeta_k. *)
Lemma acos_of_zeta d k : (k < d)%nat -> INR d * acos (zeta d k / 2) = INR k * PI + PI / 2.
Proof.
  intros bound. pose proof (zeta_angle_range d k bound) as range.
  replace (zeta d k / 2) with (cos (zeta_angle d k)) by (rewrite zeta_as_cosine; field).
  rewrite acos_cos by lra. now apply zeta_angle_times_degree.
Qed.

Lemma zeta_is_injective d k l : (k < d)%nat -> (l < d)%nat -> zeta d k = zeta d l -> k = l.
Proof.
  intros angle_k%acos_of_zeta angle_l%acos_of_zeta same. rewrite same in angle_k.
  pose proof PI_RGT_0 as pi. apply INR_eq. nra.
Qed.

Theorem roots_of_P : forall d, (1 <= d)%nat ->
  NoDup (map (zeta d) (seq 0 d)) /\
  forall k, (k < d)%nat -> -2 < zeta d k < 2 /\ P d (zeta d k) = 0.
Proof.
  intros d _. split.
  - apply (NoDup_nth _ (zeta d 0)). rewrite map_length, seq_length. intros k l bound_k bound_l.
    rewrite !map_nth, !seq_nth by assumption. now apply zeta_is_injective.
  - intros k bound. split; [now apply zeta_range|].
    unfold P. rewrite acos_of_zeta, cos_eq_0_1; [ring| |assumption].
    exists (Z.of_nat k). now rewrite <- INR_IZR_INZ.
Qed.
