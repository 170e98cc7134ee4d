(** * In a cube, the weights add up to the number of points

    The weight of k is the product, over its blocks, of 1 + the block's leading sign. Negating the
    last block of a prefix keeps the number of points that start with it. So the signs of that
    block cancel, and taking one more block into the weight leaves the sum as it was. *)

From Coq Require Import Reals ZArith List Lia Permutation.
From Frolov Require Import Definitions Basics Listing Symmetry Check Totals.
Import ListNotations.
Open Scope Z_scope.

Lemma leading_sign_range k : -1 <= leading_sign k <= 1.
Proof. induction k as [|t k IH]; simpl; [|destruct (t =? 0)]; lia. Qed.

Lemma leading_sign_negated k : leading_sign (map Z.opp k) = - leading_sign k.
Proof. induction k as [|[|t|t] k IH]; simpl; auto. Qed.

Lemma leading_sign_front k1 k2 : leading_sign k1 = -1 -> leading_sign (k1 ++ k2) = -1.
Proof. induction k1 as [|t k1 IH]; simpl; [|destruct (t =? 0)]; easy || auto. Qed.

Lemma weight_nonnegative part n : forall k, 0 <= weight part n k.
Proof.
  induction n as [|n IH]; intros k; pose proof (leading_sign_range k) as sign;
    destruct part; cbn [weight] in *; try lia.
  pose proof (leading_sign_range (skipn (2 ^ n) k)) as last_sign.
  apply Z.mul_nonneg_nonneg; [apply IH|lia].
Qed.

Lemma front_and_block (front block : list Z) size : length front = size ->
  firstn size (front ++ block) = front /\ skipn size (front ++ block) = block.
Proof.
  intros <-. rewrite firstn_app, skipn_app, Nat.sub_diag, firstn_all, skipn_all.
  now rewrite app_nil_r.
Qed.

Lemma weight_of_pair m k1 k2 : length k1 = (2 ^ m)%nat ->
  weight Orbits (S m) (k1 ++ k2) = weight Orbits m k1 * (1 + leading_sign k2).
Proof. intros size. cbn [weight]. now destruct (front_and_block k1 k2 _ size) as [-> ->]. Qed.

Lemma weight_of_whole n k : weight Whole n k = 1.
Proof. now destruct n. Qed.

Lemma weight_of_half n k : weight Half n k = 1 + leading_sign k.
Proof. now destruct n. Qed.

Lemma halves_have_weight part m k1 k2 : length k1 = (2 ^ m)%nat ->
  weight part (S m) (k1 ++ k2) <> 0 -> weight part m k1 <> 0 /\ weight (share_of_Y part) m k2 <> 0.
Proof.
  intros size. pose proof (leading_sign_front k1 k2) as front.
  destruct part; cbn [share_of_Y];
    rewrite ?weight_of_pair, ?weight_of_whole, ?weight_of_half by assumption; lia.
Qed.

(** ** Signs cancel *)

Lemma negated_twice k : map Z.opp (map Z.opp k) = k.
Proof. induction k as [|t k IH]; simpl; [|rewrite IH, Z.opp_involutive]; reflexivity. Qed.

