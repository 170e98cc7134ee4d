(** * Algorithm 1 lists each vector of P_n(b, c) once

    In dimension 1 the set is a range of integers. Above that, Theorem 3.5 makes it two nested
    loops. *)

From Coq Require Import Reals ZArith List Lia Lra.
From Flocq Require Import Raux.
From Frolov Require Import Definitions Basics Listing Splitting.
Import ListNotations.
Open Scope R_scope.

Lemma in_integers_between b c k : In k (integers_between b c) <-> b <= IZR k <= c.
Proof.
  unfold integers_between. rewrite in_map_iff.
  transitivity (Zceil b <= k <= Zfloor c)%Z; split.
  - intros (j & <- & range%in_seq). lia.
  - intros range. exists (Z.to_nat (k - Zceil b)). rewrite in_seq. lia.
  - intros [above%IZR_le below%IZR_le].
    pose proof (Zceil_ub b) as ceiling. pose proof (Zfloor_lb c) as floor. lra.
  - intros [above below]. split; [now apply Zceil_glb|now apply Zfloor_lub].
Qed.

Lemma integers_between_distinct b c : NoDup (integers_between b c).
Proof.
  apply NoDup_map_injective; [apply seq_NoDup|]. intros j j' _ _. lia.
Qed.

Lemma points_bottom b c k : points 0 b c k <-> exists k0, [k0] = k /\ b O <= IZR k0 <= c O.
Proof.
  split.
  - intros [size inside]. destruct k as [|k0 [|k1 rest]]; try discriminate size.
    specialize (inside O Nat.lt_0_1). rewrite point_bottom in inside. now exists k0.
  - intros (k0 & <- & between). split; [reflexivity|].
    intros i ->%Nat.lt_1_r. now rewrite point_bottom.
Qed.

Theorem algorithm_1_is_correct : forall n b c, lists_exactly (algorithm_1 n b c) (points n b c).
Proof.
  induction n as [|n IH]; intros b c; cbn [algorithm_1].
  - split.
    + apply NoDup_map_injective; [apply integers_between_distinct|]. congruence.
    + intros k. rewrite in_map_iff, points_bottom. now setoid_rewrite in_integers_between.
  - eapply lists_exactly_ext; [intros k; symmetry; apply theorem_3_5|].
    apply (lists_exactly_pairs (2 ^ n)).
    + apply IH.
    + now intros k1 [size _].
    + intros k1 _. apply IH.
Qed.
