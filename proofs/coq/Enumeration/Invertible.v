(** * A_n is invertible

    The halves of A_(n+1) (x1; x2) are A_n x1 + D_n A_n x2 and A_n x1 - D_n A_n x2. Their sum
    gives A_n x1, and their difference gives A_n x2, as D_n is positive. *)

From Coq Require Import Reals List Lia Lra.
From Frolov Require Import Definitions Basics.
Open Scope R_scope.

Lemma point_stack_first n x1 x2 i : point n (stack (2 ^ n) x1 x2) i = point n x1 i.
Proof.
  apply point_ext. intros j low. now apply stack_low.
Qed.

Lemma point_stack_second n x1 x2 i :
  point n (second_half n (stack (2 ^ n) x1 x2)) i = point n x2 i.
Proof.
  apply point_ext. intros j _. apply stack_high.
Qed.

Theorem A_is_injective : forall n x y,
  agree (2 ^ n) (point n x) (point n y) -> agree (2 ^ n) x y.
Proof.
  induction n as [|n IH]; intros x y same.
  - intros i bound. specialize (same i bound). rewrite !point_bottom in same.
    now replace i with O by (simpl in bound; lia).
  - assert (same_halves : forall i, (i < 2 ^ n)%nat ->
      point n x i = point n y i /\ point n (second_half n x) i = point n (second_half n y) i).
    { intros i low. destruct (proj1 (by_halves n _) same i low) as [same_low same_high].
      rewrite !point_low in same_low by assumption. rewrite !point_high in same_high.
      pose proof (D_positive n i low) as positive. split; nra. }
    unfold agree. apply by_halves. intros i low. split.
    + apply (IH x y); [|assumption]. intros j bound. now apply same_halves.
    + apply (IH (second_half n x) (second_half n y)); [|assumption].
      intros j bound. now apply same_halves.
Qed.

Theorem A_is_onto : forall n y, exists x, agree (2 ^ n) (point n x) y.
Proof.
  induction n as [|n IH]; intros y.
  - exists y. intros i bound. rewrite point_bottom. f_equal. simpl in bound. lia.
  - destruct (IH (rho n y)) as [x1 first].
    destruct (IH (fun i => (y i - y (2 ^ n + i)%nat) / (2 * D n i))) as [x2 second].
    exists (stack (2 ^ n) x1 x2). unfold agree. apply by_halves. intros i low.
    rewrite point_low, point_high, point_stack_first, point_stack_second by assumption.
    rewrite first, second by assumption. unfold rho.
    pose proof (D_positive n i low) as positive. split; field; lra.
Qed.

Lemma reals_injective d k k' :
  length k = d -> length k' = d -> agree d (reals k) (reals k') -> k = k'.
Proof.
  intros size size' same. apply (nth_ext _ _ 0%Z 0%Z); [congruence|].
  intros i bound. apply eq_IZR, same. lia.
Qed.

Corollary same_point_same_vector n k k' : length k = (2 ^ n)%nat -> length k' = (2 ^ n)%nat ->
  agree (2 ^ n) (point n (reals k)) (point n (reals k')) -> k = k'.
Proof.
  intros size size' same%A_is_injective. now apply (reals_injective (2 ^ n)).
Qed.
