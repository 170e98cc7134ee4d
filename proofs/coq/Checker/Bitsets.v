(** * Leaves that count by masks

    Every mask that a leaf computes is [mask_of] some test on its points. *)

From Coq Require Import ZArith List Lia Bool ZifyBool.
From Frolov Require Import RangeSearch Totals.
Import ListNotations.
Open Scope Z_scope.

(** ** Masks *)

Fixpoint mask_of {X} (l : list X) (test : X -> bool) : Z :=
  match l with [] => 0 | x :: rest => 2 * mask_of rest test + Z.b2z (test x) end.

Section Masks.
Context {X : Type}.
Implicit Types (l : list X) (test other : X -> bool).

Lemma mask_ext l test other : (forall x, In x l -> test x = other x) ->
  mask_of l test = mask_of l other.
Proof.
  induction l as [|x l IH]; intros same; cbn [mask_of]; [reflexivity|].
  rewrite IH, same; auto with datatypes.
Qed.

Lemma mask_nonnegative l test : 0 <= mask_of l test.
Proof. induction l; cbn [mask_of]; lia. Qed.

Lemma empty_mask l test x : mask_of l test = 0 -> In x l -> test x = false.
Proof.
  induction l as [|x' l IH]; [easy|]. cbn [mask_of]. pose proof (mask_nonnegative l test) as sign.
  intros empty [->|member]; [|apply IH]; assumption || lia.
Qed.

Lemma full_mask l : 2 ^ length_of l - 1 = mask_of l (fun _ => true).
Proof.
  rewrite length_of_spec. induction l as [|x l IH]; [reflexivity|].
  cbn [mask_of length]. rewrite Nat2Z.inj_succ, Z.pow_succ_r; lia.
Qed.

Lemma mask_and l test other :
  Z.land (mask_of l test) (mask_of l other) = mask_of l (fun x => test x && other x).
Proof.
  induction l as [|x l IH]; [reflexivity|]. cbn [mask_of]. rewrite <- IH.
  apply Z.bits_inj'. intros j sign. rewrite Z.land_spec. destruct (Z.eq_dec j 0) as [->|later].
  - now rewrite !Z.testbit_0_r.
  - rewrite <- (Z.succ_pred j), !Z.testbit_succ_r, Z.land_spec by lia. reflexivity.
Qed.

Lemma mask_between l (f : X -> Z) from to :
  mask_of l (fun x => f x <=? to) - mask_of l (fun x => f x <=? Z.min (from - 1) to) =
  mask_of l (fun x => (from <=? f x) && (f x <=? to)).
Proof. induction l; cbn [mask_of]; lia. Qed.

Lemma ones_of_mask l test : ones (mask_of l test) = total l (fun x => when (test x) 1).
Proof.
  induction l as [|x l IH]; [reflexivity|]. cbn [mask_of total]. rewrite <- IH.
  pose proof (mask_nonnegative l test) as sign.
  now destruct (mask_of l test), (test x).
Qed.

End Masks.

(** ** The tree of masks *)

Definition bits_up_to (t : Z) (items : list (Z * Z)) : Z :=
  total items (fun item => when (fst item <=? t) (snd item)).

Lemma add_up_to_spec t items : forall below, add_up_to t items below = below + bits_up_to t items.
Proof.
  unfold bits_up_to. induction items as [|[k bit] items IH]; intros below; simpl; [lia|].
  rewrite IH. destruct (k <=? t); simpl; lia.
Qed.

Lemma all_bits_up_to t items : (forall item, In item items -> fst item <= t) ->
  bits_up_to t items = total items snd.
Proof. intros small. apply total_ext. now intros item ->%small%Z.leb_le. Qed.

Lemma no_bits_up_to t items : (forall item, In item items -> t < fst item) ->
  bits_up_to t items = 0.
Proof. intros large. apply total_zero. now intros item ->%large%Z.leb_gt. Qed.

Lemma plant_spec fuel : forall items below,
  snd (plant fuel items below) = below + total items snd /\
  forall t, up_to t (fst (plant fuel items below)) = below + bits_up_to t items.
Proof.
  induction fuel as [|fuel IH]; intros items below.
  { split; [now apply (fold_adds (fun t => t))|intros t; apply add_up_to_spec]. }
  destruct items as [|[first bit] rest]; [simpl; split; intros; cbn; lia|].
  cbn [plant]. set (items := _ :: rest). set (pivot := median_of_three _ _ _ _).
  destruct (separate _ items _ _) as [small others] eqn:cut.
  apply separate_spec in cut as (sums & is_small & is_other).
  destruct (separate _ others _ _) as [equal large] eqn:cut.
  apply separate_spec in cut as (other_sums & is_equal & is_large).
  destruct (IH small below) as [before_is less_is]. destruct (plant fuel small _) as [less before].
  rewrite add_up_to_spec, all_bits_up_to by (intros item [_ test]%is_equal; lia).
  destruct (IH large (before + total equal snd)) as [all_is more_is].
  destruct (plant fuel large _) as [more all]. cbn [fst snd up_to] in *.
  split; [rewrite sums, other_sums; lia|]. intros t. destruct (Z.ltb_spec t pivot) as [left|right].
  - assert (none : bits_up_to t others = 0).
    { apply no_bits_up_to. intros item [_ test]%is_other. lia. }
    rewrite less_is. unfold bits_up_to in *. rewrite sums. lia.
  - assert (all_small : bits_up_to t small = total small snd).
    { apply all_bits_up_to. intros item [_ test]%is_small. lia. }
    assert (all_equal : bits_up_to t equal = total equal snd).
    { apply all_bits_up_to. intros item [_ test]%is_equal. lia. }
    rewrite more_is. unfold bits_up_to in *. rewrite sums, other_sums. lia.
Qed.

(** ** Leaves *)

Section Leaves.
Context {query item : Type}.
Implicit Types (axes : list (axis query item)) (q : query) (ps : list item).

Lemma with_bits_spec test ps : forall bit done,
  let chosen marked := total marked (fun p => when (test (fst p)) (snd p)) in
  chosen (with_bits bit ps done) = chosen done + bit * mask_of ps test.
Proof.
  cbv zeta. induction ps as [|p ps IH]; intros bit done; cbn [with_bits mask_of]; [lia|].
  rewrite IH. cbn [total fst snd]. destruct (test p); cbn [when Z.b2z]; lia.
Qed.

Lemma tree_of_masks fuel (f : item -> Z) ps t :
  up_to t (fst (plant fuel (convert (fun p => (f (fst p), snd p)) (with_bits 1 ps [])) 0)) =
  mask_of ps (fun p => f p <=? t).
Proof.
  rewrite (proj2 (plant_spec _ _ _)). unfold bits_up_to. rewrite total_convert. cbn [fst snd].
  rewrite (with_bits_spec (fun p => f p <=? t)). cbn [total]. lia.
Qed.

Lemma span_of_keys (f : item -> Z) ps least most p :
  extremes fst (convert (fun p => (f (fst p), snd p)) (with_bits 1 ps [])) = (least, most) ->
  In p ps -> least <= f p <= most.
Proof.
  intros span_is member. set (outside p := negb ((least <=? f p) && (f p <=? most))).
  enough (none : mask_of ps outside = 0).
  { apply (empty_mask _ _ p) in none; [unfold outside in none; lia|assumption]. }
  enough (none : total (convert (fun p => (f (fst p), snd p)) (with_bits 1 ps []))
            (fun item => when (negb ((least <=? fst item) && (fst item <=? most))) (snd item)) = 0).
  { rewrite total_convert in none. cbn [fst snd] in none.
    rewrite (with_bits_spec outside) in none. cbn [total] in none. lia. }
  apply total_zero. intros it inside%(extremes_spec _ _ _ _ span_is).
  now replace (_ && _) with true by lia.
Qed.

Lemma narrow_spec strict q ps axes : forall test,
  narrow strict q (indexes axes ps) (mask_of ps test) =
  mask_of ps (fun p => test p && matches strict axes q p).
Proof.
  unfold indexes, matches. induction axes as [|a axes IH]; intros test; cbn [map narrow forallb].
  { apply mask_ext. intros p _. now rewrite andb_true_r. }
  destruct (extremes _ _) as [least most] eqn:span_is. rewrite !tree_of_masks.
  set (from := low a q + _). set (to := high a q - _).
  set (passed p := test p && ((from <=? key a p) && (key a p <=? to))).
  replace (if from <=? least then _ else _) with (mask_of ps passed).
  - destruct (Z.eqb_spec (mask_of ps passed) 0) as [empty|_].
    + rewrite <- empty. apply mask_ext. intros p member.
      rewrite andb_assoc. fold (passed p). now rewrite (empty_mask _ _ p empty).
    + rewrite IH. apply mask_ext. intros p _. symmetry. apply andb_assoc.
  - rewrite mask_between, !mask_and.
    destruct (Z.leb_spec from least); [destruct (Z.leb_spec most to)|]; apply mask_ext;
      intros p inside%(span_of_keys _ _ _ _ _ span_is); unfold passed; lia.
Qed.

Lemma strict_match_is_a_match axes q p :
  matches true axes q p = true -> matches false axes q p = true.
Proof.
  unfold matches. rewrite !forallb_forall. intros strict a inside%strict. simpl in *. lia.
Qed.

(** What a search is meant to add: the sum of a value over the matching pairs. *)
Definition over_matches strict axes qs ps (value : query -> item -> Z) : Z :=
  total qs (fun q => total ps (fun p => when (matches strict axes q p) (value q p))).

Definition adds_matches {result} strict (measure : result -> Z) value (s : searcher) : Prop :=
  forall axes qs ps so_far,
    measure (s axes qs ps so_far) = measure so_far + over_matches strict axes qs ps value.

Lemma weighted_ones t ps test : t * ones (mask_of ps test) = total ps (fun p => when (test p) t).
Proof.
  rewrite ones_of_mask, <- total_scale. apply total_ext. intros p _. destruct (test p); simpl; lia.
Qed.

Lemma count_leaf_spec (strict : bool) weight :
  adds_matches strict (if strict then fst else snd) (fun q _ => weight q) (count_leaf weight).
Proof.
  intros axes qs ps counts. unfold count_leaf, over_matches. destruct axes as [|a rest].
  - rewrite (fold_adds (fun t => t) _ _ weight), length_of_spec by easy.
    rewrite (total_ext qs (fun q => total ps _) (fun q => Z.of_nat (length ps) * weight q)).
    + rewrite total_scale. destruct strict; cbn [fst snd]; lia.
    + intros q _. simpl. rewrite total_constant. lia.
  - apply fold_adds. intros [lo hi] q. generalize (a :: rest). intros axes.
    unfold all_bits. rewrite full_mask, !narrow_spec, <- weighted_ones. cbn [andb fst snd].
    assert (strict_mask : mask_of ps (fun p => matches false axes q p && matches true axes q p) =
                          mask_of ps (matches true axes q)).
    { apply mask_ext. intros p _. pose proof (strict_match_is_a_match axes q p) as weaker. lia. }
    destruct (Z.eqb_spec (mask_of ps (fun p => matches false axes q p)) 0) as [empty|_].
    + destruct strict; [rewrite <- strict_mask, <- mask_and|]; change (matches false axes q)
        with (fun p => matches false axes q p); rewrite empty; simpl; lia.
    + rewrite strict_mask. now destruct strict.
Qed.

End Leaves.
