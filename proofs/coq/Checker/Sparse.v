(** * Leaves that judge each pair that is left

    Dropping low bits keeps the order of keys, so the coarse masks lose no match. *)

From Coq Require Import ZArith List Lia Bool ZifyBool.
From Frolov Require Import RangeSearch Totals Bitsets.
Import ListNotations.
Open Scope Z_scope.

Lemma mask_of_parts {X} (first second : list X) test :
  mask_of (first ++ second) test = 2 ^ length_of first * mask_of second test + mask_of first test /\
  0 <= mask_of first test < 2 ^ length_of first.
Proof.
  rewrite length_of_spec. induction first as [|x first IH]; cbn [app mask_of length].
  - change (2 ^ Z.of_nat 0) with 1. lia.
  - rewrite Nat2Z.inj_succ, Z.pow_succ_r; lia.
Qed.

Section Leaves.
Context {query item : Type}.
Implicit Types (axes : list (axis query item)) (q : query) (ps : list item).

Section Visit.
Context {result : Type} (measure : result -> Z) (take : item -> result -> result).
Context (value : item -> Z) (test : item -> bool).
Context (take_adds : forall p so_far, measure (take p so_far) = measure so_far + value p).

Let chosen ps := total ps (fun p => when (test p) (value p)).

Lemma nothing_chosen ps : mask_of ps test = 0 -> chosen ps = 0.
Proof. intros empty. apply total_zero. intros p member. now rewrite (empty_mask _ _ p empty). Qed.

Lemma visit_each_spec ps : forall so_far,
  measure (visit_each take ps (mask_of ps test) so_far) = measure so_far + chosen ps.
Proof.
  unfold chosen. induction ps as [|p ps IH]; intros so_far; cbn [visit_each mask_of total]; [lia|].
  rewrite Z.shiftr_div_pow2, (Z.land_ones _ 1), <- Z.bit0_mod, Z.testbit_0_r by easy.
  rewrite (Z.add_comm (2 * _)), Z.add_b2z_double_div2, IH.
  destruct (test p); cbn [Z.b2z Z.eqb when]; rewrite ?take_adds; lia.
Qed.

Lemma visit_spec fuel : forall ps so_far,
  measure (visit take (shelve fuel ps) (mask_of ps test) so_far) = measure so_far + chosen ps.
Proof.
  assert (one_shelf : forall ps so_far,
    measure (visit take (Shelf ps) (mask_of ps test) so_far) = measure so_far + chosen ps).
  { intros ps so_far. cbn [visit].
    destruct (Z.eqb_spec (mask_of ps test) 0) as [empty%nothing_chosen|_];
      [lia|apply visit_each_spec]. }
  induction fuel as [|fuel IH]; intros ps so_far; [apply one_shelf|]. cbn [shelve].
  destruct (Nat.div2 _) as [|[|[|half]]]; try apply one_shelf.
  pose proof (firstn_skipn (S (S (S half))) ps) as parts.
  set (first := firstn _ ps) in *. set (second := skipn _ ps) in *. cbn [visit].
  destruct (Z.eqb_spec (mask_of ps test) 0) as [empty%nothing_chosen|_]; [lia|].
  rewrite <- parts. unfold chosen at 1. rewrite total_app. fold (chosen first) (chosen second).
  destruct (mask_of_parts first second test) as [mask_is first_range].
  pose proof (mask_nonnegative second test) as sign. unfold all_bits.
  assert (size_sign : 0 <= length_of first) by (rewrite length_of_spec; lia).
  destruct (Z.leb_spec (mask_of (first ++ second) test) (2 ^ length_of first - 1)) as [small|_].
  - assert (empty : mask_of second test = 0) by nia.
    rewrite mask_is, empty, Z.mul_0_r, Z.add_0_l, IH, (nothing_chosen _ empty). lia.
  - rewrite Z.sub_1_r, <- Z.ones_equiv, Z.land_ones, Z.shiftr_div_pow2 by assumption.
    rewrite <- (Z.div_unique_pos _ _ _ _ first_range mask_is).
    rewrite <- (Z.mod_unique_pos _ _ _ _ first_range mask_is), !IH. lia.
Qed.

End Visit.

Lemma coarse_match strict ps axes q p :
  matches strict axes q p = true -> matches false (map (coarsen ps) axes) q p = true.
Proof.
  unfold matches. rewrite !forallb_forall. intros all coarse (a & <- & inside%all)%in_map_iff.
  unfold coarsen. destruct (extremes _ _) as [least most]. cbn [key low high slack].
  set (drop := Z.max 0 _). rewrite !Z.shiftr_div_pow2, Z.add_0_r, Z.sub_0_r by lia.
  assert (step : 0 < 2 ^ drop) by (apply Z.pow_pos_nonneg; lia).
  assert (slack_sign : 0 <= slack strict a) by (destruct strict; simpl; lia).
  rewrite andb_true_iff, !Z.leb_le. split; apply Z.div_le_mono; lia.
Qed.

Lemma sparse_leaf_spec {result} strict (measure : result -> Z) value judge axes qs ps so_far :
  (forall q p before, measure (judge q p before) =
                      measure before + when (matches strict axes q p) (value q p)) ->
  measure (sparse_leaf judge axes qs ps so_far) =
  measure so_far + over_matches strict axes qs ps value.
Proof.
  intros judge_adds. apply fold_adds. intros before q. unfold all_bits.
  rewrite full_mask, narrow_spec, (visit_spec measure _ _ _ (judge_adds q)).
  f_equal. apply total_ext. intros p _. destruct (matches strict axes q p) eqn:matched.
  - now rewrite (coarse_match _ _ _ _ _ matched).
  - now destruct (_ && _).
Qed.

Lemma count_sparse_leaf_spec (strict : bool) (weight : query -> Z) :
  adds_matches strict (if strict then fst else snd) (fun q (_ : item) => weight q)
    (count_sparse_leaf weight).
Proof.
  intros axes qs ps counts. apply sparse_leaf_spec. intros q p before.
  pose proof (strict_match_is_a_match axes q p) as weaker.
  destruct strict, (matches true axes q p), (matches false axes q p); simpl; lia.
Qed.

Lemma list_leaf_spec {name} (name_of : item -> name) (value : query * name -> Z) :
  adds_matches false (fun found => total found value) (fun q p => value (q, name_of p))
    (list_leaf name_of).
Proof.
  intros [|a rest] qs ps found.
  - apply (fold_adds (fun found => total found value)). intros before q.
    apply (fold_adds (fun found => total found value)). simpl. lia.
  - apply (sparse_leaf_spec false (fun found => total found value)). intros q p before.
    destruct (matches _ _ _ _); simpl; lia.
Qed.

End Leaves.
