(** * Extraction of [check] to OCaml

    Not proved: that each line below means in Zarith what it means in Coq. Z and positive become
    Zarith's integers, which have no bound, and nat stays unary. Where a Zarith function needs a
    machine integer, [Z.to_int] raises an exception rather than wrap around. *)

From Coq Require Import ZArith Extraction ExtrOcamlBasic.
From Frolov Require Import RangeSearch Check.

(** [Zarith] is Zarith's module Z, under a name that Coq's own module Z does not hide. *)
Extract Inductive positive => "Zarith.t"
  [ "(fun p -> Zarith.(succ (add p p)))" "(fun p -> Zarith.add p p)" "Zarith.one" ]
  "(fun xI xO xH p -> Zarith.(if equal p one then xH ()
      else (if is_odd p then xI else xO) (shift_right p 1)))".
Extract Inductive Z => "Zarith.t" [ "Zarith.zero" "" "Zarith.neg" ]
  "(fun z0 zpos zneg z -> Zarith.(if sign z = 0 then z0 ()
      else if sign z > 0 then zpos z else zneg (neg z)))".

Extract Inlined Constant Z.add => "Zarith.add".
Extract Inlined Constant Z.sub => "Zarith.sub".
Extract Inlined Constant Z.mul => "Zarith.mul".
Extract Inlined Constant Z.opp => "Zarith.neg".
Extract Inlined Constant Z.abs => "Zarith.abs".
Extract Inlined Constant Z.min => "Zarith.min".
Extract Inlined Constant Z.max => "Zarith.max".
Extract Inlined Constant Z.eqb => "Zarith.equal".
Extract Inlined Constant Z.leb => "Zarith.leq".
Extract Inlined Constant Z.ltb => "Zarith.lt".
Extract Constant Z.sgn => "fun a -> Zarith.(of_int (sign a))".
(** Both read a negative number in two's complement. *)
Extract Inlined Constant Z.land => "Zarith.logand".

(** Coq's functions are total: outside Zarith's domain they give 0 or false. Both round down. *)
Extract Constant Z.div => "fun a b -> Zarith.(if sign b = 0 then zero else fdiv a b)".
Extract Constant Z.sqrt => "fun a -> Zarith.(if sign a < 0 then zero else sqrt a)".
Extract Constant Z.pow => "fun a e -> Zarith.(if sign e < 0 then zero else pow a (to_int e))".
Extract Constant Z.log2 => "fun a -> Zarith.(if sign a <= 0 then zero else of_int (log2 a))".
Extract Constant Z.shiftr => "fun a j -> let j = Zarith.to_int j in
  if j < 0 then Zarith.shift_left a (- j) else Zarith.shift_right a j".
Extract Constant ones => "fun a -> Zarith.(if sign a < 0 then zero else of_int (popcount a))".

(** For speed. This needs no more trust than extraction itself. *)
Extraction Inline fst snd number slack.

Extraction "proved.ml" check.
