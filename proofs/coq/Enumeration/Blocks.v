(** * The tree of blocks (Definition 3.6 and Theorem 3.9)

    Block (L, a + 1) is the 2^L entries that follow the first a * 2^L. Its two halves are the
    blocks 2a + 1 and 2a + 2 of the level below. Each block has a point, alpha, and a box for that
    point, which depends only on the entries before the block. Lemma 3.3, applied down the tree,
    leaves one range for each entry. *)

From Coq Require Import Reals List Lia FunctionalExtensionality.
From Frolov Require Import Definitions Basics Splitting.
Open Scope nat_scope.

Lemma agree_on_fewer i j x y : agree i x y -> j <= i -> agree j x y.
Proof.
  intros same fewer e bound. apply same. lia.
Qed.

(** ** The point of a block *)

Lemma alpha_bottom x a : alpha x 0 (a + 1) = constant (x a).
Proof.
  extensionality i. unfold alpha, constant. rewrite point_bottom. f_equal. simpl. lia.
Qed.

Lemma alpha_of_block x y L a :
  (forall j, j < 2 ^ L -> x (a * 2 ^ L + j) = y j) -> alpha x L (a + 1) = point L y.
Proof.
  intros entries. extensionality i. unfold alpha. rewrite Nat.add_sub. now apply point_ext.
Qed.

Lemma alpha_first x L : alpha x L 1 = point L x.
Proof.
  now apply (alpha_of_block x x L 0).
Qed.

Lemma alpha_local x y L a : agree ((a + 1) * 2 ^ L) x y -> alpha x L (a + 1) = alpha y L (a + 1).
Proof.
  intros same. apply alpha_of_block. intros j bound. rewrite Nat.add_sub. apply same. lia.
Qed.

Lemma alpha_halves x L a : exists block,
  alpha x (S L) (a + 1) = point (S L) block /\
  alpha x L (2 * a + 1) = point L block /\
  alpha x L (2 * a + 1 + 1) = point L (second_half L block).
Proof.
  exists (fun j => x (a * 2 ^ S L + j)). unfold second_half.
  repeat split; apply alpha_of_block; intros j _; f_equal; rewrite double_size; lia.
Qed.

Lemma alpha_by_tau x L a :
  alpha x (S L) (a + 1) = tau L (alpha x L (2 * a + 1)) (alpha x L (2 * a + 1 + 1)).
Proof.
  destruct (alpha_halves x L a) as (block & -> & -> & ->).
  extensionality i. unfold tau. destruct (lt_dec i (2 ^ L)) as [low|high].
  - now rewrite point_low, stack_low.
  - replace i with (2 ^ L + (i - 2 ^ L)) by lia. now rewrite point_high, stack_high.
Qed.

(** ** The box of a block *)

Definition first_box (L : nat) (box : vector * vector) := (rho L (fst box), rho L (snd box)).
Definition second_box (L : nat) (first : vector) (box : vector * vector) :=
  (phi L first (fst box) (snd box), psi L first (fst box) (snd box)).

Lemma half_of_even a : 2 * a / 2 = a.
Proof.
  symmetry. apply Nat.div_unique with 0; lia.
Qed.

Lemma half_of_odd a : (2 * a + 1) / 2 = a.
Proof.
  symmetry. apply Nat.div_unique with 1; lia.
Qed.

Section Bounds.

Variables (n : nat) (b c : vector).

(** The pair of beta and gamma. *)
Definition bounds (x : vector) (L a : nat) : vector * vector := bounds_below b c x (n - L) L a.

Lemma bounds_top x L a : n <= L -> bounds x L a = (b, c).
Proof.
  intros top. unfold bounds. now replace (n - L) with 0 by lia.
Qed.

Lemma bounds_first x L a : L < n -> bounds x L (2 * a + 1) = first_box L (bounds x (S L) (a + 1)).
Proof.
  intros below. unfold bounds. replace (n - L) with (S (n - S L)) by lia. cbn [bounds_below].
  replace (2 * a + 1 + 1) with (2 * (a + 1)) by lia.
  rewrite half_of_even, Nat.odd_add, Nat.odd_mul.
  now destruct (bounds_below b c x (n - S L) (S L) (a + 1)).
Qed.

