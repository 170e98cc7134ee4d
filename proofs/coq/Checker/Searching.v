(** * Divide and conquer finds each matching pair once

    Cutting either list in two cuts the sum over the matches in two. So the search adds the same
    as its leaf would, whatever the pivots and the tuning are. *)

From Coq Require Import ZArith List Lia Bool ZifyBool.
From Frolov Require Import RangeSearch Totals Bitsets Sparse.
Import ListNotations.
Open Scope Z_scope.

Section Divide.
Context {query item result : Type} (tune : tuning) (leaf_axes : nat).
Context (strict : bool) (measure : result -> Z) (value : query -> item -> Z).

Lemma same_matches axes axes' qs ps :
  (forall q p, In q qs -> In p ps -> matches strict axes q p = matches strict axes' q p) ->
  over_matches strict axes qs ps value = over_matches strict axes' qs ps value.
Proof.
  intros same. apply total_ext. intros q in_qs. apply total_ext. intros p in_ps. now rewrite same.
Qed.

Lemma insert_spec (a : axis query item) axes q p :
  matches strict (insert a axes) q p = matches strict (a :: axes) q p.
Proof.
  unfold matches. induction axes as [|first rest IH]; [reflexivity|]. cbn [insert].
  destruct (_ <? _); [reflexivity|]. cbn [forallb] in *. rewrite IH. ring.
Qed.

Lemma slack_range (a : axis query item) : 0 <= slack strict a <= slack true a.
Proof. destruct strict; simpl; lia. Qed.

Lemma search_part_spec search start stop a rest least most qs ps so_far :
  (forall start stop, adds_matches strict measure value (search start stop)) ->
  (forall p, In p ps -> least <= key a p <= most) ->
  measure (search_part tune search start stop a rest least most qs ps so_far) =
  measure so_far + over_matches strict (a :: rest) qs ps value.
Proof.
  intros adds in_span. pose proof (slack_range a) as slack_is.
  unfold search_part. set (near := keep _ qs).
  assert (far_ones_miss : over_matches strict (a :: rest) near ps value =
                          over_matches strict (a :: rest) qs ps value).
  { unfold over_matches, near. rewrite total_keep. apply total_ext. intros q _.
    destruct (_ && _) eqn:far; [reflexivity|]. symmetry. apply total_zero.
    intros p inside%in_span. cbn [matches forallb].
    now replace ((_ <=? key a p) && _) with false by lia. }
  destruct (separate _ near _ _) as [covering others] eqn:cut.
  apply separate_spec in cut as (sums & covers & _).
  set (next := if (_ <? _)%nat then a :: rest else _).
  assert (any_order : forall qs, over_matches strict next qs ps value =
                                 over_matches strict (a :: rest) qs ps value).
  { intros some. apply same_matches. intros q p _ _. unfold next.
    destruct (_ <? _)%nat; [reflexivity|now rewrite insert_spec]. }
  rewrite <- far_ones_miss. destruct (_ || _); rewrite !adds, any_order; [|reflexivity].
  rewrite (same_matches rest (a :: rest)).
  - unfold over_matches. rewrite sums. lia.
  - intros q p [_ wide]%covers inside%in_span. cbn [matches forallb].
    now replace ((_ <=? key a p) && _) with true by lia.
Qed.

Lemma divide_spec leaf : adds_matches strict measure value leaf ->
  forall fuel start stop,
    adds_matches strict measure value (divide tune leaf_axes leaf fuel start stop).
Proof.
  intros leaf_adds. induction fuel as [|fuel IH]; intros start stop axes [|q qs] ps so_far;
    try (cbn; lia); [apply leaf_adds|].
  destruct axes as [|a rest]; [apply leaf_adds|]. cbn [divide].
  destruct (_ || _); [apply leaf_adds|].
  destruct (extremes _ _) as [least most] eqn:span_is.
  pose proof (extremes_spec _ _ _ _ span_is) as in_span. generalize ((least + most) / 2).
  intros middle. destruct (separate _ ps _ _) as [lower upper] eqn:cut.
  apply separate_spec in cut as (sums & is_lower & is_upper).
  rewrite !search_part_spec; try assumption.
  - unfold over_matches. rewrite <- Z.add_assoc, <- total_plus. f_equal.
    apply total_ext. intros q' _. now rewrite sums.
  - intros p [inside%in_span side]%is_lower. lia.
  - intros p [inside%in_span side]%is_upper. lia.
Qed.

Lemma search_spec leaf :
  adds_matches strict measure value leaf ->
  adds_matches strict measure value (search tune leaf_axes leaf).
Proof.
  intros leaf_adds axes qs ps so_far. unfold search. rewrite (divide_spec _ leaf_adds). f_equal.
  apply same_matches. intros q p _ _. induction axes as [|a rest IH]; [reflexivity|].
  cbn [fold_right]. rewrite insert_spec. unfold matches in *. cbn [forallb]. now rewrite IH.
Qed.

End Divide.

Lemma stored_axes_spec {query item} strict (axes : list (axis query item)) q p : forall before,
  matches strict (stored_axes (length before) axes) q
    (p, pack (before ++ map (fun a => key a p) axes)) = matches strict axes q p.
Proof.
  unfold matches. induction axes as [|a rest IH]; intros before; [reflexivity|].
  specialize (IH (before ++ [key a p])). rewrite <- app_assoc, last_length in IH.
  cbn [stored_axes map forallb app key low high snd] in *.
  now rewrite IH, unpack_spec, nth_middle.
Qed.

Lemma with_stored_keys_spec {query item result} strict (measure : result -> Z)
    (value : query -> item -> Z) leaf :
  adds_matches strict measure (fun q p => value q (fst p)) leaf ->
  adds_matches strict measure value (with_stored_keys leaf).
Proof.
  intros adds axes qs ps so_far. unfold with_stored_keys. rewrite adds. f_equal.
  apply total_ext. intros q _. rewrite total_convert. apply total_ext. intros p _.
  now rewrite <- (stored_axes_spec strict axes q p []).
Qed.

Lemma count_on_a_line_spec {query item} (strict : bool) tune weight (a : axis query item)
    qs ps counts :
  let measure := if strict then fst else snd in
  measure (count_on_a_line tune weight a qs ps counts) =
  measure counts + over_matches strict [a] qs ps (fun q _ => weight q).
Proof.
  etransitivity; [apply (search_spec _ _ strict _ _ _ (count_leaf_spec strict range_weight))|].
  f_equal. unfold over_matches. rewrite total_convert.
  apply total_ext. intros q _. now rewrite total_convert.
Qed.

Theorem count_matches_spec {query item} tune weight (axes : list (axis query item)) qs ps counts :
  count_matches tune weight axes qs ps counts =
  (fst counts + over_matches true axes qs ps (fun q _ => weight q),
   snd counts + over_matches false axes qs ps (fun q _ => weight q)).
Proof.
  assert (adds : forall strict : bool, adds_matches strict (if strict then fst else snd)
                   (fun q (_ : item) => weight q) (count_matches tune weight)).
  { intros strict. apply search_spec. intros [|a [|a' rest]].
    - apply count_leaf_spec.
    - apply count_on_a_line_spec.
    - apply with_stored_keys_spec.
      destruct (_ <? _)%nat; [apply count_sparse_leaf_spec|apply count_leaf_spec]. }
  apply injective_projections; [apply (adds true)|apply (adds false)].
Qed.

Theorem list_matches_spec {query item} tune (axes : list (axis query item)) qs ps value :
  total (list_matches tune axes qs ps) value =
  over_matches false axes qs ps (fun q p => value (q, p)).
Proof.
  pose proof (with_stored_keys_spec _ _ (fun q p => value (q, p)) _ (list_leaf_spec fst value))
    as leaf_adds.
  exact (search_spec tune 0 false _ _ _ leaf_adds axes qs ps []).
Qed.

(** Unfolding a search, with all its fuel, would never end. *)
Global Opaque count_matches list_matches.
