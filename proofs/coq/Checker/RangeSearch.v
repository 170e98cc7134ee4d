(** * The checker's program, part 1: many range queries on many points

    A query allows a range of keys on each axis, and matches the points that it allows on all of
    them. We count the matching pairs, or list them. The points are halved until few are left, and
    then each is a bit of an integer, so that one [Z.land] tests them all.

    Nothing here knows of lattices. The proofs are in Bitsets.v, Sparse.v and Searching.v. *)

From Coq Require Import ZArith List Bool.
Import ListNotations.
Open Scope Z_scope.

(** ** Long lists. These functions need no stack, and may reverse the order. *)

Definition length_of {X} (l : list X) : Z := fold_left (fun n _ => n + 1) l 0.

Definition convert {X Y} (f : X -> Y) (l : list X) : list Y :=
  fold_left (fun done x => f x :: done) l [].

Definition keep {X} (test : X -> bool) (l : list X) : list X :=
  fold_left (fun kept x => if test x then x :: kept else kept) l [].

Fixpoint separate {X} (test : X -> bool) (l yes no : list X) : list X * list X :=
  match l with
  | [] => (yes, no)
  | x :: rest =>
      if test x then separate test rest (x :: yes) no else separate test rest yes (x :: no)
  end.

Fixpoint widen {X} (f : X -> Z) (l : list X) (least most : Z) : Z * Z :=
  match l with
  | [] => (least, most)
  | x :: rest => let t := f x in widen f rest (Z.min least t) (Z.max most t)
  end.

Definition extremes {X} (f : X -> Z) (l : list X) : Z * Z :=
  match l with [] => (0, 0) | x :: rest => widen f rest (f x) (f x) end.

(** ** Short lists of integers, in blocks. They take less memory, and fewer loads. *)

Inductive packed :=
  Nothing | Two (a b : Z) (rest : packed) | Eight (a b c d e f g h : Z) (rest : packed).

Fixpoint pack (l : list Z) : packed :=
  match l with
  | a :: b :: c :: d :: e :: f :: g :: h :: rest => Eight a b c d e f g h (pack rest)
  | a :: b :: rest => Two a b (pack rest)
  | [a] => Two a 0 Nothing
  | [] => Nothing
  end.

Fixpoint unpack (i : nat) (numbers : packed) {struct numbers} : Z :=
  match numbers with
  | Nothing => 0%Z
  | Two a b rest => match i with 0 => a | 1 => b | S (S j) => unpack j rest end
  | Eight a b c d e f g h rest =>
      match i with
      | 0 => a | 1 => b | 2 => c | 3 => d | 4 => e | 5 => f | 6 => g | 7 => h
      | S (S (S (S (S (S (S (S j))))))) => unpack j rest
      end
  end%nat.

(** ** The bits whose keys are at most t *)

(** An item is a key and a power of two. A tip holds the sum of the bits to its left. *)
Inductive tree := Tip (below : Z) (items : list (Z * Z)) | Fork (pivot : Z) (less more : tree).

Fixpoint add_up_to (t : Z) (items : list (Z * Z)) (below : Z) : Z :=
  match items with
  | [] => below
  | (key, bit) :: rest => add_up_to t rest (if key <=? t then below + bit else below)
  end.

Fixpoint up_to (t : Z) (bits : tree) : Z :=
  match bits with
  | Tip below items => add_up_to t items below
  | Fork pivot less more => if t <? pivot then up_to t less else up_to t more
  end.

(** The median of the first, middle and last keys. Any pivot gives the same answers. *)
Fixpoint median_of_three (first last : Z) (slow fast : list (Z * Z)) : Z :=
  match slow, fast with
  | _ :: slow', _ :: (key, _) :: fast' => median_of_three first key slow' fast'
  | (middle, _) :: _, _ => Z.max (Z.min first last) (Z.min (Z.max first last) middle)
  | [], _ => first
  end.

(** Returns the tree, and [below] plus all the bits. *)
Fixpoint plant (fuel : nat) (items : list (Z * Z)) (below : Z) : tree * Z :=
  match fuel, items with
  | S fuel', (first, _) :: _ =>
      let pivot := median_of_three first first items items in
      let (small, others) := separate (fun item => fst item <? pivot) items [] [] in
      let (equal, large) := separate (fun item => fst item <=? pivot) others [] [] in
      let (less, before) := plant fuel' small below in
      let (more, all) := plant fuel' large (add_up_to pivot equal before) in
      (Fork pivot less more, all)
  | _, _ => (Tip below items, fold_left (fun all item => all + snd item) items below)
  end.

Fixpoint ones_of_positive (m : positive) : Z :=
  match m with xH => 1 | xO m' => ones_of_positive m' | xI m' => 1 + ones_of_positive m' end.
Definition ones (m : Z) : Z := match m with Zpos m' => ones_of_positive m' | _ => 0 end.

(** These affect the speed alone. *)
Record tuning := {
  leaf_size : nat -> Z;  (** the most points in a leaf, by the number of axes *)
  few_axes : nat;        (** with at most these, a query forgets every axis that it covers *)
  ratio : Z;             (** with more, only if 16 points have this many such queries *)
  many_axes : nat;       (** with more than these, matches are taken to be rare *)
  progress : Z -> Z      (** is told how far the search is, in billionths *)
}.

