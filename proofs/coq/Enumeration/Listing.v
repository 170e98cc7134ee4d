(** * Lists that hold a set exactly, and the size of a set *)

From Coq Require Import ZArith List Permutation.
From Frolov Require Import Definitions.

(** ** Lists without repeats *)

Lemma NoDup_append {X} (l l' : list X) :
  NoDup l -> NoDup l' -> (forall x, In x l -> ~ In x l') -> NoDup (l ++ l').
Proof.
  intros distinct distinct'. induction distinct as [|x l fresh _ IH]; intros disjoint; simpl.
  - assumption.
  - constructor.
    + intros [in_l|in_l']%in_app_or; [contradiction|]. apply (disjoint x); auto with datatypes.
    + apply IH. auto with datatypes.
Qed.

Lemma NoDup_map_injective {X Y} (f : X -> Y) l :
  NoDup l -> (forall x x', In x l -> In x' l -> f x = f x' -> x = x') -> NoDup (map f l).
Proof.
  induction 1 as [|x l fresh _ IH]; intros injective; simpl; constructor.
  - intros (x' & same & member)%in_map_iff. apply fresh.
    rewrite <- (injective x' x); auto with datatypes.
  - apply IH. auto with datatypes.
Qed.

Lemma NoDup_flat_map {X Y} (f : X -> list Y) l :
  NoDup l -> (forall x, In x l -> NoDup (f x)) ->
  (forall x x' y, In x l -> In x' l -> In y (f x) -> In y (f x') -> x = x') ->
  NoDup (flat_map f l).
Proof.
  induction 1 as [|x l fresh _ IH]; intros each_distinct disjoint; simpl; [constructor|].
  apply NoDup_append.
  - auto with datatypes.
  - apply IH; eauto with datatypes.
  - intros y here (x' & member & there)%in_flat_map. apply fresh.
    rewrite (disjoint x x' y); auto with datatypes.
Qed.

(** ** Listing a set *)

Lemma lists_exactly_ext l (set set' : list Z -> Prop) :
  (forall k, set k <-> set' k) -> lists_exactly l set -> lists_exactly l set'.
Proof.
  intros same [distinct members]. split; [assumption|]. intros k. now rewrite members.
Qed.

Lemma app_same_length {X} (front front' back back' : list X) :
  length front = length front' -> front ++ back = front' ++ back' -> front = front'.
Proof.
  intros same_length same%(f_equal (firstn (length front + 0))).
  rewrite firstn_app_2, same_length, firstn_app_2 in same. now apply app_inv_tail in same.
Qed.

(** Two nested loops. The fronts have one length, so a vector splits in only one way. *)
Lemma lists_exactly_pairs d fronts backs (is_front : list Z -> Prop) is_back :
  lists_exactly fronts is_front -> (forall k1, is_front k1 -> length k1 = d) ->
  (forall k1, is_front k1 -> lists_exactly (backs k1) (is_back k1)) ->
  lists_exactly (flat_map (fun k1 => map (fun k2 => k1 ++ k2) (backs k1)) fronts)
    (fun k => exists k1 k2, k = k1 ++ k2 /\ is_front k1 /\ is_back k1 k2).
Proof.
  intros [distinct members] size backs_listed. split.
  - apply NoDup_flat_map; [assumption| |].
    + intros k1 front%members. apply NoDup_map_injective; [now apply backs_listed|].
      intros k2 k2' _ _. apply app_inv_head.
    + intros k1 k1' k front%members front'%members.
      intros (k2 & <- & _)%in_map_iff (k2' & same & _)%in_map_iff.
      apply (app_same_length _ _ k2 k2'); [now rewrite !size|now symmetry].
  - intros k. rewrite in_flat_map. split.
    + intros (k1 & front%members & (k2 & <- & back)%in_map_iff).
      exists k1, k2. now apply backs_listed in back.
    + intros (k1 & k2 & -> & front & back). exists k1. split; [now apply members|].
      now apply in_map, backs_listed.
Qed.

(** ** Sizes *)

Lemma has_size_unique set size size' : has_size set size -> has_size set size' -> size = size'.
Proof.
  intros (l & [distinct members] & <-) (l' & [distinct' members'] & <-).
  apply Permutation_length, NoDup_Permutation; [assumption..|].
  intros k. now rewrite members, members'.
Qed.

(** The bijection is a relation, so that one known only to exist needs no axiom of choice. *)
Lemma has_size_correspondence (related : list Z -> list Z -> Prop) (set set' : list Z -> Prop) :
  (forall k, set k -> exists k', set' k' /\ related k k') ->
  (forall k', set' k' -> exists k, set k /\ related k k') ->
  (forall k k' j j', set k -> set' k' -> set j -> set' j' ->
     related k k' -> related j j' -> k = j <-> k' = j') ->
  forall size, has_size set size -> has_size set' size.
Proof.
  intros total onto one_to_one size (l & [distinct members] & <-).
  assert (images : forall part, NoDup part -> incl part l ->
    exists l', lists_exactly l' (fun k' => set' k' /\ exists k, In k part /\ related k k') /\
               length l' = length part).
  { induction 1 as [|k part fresh _ IH]; intros included.
    - exists nil. split; [split; [constructor|]|reflexivity].
      intros k'. split; [intros []|intros (_ & k & [] & _)].
    - apply incl_cons_inv in included as [in_set%members included].
      destruct (IH included) as (l' & [distinct' members'] & same_length).
      destruct (total k in_set) as (k' & in_set' & image).
      exists (k' :: l'). split; [split|simpl; congruence].
      + constructor; [|assumption]. intros (_ & j & member & image_of_j)%members'.
        assert (j_in_set : set j) by now apply members, included.
        now replace j with k in member by now apply (one_to_one k k' j k').
      + intros j'. simpl. rewrite members'. split.
        * intros [<-|(j_in_set' & j & member & image_of_j)]; eauto.
        * intros (j_in_set' & j & [<-|member] & image_of_j); [left|eauto].
          now apply (one_to_one k k' k j'). }
  destruct (images l distinct (incl_refl l)) as (l' & listed & same_length).
  exists l'. split; [|assumption]. revert listed. apply lists_exactly_ext.
  intros k'. split; [tauto|]. intros in_set'.
  destruct (onto k' in_set') as (k & member%members & image). eauto.
Qed.

Lemma has_size_bijection (f : list Z -> list Z) (set set' : list Z -> Prop) :
  (forall k, set k -> set' (f k)) ->
  (forall k', set' k' -> exists k, set k /\ f k = k') ->
  (forall k j, set k -> set j -> f k = f j -> k = j) ->
  forall size, has_size set size -> has_size set' size.
Proof.
  intros into onto injective. apply (has_size_correspondence (fun k k' => f k = k')).
  - eauto.
  - assumption.
  - intros k k' j j' k_in_set _ j_in_set _ <- <-. split; [congruence|now apply injective].
Qed.