Lemma total_permuted {X} (l l' : list X) f : Permutation l l' -> total l f = total l' f.
Proof. induction 1; simpl; lia. Qed.

Notation occurrences := (count_occ (list_eq_dec Z.eq_dec)).

Lemma number_starting_with l set prefix : lists_exactly l set ->
  has_size (starting_with prefix set) (occurrences (map (firstn (length prefix)) l) prefix).
Proof.
  intros [distinct members]. exists (filter (fun k => same (firstn (length prefix) k) prefix) l).
  split; [split|].
  - now apply NoDup_filter.
  - intros k. unfold starting_with. rewrite filter_In, members.
    now destruct (same_spec (firstn (length prefix) k) prefix).
  - clear. unfold same. induction l as [|k l IH]; simpl; [reflexivity|].
    destruct (list_eq_dec _ _ _); simpl; congruence.
Qed.

Section Cancel.
Context (l : list (list Z)) (set : list Z -> Prop) (before size : nat).
Context (listed : lists_exactly l set) (long : forall k, set k -> (before + size <= length k)%nat).
Context (symmetric : forall front block count, length front = before -> length block = size ->
  has_size (starting_with (front ++ block) set) count ->
  has_size (starting_with (front ++ map Z.opp block) set) count).

Let prefixes := map (firstn (before + size)) l.
Let flip (prefix : list Z) := firstn before prefix ++ map Z.opp (skipn before prefix).

Lemma parts_of_flip prefix : firstn before (flip prefix) = firstn before prefix /\
                             skipn before (flip prefix) = map Z.opp (skipn before prefix).
Proof.
  unfold flip. destruct (le_lt_dec before (length prefix)) as [enough|short].
  - now apply front_and_block, firstn_length_le.
  - rewrite (skipn_all2 prefix), (firstn_all2 prefix), app_nil_r by lia.
    now rewrite skipn_all2, firstn_all2 by lia.
Qed.

Lemma flip_twice prefix : flip (flip prefix) = prefix.
Proof.
  unfold flip at 1. destruct (parts_of_flip prefix) as [-> ->].
  now rewrite negated_twice, firstn_skipn.
Qed.

Lemma flip_occurs_as_often prefix : In prefix prefixes ->
  occurrences prefixes (flip prefix) = occurrences prefixes prefix.
Proof.
  intros (k & is_prefix & enough%listed%long)%in_map_iff.
  assert (full : length prefix = (before + size)%nat) by (subst prefix; now apply firstn_length_le).
  assert (flip_full : length (flip prefix) = (before + size)%nat).
  { unfold flip. now rewrite app_length, map_length, <- app_length, firstn_skipn. }
  apply (has_size_unique (starting_with (flip prefix) set)); unfold prefixes.
  - rewrite <- flip_full. now apply number_starting_with.
  - apply symmetric; [rewrite firstn_length; lia|rewrite skipn_length; lia|].
    rewrite firstn_skipn, <- full. now apply number_starting_with.
Qed.

Lemma flip_permutes : Permutation prefixes (map flip prefixes).
Proof.
  apply (Permutation_count_occ (list_eq_dec Z.eq_dec)). intros prefix.
  rewrite <- (flip_twice prefix) at 2. rewrite <- (count_occ_map flip (list_eq_dec Z.eq_dec)).
  2: { intros k k' equal%(f_equal flip). now rewrite !flip_twice in equal. }
  destruct (in_dec (list_eq_dec Z.eq_dec) prefix prefixes) as [here|absent].
  { symmetry. now apply flip_occurs_as_often. }
  destruct (in_dec (list_eq_dec Z.eq_dec) (flip prefix) prefixes) as [there|also_absent].
  - now rewrite <- (flip_occurs_as_often _ there), flip_twice.
  - now rewrite !(proj1 (count_occ_not_In _ _ _)).
Qed.

Lemma signs_cancel (f : list Z -> Z) :
  total l (fun k => f (firstn before k) *
                    (1 + leading_sign (skipn before (firstn (before + size) k)))) =
  total l (fun k => f (firstn before k)).
Proof.
  set (signed prefix := f (firstn before prefix) * leading_sign (skipn before prefix)).
  assert (opposite : total prefixes signed = -1 * total prefixes signed).
  { rewrite (total_permuted _ _ _ flip_permutes) at 1. rewrite total_map, <- total_scale.
    apply total_ext. intros prefix _. unfold signed. destruct (parts_of_flip prefix) as [-> ->].
    rewrite leading_sign_negated. ring. }
  transitivity (total l (fun k => f (firstn before k)) + total prefixes signed); [|lia].
  unfold prefixes. rewrite total_map, <- total_plus. apply total_ext. intros k _.
  unfold signed. rewrite firstn_firstn, Nat.min_l by lia. ring.
Qed.

End Cancel.

Lemma first_entry_symmetry n h block count :
  let cube := points n (constant (- h)) (constant h) in
  has_size (starting_with block cube) count ->
  has_size (starting_with (map Z.opp block) cube) count.
Proof.
  intros cube.
  assert (negated : forall b k, starting_with b cube k ->
                                starting_with (map Z.opp b) cube (map Z.opp k)).
  { intros b k [inside starts]. split; [now apply negation_symmetry|].
    now rewrite map_length, firstn_map, starts. }
  apply (has_size_bijection (map Z.opp)).
  - apply negated.
  - intros k starts%negated. rewrite negated_twice in starts. eauto using negated_twice.
  - intros k k' _ _ equal%(f_equal (map Z.opp)). now rewrite !negated_twice in equal.
Qed.

Theorem weights_add_up n h l : lists_exactly l (points n (constant (- h)) (constant h)) ->
  total l (weight Orbits n) = Z.of_nat (length l).
Proof.
  intros listed.
  assert (prefix_weights : forall j, (j <= n)%nat ->
    total l (fun k => weight Orbits j (firstn (2 ^ j) k)) = Z.of_nat (length l)).
  { induction j as [|j IH]; intros below.
    - rewrite <- (Z.mul_1_l (Z.of_nat _)), <- total_constant.
      rewrite <- (signs_cancel l _ 0 1 listed) with (f := fun _ => 1).
      + apply total_ext. intros k _. symmetry. apply Z.mul_1_l.
      + intros k [-> _]. apply size_positive.
      + intros front block count ->%length_zero_iff_nil _. apply first_entry_symmetry.
    - rewrite <- IH, <- (signs_cancel l _ (2 ^ j) (2 ^ j) listed) by
        (lia || (intros k [-> _]; rewrite <- double_size; now apply Nat.pow_le_mono_r) ||
         (intros front block count; now apply block_symmetry)).
      apply total_ext. intros k _. cbn [weight].
      now rewrite double_size, firstn_firstn, Nat.min_l by lia. }
  rewrite <- (prefix_weights n (le_n n)). apply total_ext.
  intros k [<- _]%listed. now rewrite firstn_all.
Qed.