Lemma bounds_second x L a : L < n ->
  bounds x L (2 * a + 1 + 1) = second_box L (alpha x L (2 * a + 1)) (bounds x (S L) (a + 1)).
Proof.
  intros below. unfold bounds. replace (n - L) with (S (n - S L)) by lia. cbn [bounds_below].
  rewrite Nat.add_sub. replace (2 * a + 1 + 1) with (2 * (a + 1)) by lia.
  rewrite half_of_odd, Nat.odd_mul.
  now destruct (bounds_below b c x (n - S L) (S L) (a + 1)).
Qed.

Lemma bounds_local x y L a : agree (a * 2 ^ L) x y -> bounds x L (a + 1) = bounds y L (a + 1).
Proof.
  remember (n - L) as depth eqn:level. revert L a level.
  induction depth as [|depth IH]; intros L a level same.
  - now rewrite !bounds_top by lia.
  - assert (same_parent : forall h, 2 * h <= a -> bounds x (S L) (h + 1) = bounds y (S L) (h + 1)).
    { intros h before. apply IH; [lia|].
      apply (agree_on_fewer _ _ _ _ same). rewrite double_size. nia. }
    destruct (Nat.Even_or_Odd a) as [[h ->]|[h ->]].
    + now rewrite !bounds_first, same_parent by lia.
    + rewrite !bounds_second, same_parent by lia. now rewrite (alpha_local x y).
Qed.

(** ** A block fits when all its entries do *)

Definition fits (x : vector) (L a : nat) : Prop :=
  in_box (2 ^ L) (fst (bounds x L a)) (snd (bounds x L a)) (alpha x L a).

Lemma fits_bottom x i :
  fits x 0 (i + 1) <-> (beta n b c x 0 (i + 1) O <= x i <= gamma n b c x 0 (i + 1) O)%R.
Proof.
  unfold fits. rewrite alpha_bottom. split.
  - intros inside. apply (inside 0 Nat.lt_0_1).
  - now intros between j ->%Nat.lt_1_r.
Qed.

Lemma fits_halves x L a : L < n ->
  fits x (S L) (a + 1) <-> fits x L (2 * a + 1) /\ fits x L (2 * a + 1 + 1).
Proof.
  intros below. unfold fits. rewrite bounds_first, bounds_second by assumption.
  destruct (alpha_halves x L a) as (block & -> & -> & ->). now apply box_splits.
Qed.

Lemma fits_entries x L a : L <= n ->
  fits x L (a + 1) <-> forall i, a * 2 ^ L <= i < (a + 1) * 2 ^ L -> fits x 0 (i + 1).
Proof.
  revert a. induction L as [|L IH]; intros a below.
  - rewrite Nat.pow_0_r. split.
    + intros entry_fits i range. now replace i with a by lia.
    + intros all. apply all. lia.
  - rewrite fits_halves, !IH, double_size by lia. split.
    + intros [first second] i range.
      destruct (lt_dec i ((2 * a + 1) * 2 ^ L)); [apply first|apply second]; lia.
    + intros all. split; intros i range; apply all; lia.
Qed.

End Bounds.

Open Scope R_scope.

Theorem theorem_3_9 : forall n b c x,
  (in_box (2 ^ n) b c (point n x) <->
   forall i, (i < 2 ^ n)%nat -> beta n b c x 0 (i + 1) O <= x i <= gamma n b c x 0 (i + 1) O) /\
  forall i y, (i < 2 ^ n)%nat -> agree i x y ->
    beta n b c x 0 (i + 1) O = beta n b c y 0 (i + 1) O /\
    gamma n b c x 0 (i + 1) O = gamma n b c y 0 (i + 1) O.
Proof.
  intros n b c x. split.
  - transitivity (fits n b c x n (0 + 1)).
    + unfold fits. now rewrite bounds_top, alpha_first.
    + rewrite fits_entries by reflexivity.
      split; intros all i range; apply fits_bottom, all; lia.
  - intros i y _ same.
    assert (same_bounds : bounds n b c x 0 (i + 1) = bounds n b c y 0 (i + 1)).
    { apply bounds_local. now rewrite Nat.mul_1_r. }
    unfold bounds in same_bounds. unfold beta, gamma. now rewrite same_bounds.
Qed.
