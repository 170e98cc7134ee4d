(** * Sums over lists

    The checker's lists come in no useful order, so each is described by the sums over it. *)

From Coq Require Import ZArith List Lia Bool Wf_nat.
From Frolov Require Import RangeSearch Check.
Import ListNotations.
Open Scope Z_scope.

Fixpoint total {X} (l : list X) (f : X -> Z) : Z :=
  match l with [] => 0 | x :: rest => f x + total rest f end.

Definition when (test : bool) (t : Z) : Z := if test then t else 0.

Section Totals.
Context {X Y : Type}.
Implicit Types (l : list X) (f g : X -> Z).

Lemma total_le l f g : (forall x, In x l -> f x <= g x) -> total l f <= total l g.
Proof.
  induction l as [|x l IH]; intros below; simpl; [reflexivity|].
  apply Z.add_le_mono; auto with datatypes.
Qed.

Lemma total_ext l f g : (forall x, In x l -> f x = g x) -> total l f = total l g.
Proof. intros same. apply Z.le_antisymm; apply total_le; intros x member; now rewrite same. Qed.

Lemma total_constant l t : total l (fun _ => t) = t * Z.of_nat (length l).
Proof. induction l; cbn [total length]; lia. Qed.

Lemma total_zero l f : (forall x, In x l -> f x = 0) -> total l f = 0.
Proof. intros zero. now rewrite (total_ext _ _ _ zero), total_constant. Qed.

Lemma total_plus l f g : total l (fun x => f x + g x) = total l f + total l g.
Proof. induction l; simpl; lia. Qed.

Lemma total_scale l t f : total l (fun x => t * f x) = t * total l f.
Proof. induction l; simpl; lia. Qed.

Lemma total_app l l' f : total (l ++ l') f = total l f + total l' f.
Proof. induction l; simpl; lia. Qed.

Lemma total_map (h : Y -> X) (l : list Y) f : total (map h l) f = total l (fun y => f (h y)).
Proof. induction l; simpl; lia. Qed.

