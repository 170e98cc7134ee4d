(** * What the arrays of Algorithm 2 hold (Lemmas 3.7 and 3.8)

    Once i entries are fixed, the arrays are right for the point of each block that has ended, and
    for the box of each block that has begun or begins next. Nothing is assumed of the other cells.
    Every assignment reads cells that are right, and so writes a right value and spoils nothing. *)

From Coq Require Import Reals List Lia.
From Frolov Require Import Definitions Basics Blocks Boundaries.
Open Scope nat_scope.

Lemma write_same {X} (array : nat -> nat -> X) L a new : write array L a new L a = new.
Proof.
  unfold write. now rewrite !Nat.eqb_refl.
Qed.

Lemma write_keeps {X} (array wanted : nat -> nat -> X) L a L' a' :
  array L' a' = wanted L' a' -> write array L a (wanted L a) L' a' = wanted L' a'.
Proof.
  unfold write. now destruct (Nat.eqb_spec L' L) as [->|_], (Nat.eqb_spec a' a) as [->|_].
Qed.

Section Arrays.

Variables (n : nat) (b c x : vector).

Definition alpha_right (m : memory) (L a : nat) : Prop := alphas m L a = alpha x L a.
Definition box_right (m : memory) (L a : nat) : Prop := boxes m L a = bounds n b c x L a.

