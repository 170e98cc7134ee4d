(** * Algorithm 2 outputs the points of Algorithm 1, in the same order

    Between the two stands [completions]: the loops of Algorithm 2 without the arrays, each range
    computed afresh from the entries before it. The arrays hold just those ranges, and the loops
    over the entries of one block are Algorithm 1 on that block's box. *)

From Coq Require Import Reals List Lia.
From Frolov Require Import Definitions Basics Algorithm1 Blocks Arrays.
Import ListNotations.
Open Scope nat_scope.

Lemma flat_map_map {X Y W} (f : X -> Y) (g : Y -> list W) l :
  flat_map g (map f l) = flat_map (fun x => g (f x)) l.
Proof.
  now rewrite !flat_map_concat_map, map_map.
Qed.

Lemma flat_map_nested {X Y W} (f : X -> list Y) (g : Y -> list W) (h : X -> list W) l :
  (forall x, In x l -> h x = flat_map g (f x)) -> flat_map h l = flat_map g (flat_map f l).
Proof.
  induction l as [|x l IH]; intros inner; simpl; [reflexivity|].
  rewrite flat_map_app, IH, inner; auto with datatypes.
Qed.

Lemma reals_prefix prefix rest : agree (length prefix) (reals (prefix ++ rest)) (reals prefix).
Proof.
  intros i bound. unfold reals. now rewrite app_nth1.
Qed.

Section Loops.

Variables (n : nat) (b c : vector).

Fixpoint completions (loops : nat) (prefix : list Z) : list (list Z) :=
  match loops with
  | O => [prefix]
  | S inner =>
      let box := bounds n b c (reals prefix) 0 (length prefix + 1) in
      flat_map (fun k => completions inner (prefix ++ [k]))
        (integers_between (fst box 0) (snd box 0))
  end.

(** ** The loops over a block are Algorithm 1 *)

Lemma completions_of_block L a prefix later : L <= n -> length prefix = a * 2 ^ L ->
  let box := bounds n b c (reals prefix) L (a + 1) in
  completions (2 ^ L + later) prefix =
  flat_map (fun k => completions later (prefix ++ k)) (algorithm_1 L (fst box) (snd box)).
Proof.
  revert a prefix later. induction L as [|L IH]; intros a prefix later level size box.
  - cbn [algorithm_1 Nat.pow Nat.add completions]. now rewrite flat_map_map, size, Nat.mul_1_r.
  - rewrite double_size, <- Nat.add_assoc in *.
    rewrite (IH (2 * a)), bounds_first by lia.
    apply flat_map_nested. intros k1 [size1 _]%algorithm_1_is_correct.
    assert (same_parent : bounds n b c (reals (prefix ++ k1)) (S L) (a + 1) = box).
    { apply bounds_local. rewrite double_size, <- size. apply reals_prefix. }
    assert (first_half : alpha (reals (prefix ++ k1)) L (2 * a + 1) = point L (reals k1)).
    { apply alpha_of_block. intros j _. replace (2 * a * 2 ^ L) with (length prefix) by lia.
      unfold reals. now rewrite app_nth2_plus. }
    rewrite (IH (2 * a + 1)), bounds_second by (rewrite ?app_length; lia).
    rewrite same_parent, first_half, flat_map_map.
    apply flat_map_ext. intros k2. now rewrite app_assoc.
Qed.

Lemma completions_are_algorithm_1 : completions (2 ^ n) [] = algorithm_1 n b c.
Proof.
  rewrite <- (Nat.add_0_r (2 ^ n)), (completions_of_block n 0), bounds_top by reflexivity.
  cbn [fst snd completions app]. induction (algorithm_1 n b c) as [|k l IH]; simpl; congruence.
Qed.

(** ** The arrays give the same loops *)

Definition ready (prefix : list Z) : memory -> Prop :=
  arrays_right n b c (reals prefix) (length prefix).

Lemma ready_for_entry prefix k m : length prefix < 2 ^ n ->
  ready prefix m -> ready (prefix ++ [k]) (set_entry n (length prefix + 1) (IZR k) m).
Proof.
  intros room before. unfold ready. rewrite app_length.
  replace (IZR k) with (reals (prefix ++ [k]) (length prefix))
    by (unfold reals; now rewrite nth_middle).
  apply set_entry_right; [assumption|].
  revert before. apply arrays_right_prefix; [reflexivity|].
  intros i bound. symmetry. now apply reals_prefix.
Qed.

Lemma still_ready prefix rest m : ready (prefix ++ rest) m -> ready prefix m.
Proof.
  apply arrays_right_prefix; [rewrite app_length; lia|apply reals_prefix].
Qed.

(** From any arrays that are ready for the prefix, [run] outputs the points of these vectors and
    leaves the arrays ready for the prefix. *)
Definition outputs (prefix : list Z) (run : memory * list vector -> memory * list vector)
    (vectors : list (list Z)) : Prop :=
  forall m output, ready prefix m -> exists m',
    run (m, output) = (m', output ++ map (fun k => point n (reals k)) vectors) /\ ready prefix m'.

Lemma loop_outputs prefix body vectors (range : list Z) :
  (forall k, outputs prefix (fun state => body state k) (vectors k)) ->
  outputs prefix (fold_left body range) (flat_map vectors range).
Proof.
  intros each. induction range as [|k range IH]; intros m output before; simpl.
  - exists m. now rewrite app_nil_r.
  - destruct (each k m output before) as (m' & -> & after).
    rewrite map_app, app_assoc. now apply IH.
Qed.

Lemma enum_outputs loops prefix : length prefix + loops = 2 ^ n ->
  outputs prefix (enum n loops (length prefix + 1)) (completions loops prefix).
Proof.
  revert prefix. induction loops as [|inner IH]; intros prefix total m output before;
    cbn [enum completions fst snd].
  - exists m. split; [|assumption].
    assert (whole : alphas m n 1 = alpha (reals prefix) n 1) by (apply (proj1 before n 0); lia).
    now rewrite whole, alpha_first.
  - rewrite (proj2 before 0 (length prefix)) by (simpl; lia).
    destruct (bounds n b c (reals prefix) 0 (length prefix + 1)) as [least most].
    apply loop_outputs; [|assumption]. clear m output before. intros k m output before.
    specialize (IH (prefix ++ [k])). rewrite app_length in IH. cbn [length] in IH.
    apply (ready_for_entry prefix k) in before; [|lia].
    destruct (IH ltac:(lia) _ output before) as (m' & result & after%still_ready).
    now exists m'.
Qed.

End Loops.

Theorem algorithm_2_as_a_map n b c anything :
  algorithm_2 n b c anything = map (fun k => point n (reals k)) (algorithm_1 n b c).
Proof.
  destruct (enum_outputs n b c (2 ^ n) [] eq_refl _ [] (start_right n b c _ anything))
    as (m & result & _).
  rewrite <- completions_are_algorithm_1. exact (f_equal snd result).
Qed.

Theorem algorithm_2_is_correct : forall n b c anything,
  Forall2 (fun x k => agree (2 ^ n) x (point n (reals k)))
    (algorithm_2 n b c anything) (algorithm_1 n b c).
Proof.
  intros n b c anything. rewrite algorithm_2_as_a_map.
  induction (algorithm_1 n b c) as [|k l IH]; now constructor.
Qed.