Lemma total_nonzero l f : total l f <> 0 -> exists x, In x l /\ f x <> 0.
Proof.
  induction l as [|x l IH]; simpl; [easy|]. intros nonzero.
  destruct (Z.eq_dec (f x) 0) as [zero|here]; [|eauto].
  destruct IH as (x' & member & there); [lia|eauto].
Qed.

Lemma term_le_total l f x : (forall x, 0 <= f x) -> In x l -> f x <= total l f.
Proof.
  intros nonnegative. induction l as [|x' l IH]; [easy|]. simpl.
  assert (rest : total l (fun _ => 0) <= total l f) by now apply total_le.
  rewrite total_constant in rest. specialize (nonnegative x'). intros [->|member%IH]; lia.
Qed.

(** A loop in which each step adds to some measure of the state. *)
Lemma fold_adds (measure : Y -> Z) step l f :
  (forall state x, measure (step state x) = measure state + f x) ->
  forall state, measure (fold_left step l state) = measure state + total l f.
Proof. intros adds. induction l as [|x l IH]; intros state; simpl; rewrite ?IH, ?adds; lia. Qed.

End Totals.

Lemma total_swap {X Y} (l : list X) (l' : list Y) f :
  total l (fun x => total l' (f x)) = total l' (fun y => total l (fun x => f x y)).
Proof.
  induction l as [|x l IH]; simpl; [now rewrite total_zero|]. now rewrite total_plus, IH.
Qed.

(** ** The functions for long lists *)

Lemma length_of_spec {X} (l : list X) : length_of l = Z.of_nat (length l).
Proof.
  unfold length_of. rewrite (fold_adds (fun t => t) _ _ (fun _ => 1)), total_constant by easy. lia.
Qed.

Lemma total_convert {X Y} (h : X -> Y) l f : total (convert h l) f = total l (fun x => f (h x)).
Proof. apply (fold_adds (fun done => total done f)) with (state := []). simpl. lia. Qed.

Lemma total_keep {X} test (l : list X) f :
  total (keep test l) f = total l (fun x => when (test x) (f x)).
Proof.
  apply (fold_adds (fun kept => total kept f)) with (state := []).
  intros kept x. destruct (test x); simpl; lia.
Qed.

Lemma in_convert {X Y} (h : X -> Y) l y : In y (convert h l) -> exists x, y = h x /\ In x l.
Proof.
  unfold convert. induction l as [|x l IH] using rev_ind; [easy|].
  rewrite fold_left_app. intros [<-|(x' & -> & member)%IH]; eauto with datatypes.
Qed.

Lemma in_keep {X} test (l : list X) x : In x (keep test l) -> In x l.
Proof.
  unfold keep. induction l as [|x' l IH] using rev_ind; [easy|].
  rewrite fold_left_app, in_app_iff. simpl. destruct (test x'); simpl; tauto.
Qed.

Lemma separate_spec {X} test (l yes no : list X) : separate test l [] [] = (yes, no) ->
  (forall f, total l f = total yes f + total no f) /\
  (forall x, In x yes -> In x l /\ test x = true) /\
  (forall x, In x no -> In x l /\ test x = false).
Proof.
  assert (general : forall yes' no', separate test l yes' no' = (yes, no) ->
    (forall f, total l f + total yes' f + total no' f = total yes f + total no f) /\
    (forall x, In x yes -> In x yes' \/ In x l /\ test x = true) /\
    (forall x, In x no -> In x no' \/ In x l /\ test x = false)).
  { induction l as [|x l IH]; intros yes' no'; simpl; [intros [= -> ->]; auto|].
    destruct (test x) eqn:tested; intros (sums & passed & failed)%IH; simpl in *;
      (split; [intros f; rewrite <- sums; lia|]);
      (split; [intros x' member%passed|intros x' member%failed]); intuition (subst; auto). }
  intros (sums & passed & failed)%general. simpl in *. split; [|split].
  - intros f. rewrite <- sums. lia.
  - now intros x [[]|good]%passed.
  - now intros x [[]|good]%failed.
Qed.

Lemma extremes_spec {X} (f : X -> Z) l least most : extremes f l = (least, most) ->
  forall x, In x l -> least <= f x <= most.
Proof.
  assert (widens : forall l a b, widen f l a b = (least, most) ->
    least <= a /\ b <= most /\ forall x, In x l -> least <= f x <= most).
  { clear l. induction l as [|x l IH]; intros a b; simpl; [now intros [= -> ->]|].
    intros (below & above & others)%IH. split; [lia|split; [lia|]].
    intros x' [<-|member]; [lia|auto]. }
  destruct l as [|first l]; [easy|]. intros (below & above & others)%widens x [<-|member]; auto.
Qed.

Lemma largest_spec {X} (f : X -> Z) l : 0 <= largest f l /\ forall x, In x l -> f x <= largest f l.
Proof.
  unfold largest. induction l as [|x l [sign above]] using rev_ind; [easy|].
  rewrite fold_left_app. simpl. split; [lia|]. intros x' [member%above|[<-|[]]]%in_app_or; lia.
Qed.

Lemma unpack_spec : forall l i, unpack i (pack l) = nth i l 0.
Proof.
  intros l. induction l as [l IH] using (induction_ltof1 _ (@length Z)). unfold ltof in IH.
  intros i. destruct l as [|a [|b l]]; [now destruct i|now destruct i as [|[|[|i]]]|].
  assert (as_two : unpack i (Two a b (pack l)) = nth i (a :: b :: l) 0).
  { destruct i as [|[|i]]; try reflexivity. apply (IH l). simpl. lia. }
  destruct l as [|c [|d [|e [|f [|g [|h l]]]]]]; try exact as_two.
  do 8 (destruct i as [|i]; [reflexivity|]). apply (IH l). simpl. lia.
Qed.

(** ** How often a list names a vector *)

Definition same (k k' : list Z) : bool := if list_eq_dec Z.eq_dec k k' then true else false.

Lemma same_spec k k' : reflect (k = k') (same k k').
Proof. unfold same. destruct (list_eq_dec _ k k'); now constructor. Qed.

Definition copies {X} (name : X -> list Z) (l : list X) (k : list Z) : Z :=
  total l (fun x => when (same (name x) k) 1).
