From Coq Require Import Reals.
From Flocq Require Import Core.
Open Scope R_scope.

(** ** The join's arithmetic, axis by axis, as verified_frolov/engines/join computes it *)

(** Binary64, to nearest even. Underflow is gradual. Overflow is excluded: no exponent is too large.
    [next_up (a + b)] is the code's [up(a + b)]: it rounds, and then steps to the next double. *)
Definition is_double : R -> Prop := generic_format radix2 (FLT_exp (-1074) 53).
Definition fl : R -> R := round radix2 (FLT_exp (-1074) 53) ZnearestE.
Definition next_up (x : R) : R := Ulp.succ radix2 (FLT_exp (-1074) 53) (fl x).
Definition next_down (x : R) : R := Ulp.pred radix2 (FLT_exp (-1074) 53) (fl x).
Definition roundoff : R := / 2 ^ 53.

(** What is asked of the double for a coordinate x, and of the double for an entry of D_n. *)
Definition is_stored (x' x : R) '(error, size) : Prop :=
  is_double x' /\ Rabs (x' - x) <= error /\ Rabs x' <= size.
Definition is_entry (Di' Di : R) : Prop :=
  Rabs (Di' - Di) <= 1.01 * roundoff * Di' /\ 0 < next_down Di' <= Di /\ Di <= next_up Di'.

(** plan.py and engine.py. A pair (b, c) is one axis of a box. *)
Definition within '(b, c) (x : R) : Prop := b <= x <= c.
Definition strictly_within '(b, c) (x : R) : Prop := b < x < c.
Definition extent '(b, c) : R := Rmax (- b) c.
Definition outer_box (e : R) '(b, c) := (next_down (b - e), next_up (c + e)).
Definition inner_box (e : R) '(b, c) := (next_up (b + e), next_down (c - e)).
Definition half_box (b c : R) := (next_down (next_down b / 2), next_up (next_up c / 2)).
Definition over_diagonal (Di' : R) '(b, c) :=
  (next_down (Rmin (fl (b / next_down Di')) (fl (b / next_up Di'))),
   next_up (Rmax (fl (c / next_down Di')) (fl (c / next_up Di')))).

(** bound.py. Its constants 3u, 4u and 1 + 2u are doubles. A result is a pair (error, size). *)
Definition band (ex ey : R) : R := next_up (ex + ey).
Definition stored_error (B M e : R) (scale : option R) : R * R :=
  let reach := next_up (B + next_up (roundoff * next_up (B + M))) in
  match scale with
  | None => (next_up (e + next_up (roundoff * reach)), reach)
  | Some Di' =>
      let factor := next_up (Di' * (1 + 2 * roundoff)) in
      (next_up (factor * next_up (e + next_up (4 * roundoff * reach))),
       next_up (next_up reach * Di'))
  end.
Definition product_error (reach Di' : R) : R * R :=
  let size := next_up (reach * Di') in (next_up (3 * roundoff * size), size).

(** [query_range] in kernels/scan.py, and [cell] in kernels/tree.py. *)
Definition query_range (x' : R) '(b1, c1) '(b2, c2) :=
  (Rmax (fl (b1 - x')) (fl (x' - c2)), Rmin (fl (c1 - x')) (fl (x' - b2))).
Definition grid_cell (centre scale edge y' : R) : Z :=
  Ztrunc (Rmin (Rmax (fl (fl (y' - centre) * scale)) (- edge)) edge).
