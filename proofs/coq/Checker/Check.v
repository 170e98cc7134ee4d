(** * The checker's program, part 2: tables of lattice points, and their count

    A vector k = k1 ++ k2 has the point (x + y; x - y), where x = A k1 and y = D A k2. So the
    points of a box are among the pairs of two tables, X and Y, and each x sets a range for y.
    The tables are built in the same way, one level down. The top pairs are only counted.

    All arithmetic is on integers. The theorem is in Correctness.v. *)

From Coq Require Import ZArith QArith List Bool.
From Frolov Require Import Definitions RangeSearch.
Import ListNotations.
Open Scope Z_scope.

(** ** Symmetry *)

(** The sign of the first entry that is not zero. *)
Fixpoint leading_sign (k : list Z) : Z :=
  match k with [] => 0 | t :: rest => if t =? 0 then leading_sign rest else Z.sgn t end.

(** A table holds every vector, or one of k and -k, or one for all the signs of the blocks of k. *)
Inductive share := Whole | Half | Orbits.

Definition share_of_Y (part : share) : share := match part with Orbits => Half | _ => Whole end.

(** How many vectors k stands for. A table need not hold those of weight 0. *)
Fixpoint weight (part : share) (n : nat) (k : list Z) : Z :=
  match part, n with
  | Whole, _ => 1
  | Orbits, S m => weight Orbits m (firstn (2 ^ m) k) * (1 + leading_sign (skipn (2 ^ m) k))
  | _, _ => 1 + leading_sign k
  end.

(** ** Rows *)

Record row := { entries : list Z; numbers : packed }.

Definition number (i : nat) (x : row) : Z := unpack i (numbers x).

(** A table holds pointers to an x and a y, and adds them when asked. That saves most memory. *)
Definition joined (xy : row * row) : list Z := entries (fst xy) ++ entries (snd xy).

Definition coordinates (n : nat) : list (row * row -> Z) :=
  match n with
  | O => [fun xy => number 0 (fst xy)]
  | S m => map (fun i xy => number i (fst xy) + number i (snd xy)) (seq 0 (2 ^ m)) ++
           map (fun i xy => number i (fst xy) - number i (snd xy)) (seq 0 (2 ^ m))
  end.

Definition coordinate (n i : nat) : row * row -> Z := nth i (coordinates n) (fun _ => 0).

(** A column computes one number of each row. *)
Record column := { source : row * row -> Z; factor : Z }.

Definition columns (n : nat) (factors : nat -> Z) : list column :=
  map (fun i => {| source := coordinate n i; factor := factors i |}) (seq 0 (2 ^ n)).

Definition largest {X} (f : X -> Z) (l : list X) : Z := fold_left (fun t x => Z.max t (f x)) l 0.

