(** * The blocks that end at entry i

    Block (L, a) ends at entry a * 2^L. With i = 2^(r i) * p i, one block ends at i on each level
    up to r i, and none above. *)

From Coq Require Import Arith PArith Lia.
From Frolov Require Import Definitions Basics.
Local Open Scope nat_scope.

Lemma odd_part (i : positive) : exists h, Pos.to_nat i = (2 * h + 1) * 2 ^ factors_of_two i.
Proof.
  induction i as [half _|half [h IH]|]; cbn [factors_of_two Nat.pow].
  - exists (Pos.to_nat half). lia.
  - exists h. lia.
  - now exists 0.
Qed.

Lemma r_and_p i : 1 <= i -> exists h, p i = 2 * h + 1 /\ p i * 2 ^ r i = i.
Proof.
  intros positive. destruct (odd_part (Pos.of_nat i)) as [h factored].
  rewrite Nat2Pos.id in factored by lia. fold (r i) in factored.
  assert (odd : p i = 2 * h + 1).
  { pose proof (size_positive (r i)) as size. symmetry. apply Nat.div_unique with 0; lia. }
  exists h. now rewrite odd.
Qed.

(** The number of the block of level L that ends at i. *)
Definition ending_at (i L : nat) : nat := 2 ^ (r i - L) * p i.

Lemma ending_at_top i : ending_at i (r i) = p i.
Proof.
  unfold ending_at. rewrite Nat.sub_diag. apply Nat.mul_1_l.
Qed.

Lemma ending_at_below i L : L < r i -> ending_at i L = 2 * ending_at i (S L).
Proof.
  intros below. unfold ending_at. replace (r i - L) with (S (r i - S L)) by lia. simpl. lia.
Qed.

Lemma ending_at_ends i L : 1 <= i -> L <= r i -> ending_at i L * 2 ^ L = i.
Proof.
  intros positive below. destruct (r_and_p i positive) as (h & _ & factored).
  rewrite <- (Nat.sub_add L (r i)), Nat.pow_add_r in factored by assumption.
  unfold ending_at. lia.
Qed.

Lemma ending_at_only i L a : 1 <= i -> a * 2 ^ L = i -> L <= r i /\ a = ending_at i L.
Proof.
  intros positive ends. destruct (le_lt_dec L (r i)) as [below|above].
  - split; [assumption|]. pose proof (ending_at_ends i L positive below) as ends_too. nia.
  - (* A block above level r i would make p i even. *)
    exfalso. destruct (r_and_p i positive) as (h & odd & factored).
    rewrite <- (Nat.sub_add (S (r i)) L), Nat.pow_add_r, double_size in ends by assumption.
    enough (even : p i = 2 * (a * 2 ^ (L - S (r i)))) by lia.
    apply Nat.mul_cancel_r with (2 ^ r i); [now apply Nat.pow_nonzero|lia].
Qed.

Lemma r_below n i : 1 <= i < 2 ^ n -> r i < n.
Proof.
  intros [positive bound]. destruct (r_and_p i positive) as (h & odd & factored).
  apply (Nat.pow_lt_mono_r_iff 2); nia.
Qed.