Section Search.
Context {query item : Type}.

(** Keys are rounded. A strict match stays [margin] away from both ends of the range.
    [breadth] guesses how much of the keys a range takes in. It only decides the order of axes. *)
Record axis := { key : item -> Z; low : query -> Z; high : query -> Z; margin : Z; breadth : Z }.

Fixpoint insert (a : axis) (axes : list axis) : list axis :=
  match axes with
  | [] => [a]
  | first :: rest => if breadth a <? breadth first then a :: axes else first :: insert a rest
  end.

Definition after_halving (a : axis) : axis :=
  {| key := key a; low := low a; high := high a; margin := margin a; breadth := 2 * breadth a |}.

Definition slack (strict : bool) (a : axis) : Z := if strict then Z.abs (margin a) else 0.

Definition matches (strict : bool) (axes : list axis) (q : query) (p : item) : bool :=
  forallb (fun a => (low a q + slack strict a <=? key a p) &&
                    (key a p <=? high a q - slack strict a)) axes.

(** ** A leaf: bit j stands for point j *)

Fixpoint with_bits (bit : Z) (ps : list item) (done : list (item * Z)) : list (item * Z) :=
  match ps with [] => done | p :: rest => with_bits (bit + bit) rest ((p, bit) :: done) end.

Record index := { along : axis; span : Z * Z; bits : tree }.

Definition indexes (axes : list axis) (ps : list item) : list index :=
  let marked := with_bits 1 ps [] in
  map (fun a => let items := convert (fun p => (key a (fst p), snd p)) marked in
                {| along := a; span := extremes fst items; bits := fst (plant 64 items 0) |})
      axes.

(** Clears the bits of the points that do not match. *)
Fixpoint narrow (strict : bool) (q : query) (leaf : list index) (mask : Z) : Z :=
  match leaf with
  | [] => mask
  | {| along := a; span := (least, most); bits := b |} :: rest =>
      let from := low a q + slack strict a in
      let to := high a q - slack strict a in
      let left :=
        if from <=? least then if most <=? to then mask else Z.land mask (up_to to b)
        else Z.land mask (up_to to b - up_to (Z.min (from - 1) to) b) in
      if left =? 0 then 0 else narrow strict q rest left
  end.

Definition all_bits (ps : list item) : Z := 2 ^ length_of ps - 1.

(** Adds the strict matches to the first count, and all the matches to the second. *)
Definition count_leaf (weight : query -> Z) axes qs (ps : list item) (counts : Z * Z) : Z * Z :=
  match axes with
  | [] => let pairs := fold_left (fun all q => all + weight q) qs 0 * length_of ps in
          (fst counts + pairs, snd counts + pairs)
  | _ =>
      let leaf := indexes axes ps in
      let all := all_bits ps in
      fold_left (fun counts q =>
        let mask := narrow false q leaf all in
        if mask =? 0 then counts
        else (fst counts + weight q * ones (narrow true q leaf mask),
              snd counts + weight q * ones mask)) qs counts
  end.

(** ** A leaf for rare matches: coarse masks, which stay in cache, and then a look at each bit *)

(** Some 32 to 64 different keys are left. *)
Definition coarsen (ps : list item) (a : axis) : axis :=
  let (least, most) := extremes (key a) ps in
  let drop := Z.max 0 (Z.log2 (most - least) - 5) in
  {| key := fun p => Z.shiftr (key a p) drop; margin := 0; breadth := 0;
     low := fun q => Z.shiftr (low a q) drop; high := fun q => Z.shiftr (high a q) drop |}.

(** The points of a leaf. A [Shelves] has the number of points in its first part, and their bits. *)
Inductive shelf := Shelf (ps : list item) | Shelves (size bits : Z) (first second : shelf).

Fixpoint shelve (fuel : nat) (ps : list item) : shelf :=
  match fuel, Nat.div2 (length ps) with
  | S fuel', S (S (S _)) as half =>
      let first := firstn half ps in
      Shelves (length_of first) (all_bits first) (shelve fuel' first) (shelve fuel' (skipn half ps))
  | _, _ => Shelf ps
  end.

Fixpoint visit_each {result} (take : item -> result -> result) ps (mask : Z) so_far : result :=
  match ps with
  | [] => so_far
  | p :: rest =>
      visit_each take rest (Z.shiftr mask 1) (if Z.land mask 1 =? 0 then so_far else take p so_far)
  end.

Fixpoint visit {result} (take : item -> result -> result) (s : shelf) (mask : Z) so_far : result :=
  if mask =? 0 then so_far else
  match s with
  | Shelf ps => visit_each take ps mask so_far
  | Shelves size bits first second =>
      if mask <=? bits then visit take first mask so_far
      else visit take first (Z.land mask bits) (visit take second (Z.shiftr mask size) so_far)
  end.