(** Each cell that is right in m is right in m'. *)
Definition keeps (m m' : memory) : Prop :=
  forall L a, (alpha_right m L a -> alpha_right m' L a) /\ (box_right m L a -> box_right m' L a).

Lemma keeps_refl m : keeps m m.
Proof.
  now split.
Qed.

Lemma keeps_trans m m' m'' : keeps m m' -> keeps m' m'' -> keeps m m''.
Proof.
  intros first second L a. specialize (first L a). specialize (second L a). tauto.
Qed.

(** ** Single assignments *)

Lemma set_alpha_right m L a new : new = alpha x L a ->
  let m' := set_alpha m L a new in keeps m m' /\ alpha_right m' L a.
Proof.
  intros ->. split; [|apply write_same]. split; [apply write_keeps|trivial].
Qed.

Lemma set_box_right m L a new : new = bounds n b c x L a ->
  let m' := set_box m L a new in keeps m m' /\ box_right m' L a.
Proof.
  intros ->. split; [|apply write_same]. split; [trivial|apply write_keeps].
Qed.

Lemma Tau_right m L a : alpha_right m L (2 * a + 1) -> alpha_right m L (2 * a + 1 + 1) ->
  let m' := perform m (Tau (S L) (a + 1)) in keeps m m' /\ alpha_right m' (S L) (a + 1).
Proof.
  intros first second. apply set_alpha_right.
  rewrite alpha_by_tau, <- first, <- second. f_equal; [|f_equal..]; lia.
Qed.

Lemma Rho_right m L a : L < n -> box_right m (S L) (a + 1) ->
  let m' := perform m (Rho L (2 * a + 1)) in keeps m m' /\ box_right m' L (2 * a + 1).
Proof.
  intros below parent. cbn [perform]. replace (2 * a + 1 + 1) with (2 * (a + 1)) by lia.
  rewrite half_of_even, (Nat.add_1_r L), parent, (surjective_pairing (bounds _ _ _ _ _ _)).
  apply set_box_right. now rewrite bounds_first.
Qed.

Lemma PhiPsi_right m L a : L < n -> box_right m (S L) (a + 1) -> alpha_right m L (2 * a + 1) ->
  let m' := perform m (PhiPsi L (2 * a + 1 + 1)) in keeps m m' /\ box_right m' L (2 * a + 1 + 1).
Proof.
  intros below parent first. cbn [perform]. rewrite Nat.add_sub, first.
  replace ((2 * a + 1 + 1) / 2) with (2 * (a + 1) / 2) by (f_equal; lia).
  rewrite half_of_even, (Nat.add_1_r L), parent, (surjective_pairing (bounds _ _ _ _ _ _)).
  apply set_box_right. now rewrite bounds_second.
Qed.

(** ** The invariant *)

Definition alphas_right (i : nat) (m : memory) : Prop :=
  forall L a, (a + 1) * 2 ^ L <= i -> alpha_right m L (a + 1).
Definition boxes_right (i : nat) (m : memory) : Prop :=
  forall L a, L <= n -> a * 2 ^ L <= i -> a * 2 ^ L < 2 ^ n -> box_right m L (a + 1).
Definition arrays_right (i : nat) (m : memory) : Prop := alphas_right i m /\ boxes_right i m.

Lemma alphas_kept i m m' : keeps m m' -> alphas_right i m -> alphas_right i m'.
Proof.
  intros kept before L a ended. now apply kept, before.
Qed.

Lemma boxes_kept i m m' : keeps m m' -> boxes_right i m -> boxes_right i m'.
Proof.
  intros kept before L a level begun inside. now apply kept, before.
Qed.

(** ** Up the tree, through the blocks that end at entry i + 1 *)

Lemma climb i m top : alphas_right i m -> alpha_right m 0 (i + 1) -> top <= r (i + 1) ->
  let m' := fold_left perform (map (fun L => Tau L (ending_at (i + 1) L)) (seq 1 top)) m in
  keeps m m' /\ forall L, L <= top -> alpha_right m' L (ending_at (i + 1) L).
Proof.
  intros before entry. induction top as [|top IH]; intros reach.
  - split; [apply keeps_refl|]. intros L ->%Nat.le_0_r.
    now destruct (ending_at_only (i + 1) 0 (i + 1)) as [_ <-]; [simpl; lia..|].
  - rewrite seq_S, map_app, fold_left_app. cbn [map fold_left Nat.add].
    destruct IH as [kept lower]; [lia|]. set (so_far := fold_left perform _ m) in *.
    assert (ends : ending_at (i + 1) (S top) * 2 ^ S top = i + 1) by (apply ending_at_ends; lia).
    assert (exists a, ending_at (i + 1) (S top) = a + 1) as [a number]
      by (exists (ending_at (i + 1) (S top) - 1); nia).
    rewrite number in *. destruct (Tau_right so_far top a) as [kept' written].
    + apply kept, before. rewrite double_size in ends. nia.
    + replace (2 * a + 1 + 1) with (ending_at (i + 1) top) by (rewrite ending_at_below; lia).
      now apply lower.
    + split; [now apply (keeps_trans m so_far)|]. intros L [below| ->]%Nat.le_succ_r.
      * now apply kept', lower.
      * now rewrite number.
Qed.

Lemma update_alpha_right i m : alphas_right i m ->
  let m' := fold_left perform (update_alpha (i + 1)) (set_alpha m 0 (i + 1) (constant (x i))) in
  keeps m m' /\ alphas_right (i + 1) m'.
Proof.
  intros before m'.
  destruct (set_alpha_right m 0 (i + 1) _ (eq_sym (alpha_bottom x i))) as [kept entry].
  destruct (climb i _ _ (alphas_kept _ _ _ kept before) entry (le_n _)) as [kept' written].
  assert (all_kept : keeps m m') by exact (keeps_trans _ _ _ kept kept').
  split; [assumption|]. intros L a ended.
  destruct (le_lt_dec ((a + 1) * 2 ^ L) i) as [earlier|just_now].
  - now apply all_kept, before.
  - destruct (ending_at_only (i + 1) L (a + 1)) as [level ->]; [lia..|]. now apply written.
Qed.

(** ** Down the tree, through first halves. [skipped L] blocks come before the one on level L. *)

Lemma descend (skipped : nat -> nat) top m :
  top <= n -> (forall L, L < top -> skipped L = 2 * skipped (S L)) ->
  box_right m top (skipped top + 1) ->
  let m' := fold_left perform (map (fun L => Rho L (skipped L + 1)) (rev (seq 0 top))) m in
  keeps m m' /\ forall L, L <= top -> box_right m' L (skipped L + 1).
Proof.
  revert m. induction top as [|top IH]; intros m reach doubling parent.
  - split; [apply keeps_refl|]. now intros L ->%Nat.le_0_r.
  - rewrite seq_S, rev_unit. cbn [map fold_left Nat.add].
    destruct (Rho_right m top _ reach parent) as [kept written].
    rewrite <- doubling in kept, written by lia.
    apply IH in written as [kept' lower]; [|lia|auto].
    split; [exact (keeps_trans _ _ _ kept kept')|]. intros L [below| ->]%Nat.le_succ_r.
    + now apply lower.
    + now apply kept', kept.
Qed.

Lemma update_beta_gamma_right i m : i + 1 < 2 ^ n -> alphas_right (i + 1) m -> boxes_right i m ->
  let m' := fold_left perform (update_beta_gamma (i + 1)) m in
  keeps m m' /\ boxes_right (i + 1) m'.
Proof.
  intros not_last points before m'.
  destruct (r_and_p (i + 1)) as (h & odd & factored); [lia|].
  assert (below : r (i + 1) < n) by (apply r_below; lia).
  assert (parent_begun : h * 2 ^ S (r (i + 1)) <= i) by (rewrite double_size; nia).
  destruct (PhiPsi_right m (r (i + 1)) h below) as [kept second_half_right].
  { apply before; lia. }
  { apply points. nia. }
  rewrite <- odd in kept, second_half_right.
  rewrite <- ending_at_top in second_half_right at 2.
  apply descend in second_half_right as [kept' written]; [|lia|apply ending_at_below].
  assert (all_kept : keeps m m') by exact (keeps_trans _ _ _ kept kept').
  split; [assumption|]. intros L a level begun inside.
  destruct (le_lt_dec (a * 2 ^ L) i) as [earlier|just_now].
  - now apply all_kept, before.
  - destruct (ending_at_only (i + 1) L a) as [low_level ->]; [lia..|]. now apply written.
Qed.

(** ** The invariant holds at the start, and each loop carries it on *)

Lemma start_right anything : arrays_right 0 (start n b c anything).
Proof.
  split; intros L a; pose proof (size_positive L) as size; [nia|].
  intros level begun _. replace a with 0 by nia.
  apply (descend (fun _ => 0) n); trivial.
  apply set_box_right. now rewrite bounds_top.
Qed.

Lemma set_entry_right i m : i < 2 ^ n ->
  arrays_right i m -> arrays_right (i + 1) (set_entry n (i + 1) (x i) m).
Proof.
  intros bound [old_alphas old_boxes].
  destruct (update_alpha_right i m old_alphas) as [kept new_alphas].
  apply (boxes_kept _ _ _ kept) in old_boxes. unfold set_entry, schedule.
  destruct (Nat.eqb_spec (i + 1) 0) as [impossible|_]; [lia|].
  destruct (Nat.eqb_spec (i + 1) (2 ^ n)) as [last|not_last].
  - split; [assumption|]. intros L a level _ inside. apply old_boxes; lia.
  - rewrite fold_left_app.
    apply update_beta_gamma_right in old_boxes as [kept' new_boxes]; [|lia|assumption].
    split; [exact (alphas_kept _ _ _ kept' new_alphas)|assumption].
Qed.

Lemma after_fixing_right anything i : i <= 2 ^ n ->
  arrays_right i (after_fixing n b c x anything i).
Proof.
  induction i as [|i IH]; intros bound; [apply start_right|].
  unfold after_fixing. rewrite seq_S, fold_left_app, <- (Nat.add_1_r i).
  apply set_entry_right, IH; lia.
Qed.

End Arrays.

(** The invariant for a prefix does not depend on the later entries. So it is still true when the
    inner loops have run, whatever they left in the arrays. *)
Lemma arrays_right_prefix n b c x y i j m :
  j <= i -> agree j x y -> arrays_right n b c x i m -> arrays_right n b c y j m.
Proof.
  intros fewer same [right_alphas right_boxes]. split.
  - intros L a ended. unfold alpha_right. rewrite right_alphas by lia.
    now apply alpha_local, (agree_on_fewer j).
  - intros L a level begun inside. unfold box_right. rewrite right_boxes by lia.
    now apply bounds_local, (agree_on_fewer j).
Qed.

Theorem lemma_3_7 : forall n b c x anything i L a, (i <= 2 ^ n)%nat -> in_A i L a ->
  agree (2 ^ L) (alphas (after_fixing n b c x anything i) L a) (alpha x L a).
Proof.
  intros n b c x anything i L a bound (e & range & level & number).
  assert (ends : a * 2 ^ L = e) by (rewrite number; now apply ending_at_ends).
  destruct (after_fixing_right n b c x anything i bound) as [right_alphas _].
  destruct a as [|a]; [lia|]. rewrite <- (Nat.add_1_r a). now rewrite right_alphas by lia.
Qed.

Theorem lemma_3_8 : forall n b c x anything i L a, (i < 2 ^ n)%nat -> in_B n i L a ->
  let stored := boxes (after_fixing n b c x anything i) L a in
  agree (2 ^ L) (fst stored) (beta n b c x L a) /\ agree (2 ^ L) (snd stored) (gamma n b c x L a).
Proof.
  intros n b c x anything i L a bound member stored.
  enough (stored = bounds n b c x L a) as -> by now split.
  destruct (after_fixing_right n b c x anything i) as [_ right_boxes]; [lia|].
  destruct member as [[level ->]|(e & range & level & ->)].
  - apply (right_boxes L 0); lia.
  - assert (ends : ending_at e L * 2 ^ L = e) by now apply ending_at_ends.
    assert (below : r e < n) by (apply r_below; lia).
    apply (right_boxes L (ending_at e L)); lia.
Qed.
