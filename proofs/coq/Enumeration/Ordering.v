(** * The order of the roots (Section 3.1)

    sigma lists the roots so that the second half is the first half negated. It is a permutation
    because its first half gives 1, ..., 2^n and its second half mirrors them into the rest. *)

From Coq Require Import Reals List Permutation Lia Lra.
From Frolov Require Import Definitions Basics.
Open Scope R_scope.

Lemma sigma_is_onto n v : (1 <= v <= 2 ^ n -> exists k, k < 2 ^ n /\ sigma n k = v)%nat.
Proof.
  revert v. induction n as [|n IH]; intros v range.
  - exists O. simpl in *. lia.
  - rewrite double_size in *. cbn [sigma].
    destruct (le_dec v (2 ^ n)) as [small|large].
    + destruct (IH v) as (k & low & hit); [lia|].
      exists k. rewrite stack_low by assumption. lia.
    + destruct (IH (2 * 2 ^ n + 1 - v)%nat) as (k & low & hit); [lia|].
      exists (2 ^ n + k)%nat. rewrite stack_high. lia.
Qed.

(** 2^n values that cover 2^n distinct numbers have no room for a repeat. *)
Theorem sigma_is_a_permutation : forall n,
  Permutation (map (sigma n) (seq 0 (2 ^ n))) (seq 1 (2 ^ n)).
Proof.
  intros n. symmetry. apply NoDup_Permutation_bis.
  - apply seq_NoDup.
  - now rewrite map_length, !seq_length.
  - intros v range%in_seq. destruct (sigma_is_onto n v) as (k & bound & <-); [lia|].
    apply in_map, in_seq. lia.
Qed.

Theorem xi_are_the_roots : forall n k, (k < 2 ^ n)%nat -> xi n k = zeta (2 ^ n) (sigma n k - 1).
Proof.
  intros n k bound. destruct (sigma_range n k bound) as [least _].
  unfold zeta. now rewrite Nat.sub_add, INR_size.
Qed.

Theorem relations_between_levels : forall n k, (k < 2 ^ n)%nat ->
  xi (S n) (2 ^ n + k) = - xi (S n) k /\ xi (S n) k ^ 2 - 2 = xi n k.
Proof.
  intros n k low. split; [now apply xi_high|].
  pose proof (D_squared n k low) as square. unfold D in square. lra.
Qed.

Theorem diagonal_is_positive : forall n i, (i < 2 ^ n)%nat -> 0 < D n i.
Proof.
  exact D_positive.
Qed.