(** [judge] is given every matching pair, and a few others. *)
Definition sparse_leaf {result} (judge : query -> item -> result -> result) axes qs ps so_far :=
  let leaf := indexes (map (coarsen ps) axes) ps in
  let all := all_bits ps in
  let shelves := shelve 64 ps in
  fold_left (fun so_far q => visit (judge q) shelves (narrow false q leaf all) so_far) qs so_far.

Definition count_sparse_leaf (weight : query -> Z) axes :=
  sparse_leaf (fun q p counts =>
    if matches true axes q p then (fst counts + weight q, snd counts + weight q)
    else if matches false axes q p then (fst counts, snd counts + weight q)
    else counts) axes.

Definition list_leaf {name} (name_of : item -> name) axes qs ps (found : list (query * name)) :=
  match axes with
  | [] => fold_left (fun found q => fold_left (fun found p => (q, name_of p) :: found) ps found)
            qs found
  | _ => sparse_leaf (fun q p found => if matches false axes q p then (q, name_of p) :: found
                                       else found) axes qs ps found
  end.

(** ** Divide and conquer *)

Section Divide.
Context {result : Type} (tune : tuning) (leaf_axes : nat).

(** A searcher adds the matches between queries and points to a result. *)
Definition searcher := list axis -> list query -> list item -> result -> result.

(** The points have keys from [least] to [most] on axis a. Queries that miss this span are left
    out, and those that cover it may forget the axis. That pays if they are many, or axes few.
    This part of the work takes the progress from [start] to [stop]. *)
Definition search_part (search : Z -> Z -> searcher) start stop a rest least most qs ps so_far :=
  let near := keep (fun q => (low a q <=? most) && (least <=? high a q)) qs in
  let covers q := (low a q + slack true a <=? least) && (most <=? high a q - slack true a) in
  let (covering, others) := separate covers near [] [] in
  let few := (length rest <? few_axes tune)%nat in
  let next := if few then a :: rest else insert (after_halving a) rest in
  if few || (length_of ps * ratio tune <=? length_of covering * 16) then
    let between := (2 * start + stop) / 3 in
    search between stop next others ps (search start between rest covering ps so_far)
  else search start stop next near ps so_far.

Fixpoint divide (leaf : searcher) (fuel : nat) (start stop : Z) axes qs ps (so_far : result) :=
  match qs, fuel, axes with
  | [], _, _ => so_far
  | _, S fuel', a :: rest =>
      if (length axes <=? leaf_axes)%nat || (length_of ps <=? leaf_size tune (length axes))
      then leaf axes qs ps so_far else
      let start := progress tune start in
      let between := (2 * start + 3 * stop) / 5 in
      let (least, most) := extremes (key a) ps in
      let middle := (least + most) / 2 in
      let (lower, upper) := separate (fun p => key a p <=? middle) ps [] [] in
      search_part (divide leaf fuel') between stop a rest (middle + 1) most qs upper
        (search_part (divide leaf fuel') start between a rest least middle qs lower so_far)
  | _, _, _ => leaf axes qs ps so_far
  end.

Definition search (leaf : searcher) : searcher :=
  fun axes => divide leaf 400 0 1000000000 (fold_right insert [] axes).

End Divide.

End Search.

Arguments axis : clear implicits.

(** ** The two searches *)

(** A leaf first copies the keys of each point to one place, which spares the cache. *)
Fixpoint stored_axes {query item} (i : nat) (axes : list (axis query item))
    : list (axis query (item * packed)) :=
  match axes with
  | [] => []
  | a :: rest => {| key := fun p => unpack i (snd p); low := low a; high := high a;
                    margin := margin a; breadth := 0 |} :: stored_axes (S i) rest
  end.

Definition with_stored_keys {query item result} (leaf : @searcher query (item * packed) result)
    : @searcher query item result :=
  fun axes qs ps =>
    leaf (stored_axes 0 axes) qs (convert (fun p => (p, pack (map (fun a => key a p) axes))) ps).

(** On the last axis, both the keys and the ranges are copied, before they are divided further. *)
Record range := { range_weight : Z; range_low : Z; range_high : Z }.

Definition count_on_a_line {query item} tune weight (a : axis query item) qs ps :=
  let quiet := {| leaf_size := leaf_size tune; few_axes := few_axes tune; ratio := ratio tune;
                  many_axes := many_axes tune; progress := fun t => t |} in
  search quiet 0 (count_leaf range_weight)
    [{| key := fun t => t; low := range_low; high := range_high;
        margin := margin a; breadth := 0 |}]
    (convert (fun q => {| range_weight := weight q; range_low := low a q; range_high := high a q |})
       qs)
    (convert (key a) ps).

Definition count_matches {query item} tune weight : @searcher query item (Z * Z) :=
  search tune 1 (fun axes =>
    match axes with
    | [] => count_leaf weight axes
    | [a] => count_on_a_line tune weight a
    | _ => with_stored_keys (if (many_axes tune <? length axes)%nat then count_sparse_leaf weight
                             else count_leaf weight) axes
    end).

Definition list_matches {query item} tune (axes : list (axis query item)) qs ps :=
  search tune 0 (with_stored_keys (list_leaf fst)) axes qs ps [].