Definition integers (first last : Z) : list Z :=
  snd (Z.iter (last - first + 1) (fun '(t, l) => (t - 1, t :: l)) (last, [])).

Definition divide_up (a b : Z) : Z := - (- a / b).

(** Coordinates count in units of 1 / [one], and the diagonal D in units of 1 / [fine]. *)
Record settings := { one : Z; fine : Z; listing : tuning; counting : tuning }.

Section WithSettings.
Context (use : settings).

(** ** The diagonal, by nested square roots *)

(** From bounds on t to bounds on the root of 2 + t. *)
Definition next_root (t : Z * Z) : Z * Z :=
  (Z.sqrt (fine use * (2 * fine use + fst t)), Z.sqrt (fine use * (2 * fine use + snd t)) + 1).

Fixpoint xi_bounds (n i : nat) : Z * Z :=
  match n with
  | O => (0, 0)
  | S m => if (i <? 2 ^ m)%nat then next_root (xi_bounds m i)
           else let t := next_root (xi_bounds m (i - 2 ^ m)) in (- snd t, - fst t)
  end.

Definition D_low (m i : nat) : Z := fst (xi_bounds (S m) i).
Definition D_high (m i : nat) : Z := snd (xi_bounds (S m) i).

(** We divide by [D_low]. *)
Definition is_precise_enough (n : nat) : bool :=
  (0 <? one use) && (0 <? fine use) &&
  forallb (fun m => forallb (fun i => 0 <? D_low m i) (seq 0 (2 ^ m))) (seq 0 n).

(** At least t / D. *)
Definition over_D (m i : nat) (t : Z) : Z :=
  divide_up (t * fine use) (if 0 <=? t then D_low m i else D_high m i).

(** ** Tables *)

(** Each list comes with a bound on the error of its coordinates. *)
Definition table : Type := list (row * row) * Z.
Definition rows : Type := list row * Z.

Definition needed (part : share) (n : nat) (pairs : list (row * row)) : list (row * row) :=
  keep (fun xy => negb (weight part n (joined xy) =? 0)) pairs.

Definition as_X (n : nat) (t : table) : rows :=
  let sources := coordinates n in
  (convert (fun xy => {| entries := joined xy; numbers := pack (map (fun f => f xy) sources) |})
           (fst t), snd t).

Definition as_Y (n : nat) (t : table) : rows :=
  let scaled := columns n (D_low n) in
  let size := largest (fun xy => largest (fun c => Z.abs (source c xy)) scaled) (fst t) in
  let doubt := largest (fun i => D_high n i - D_low n i) (seq 0 (2 ^ n)) in
  let error := 2 * snd t + divide_up (size * doubt) (fine use) + 1 in
  let times_D xy := map (fun c => source c xy * factor c / fine use) scaled in
  (convert (fun xy => {| entries := joined xy; numbers := pack (times_D xy) |}) (fst t), error).

(** The range of y_i for which x_i + y_i and x_i - y_i may lie between b and c. A strict match
    lies between b + 1 and c - 1, whatever the errors are. *)
Definition box_axes (m : nat) (b c : nat -> Z) (error : Z) : list (axis row row) :=
  map (fun i =>
    let b1 := b i - error in let b2 := b (2 ^ m + i)%nat - error in
    let c1 := c i + error in let c2 := c (2 ^ m + i)%nat + error in
    {| key := number i;
       low := fun x => let t := number i x in Z.max (b1 - t) (t - c2);
       high := fun x => let t := number i x in Z.min (c1 - t) (t - b2);
       margin := 2 * error + 1;
       breadth := 1 + 1000 * Z.min (c1 - b1) (c2 - b2) / (c1 - b1 + c2 - b2) |}) (seq 0 (2 ^ m)).

(** The tables X and Y for the box from b to c, given a way to make tables at level m. *)
Definition halves (tabulate : share -> (nat -> Z) -> (nat -> Z) -> table) m part (b c : nat -> Z) :=
  (tabulate part (fun i => (b i + b (2 ^ m + i)%nat) / 2)
                 (fun i => divide_up (c i + c (2 ^ m + i)%nat) 2),
   tabulate (share_of_Y part) (fun i => - over_D m i (divide_up (c (2 ^ m + i)%nat - b i) 2))
                              (fun i => over_D m i (divide_up (c i - b (2 ^ m + i)%nat) 2))).

Fixpoint tabulate (n : nat) (part : share) (b c : nat -> Z) : table :=
  match n with
  | O =>
      let nothing := {| entries := []; numbers := Nothing |} in
      let single t := ({| entries := [t]; numbers := pack [t * one use] |}, nothing) in
      (needed part n (convert single (integers (divide_up (b O) (one use)) (c O / one use))), 0)
  | S m =>
      let (first, second) := halves (tabulate m) m part b c in
      let (X, x_error) := as_X m first in
      let (Y, y_error) := as_Y m second in
      let error := x_error + y_error in
      (needed part n (list_matches (listing use) (box_axes m b c error) X Y), error)
  end.

(** ** A box in dimension 2^(m+1), with bounds rounded outwards by at most 1 *)

Definition count_box (m : nat) (b c : nat -> Z) : Z * Z :=
  let (first, second) := halves (tabulate m) m Whole b c in
  let (X, x_error) := as_X m first in
  let (Y, y_error) := as_Y m second in
  count_matches (counting use) (fun _ => 1) (box_axes m b c (x_error + y_error)) X Y (0, 0).

(** ** A cube in dimension 2^(m+1), with half its side between h - 1 and h

    A pair is inside when |z_i| <= (h - |x_i|) / D_i, where z = A k2. Dividing the query by D
    leaves the larger table, that of z, as pointers. A query is a weight and these limits. *)

Definition cube_query (m : nat) (scaled : list column) (reach : Z) (x : row * row) : Z * packed :=
  (weight Orbits m (joined x),
   pack (map (fun c => (reach - Z.abs (source c x)) * fine use / factor c) scaled)).

Definition cube_margin (m i : nat) (h x_error z_error : Z) : Z :=
  let drift := divide_up ((h + x_error) * (D_high m i - D_low m i)) (D_low m i) in
  2 * z_error + Z.abs (over_D m i (1 + 2 * x_error + drift)).

Definition cube_axes (m : nat) (h x_error z_error : Z) : list (axis (Z * packed) (row * row)) :=
  map (fun i =>
    let z := coordinate m i in
    let gap := cube_margin m i h x_error z_error in
    let bottom := - Z.abs gap in
    {| key := fun xy => Z.abs (z xy); low := fun _ => bottom;
       high := fun q => unpack i (snd q) + z_error; margin := gap; breadth := 1 |})
    (seq 0 (2 ^ m)).

Definition count_cube (m : nat) (h : Z) : Z * Z :=
  let '((X, x_error), (Y, z_error)) := halves (tabulate m) m Orbits (fun _ => - h) (fun _ => h) in
  let axes := cube_axes m h x_error z_error in
  let queries := convert (cube_query m (columns m (D_low m)) (h + x_error)) X in
  let zero := keep (fun z => leading_sign (joined z) =? 0) Y in
  let positive := keep (fun z => leading_sign (joined z) =? 1) Y in
  count_matches (counting use) (fun q => 2 * fst q) axes queries positive
    (count_matches (counting use) fst axes queries zero (0, 0)).

(** Half the side, rounded down. Its power 2d is (2d)^d N^2 / 2 / 2^(2d). *)
Definition half_side (n : nat) (N : Q) : Z :=
  let d := Z.of_nat (2 ^ n) in
  Nat.iter (S n) Z.sqrt
    (one use ^ (2 * d) * (2 * d) ^ d * Qnum N ^ 2 / (2 * 2 ^ (2 * d) * QDen N ^ 2)).

(** ** The checker *)

Definition round_down (scale : Z) (t : Q) : Z := scale * Qnum t / QDen t.
Definition round_up (scale : Z) (t : Q) : Z := divide_up (scale * Qnum t) (QDen t).

Definition count_interval (b c : Q) : Z * Z :=
  let count := Z.max 0 (round_down 1 c - round_up 1 b + 1) in (count, count).

Definition is_reversed (n : nat) (b c : nat -> Q) : bool :=
  existsb (fun i => Qnum (c i) * QDen (b i) <? Qnum (b i) * QDen (c i)) (seq 0 (2 ^ n)).

Definition check (n : nat) (asked : region) : option (Z * Z) :=
  if negb (is_precise_enough n) then None else
  match asked with
  | Cube N =>
      if Qnum N <=? 0 then None else
      match n with
      | O => Some (count_interval (- Qnum N # 2 * Qden N) (Qnum N # 2 * Qden N))
      | S m => Some (count_cube m (half_side n N + 1))
      end
  | Box lower upper =>
      let b i := nth i lower 0%Q in
      let c i := nth i upper 0%Q in
      if negb ((length lower =? 2 ^ n) && (length upper =? 2 ^ n))%nat then None else
      if is_reversed n b c then Some (0, 0) else
      match n with
      | O => Some (count_interval (b O) (c O))
      | S m => Some (count_box m (fun i => round_down (one use) (b i))
                                 (fun i => round_up (one use) (c i)))
      end
  end.

End WithSettings.
