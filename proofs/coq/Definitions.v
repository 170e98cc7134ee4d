(** * The definitions

    With Theorems.v, this is all that has to be compared with the paper (arXiv:1612.05342).

    Entries of vectors and matrices are numbered from 0, so our entry i is the paper's i + 1.
    Blocks (L, a), the loops of Algorithm 2 and the values of sigma are numbered as in the paper.
    A vector or a matrix is a function, and a statement says which of its entries it is about. *)

From Coq Require Import Reals ZArith QArith List.
From Flocq Require Import Core.
Import ListNotations.
Open Scope R_scope.

(** ** Vectors and matrices *)

Definition vector := nat -> R.
Definition matrix := nat -> nat -> R.
Definition integer_matrix := nat -> nat -> Z.

(** Over 0, ..., d - 1. *)
Fixpoint sum (d : nat) (f : nat -> R) : R := match d with O => 0 | S e => sum e f + f e end.
Fixpoint product (d : nat) (f : nat -> R) : R := match d with O => 1 | S e => product e f * f e end.
Fixpoint Zsum (d : nat) (f : nat -> Z) : Z := match d with O => 0 | S e => Zsum e f + f e end%Z.

Definition times (d : nat) (M : matrix) (x : vector) : vector :=
  fun i => sum d (fun j => M i j * x j).
Definition mul (d : nat) (M N : matrix) : matrix := fun i j => sum d (fun l => M i l * N l j).
Definition Zmul (d : nat) (M N : integer_matrix) : integer_matrix :=
  fun i j => Zsum d (fun l => M i l * N l j)%Z.
Definition transpose (M : matrix) : matrix := fun i j => M j i.

(** By expansion along the first row. *)
Fixpoint det (d : nat) (M : matrix) : R :=
  match d with
  | O => 1
  | S e => sum d (fun j =>
      (-1) ^ j * M O j * det e (fun row col => M (S row) (if col <? j then col else S col)))
  end.

(** (x; y), and a matrix of four blocks. Each part has size d. *)
Definition stack {T} (d : nat) (x y : nat -> T) : nat -> T :=
  fun i => if i <? d then x i else y (i - d)%nat.
Definition blocks {T} (d : nat) (M11 M12 M21 M22 : nat -> nat -> T) : nat -> nat -> T :=
  stack d (fun i => stack d (M11 i) (M12 i)) (fun i => stack d (M21 i) (M22 i)).

(** An integer vector is a list. *)
Definition reals (k : list Z) : vector := fun i => IZR (nth i k 0%Z).
Definition real_matrix (M : integer_matrix) : matrix := fun i j => IZR (M i j).

Definition constant (t : R) : vector := fun _ => t.
Definition agree (d : nat) (x y : vector) : Prop := forall i, (i < d)%nat -> x i = y i.
Definition in_box (d : nat) (b c x : vector) : Prop := forall i, (i < d)%nat -> b i <= x i <= c i.

(** A list holds each member of a set once, and nothing else. *)
Definition lists_exactly (l : list (list Z)) (set : list Z -> Prop) : Prop :=
  NoDup l /\ forall k, In k l <-> set k.
Definition has_size (set : list Z -> Prop) (size : nat) : Prop :=
  exists l, lists_exactly l set /\ length l = size.

(** ** Sections 1 and 2: the lattice in any dimension d *)

(** Equations (2) and (3), and the Vandermonde matrix. *)
Definition P (d : nat) (x : R) : R := 2 * cos (INR d * acos (x / 2)).
Definition zeta (d k : nat) : R := 2 * cos (PI * (2 * INR (k + 1) - 1) / (2 * INR d)).
Definition T (d : nat) : matrix := fun i j => zeta d i ^ j.

(** A polynomial is its list of coefficients, the constant first. *)
Definition value (f : list Q) (x : R) : R := sum (length f) (fun j => Q2R (nth j f 0%Q) * x ^ j).
Definition is_not_constant (f : list Q) : Prop := exists j, (1 <= j)%nat /\ Q2R (nth j f 0%Q) <> 0.

(** Polynomials that agree on [-2, 2] are the same. *)
Definition P_factors_over_Q (d : nat) : Prop :=
  exists f g, is_not_constant f /\ is_not_constant g /\
    forall x, -2 <= x <= 2 -> P d x = value f x * value g x.

Definition admissible (d : nat) (M : matrix) : Prop :=
  exists least, 0 < least /\
    forall k, let x := times d M (reals k) in
      ~ agree d x (constant 0) -> least <= product d (fun i => Rabs (x i)).

(** ** Section 3.1: the matrices for d = 2^n *)

Fixpoint sigma (n : nat) : nat -> nat :=
  match n with
  | O => fun _ => 1
  | S m => stack (2 ^ m) (sigma m) (fun k => 2 * 2 ^ m + 1 - sigma m k)
  end%nat.

Definition angle (n k : nat) : R := PI * (2 * INR (sigma n k) - 1) / (2 * 2 ^ n).
Definition xi (n k : nat) : R := 2 * cos (angle n k).
Definition V (n : nat) : matrix := fun i j => xi n i ^ j.

(** The diagonal of D_n. *)
Definition D (n : nat) : vector := xi (S n).

(** Equation (4). *)
Fixpoint A (n : nat) : matrix :=
  match n with
  | O => fun _ _ => 1
  | S m => blocks (2 ^ m) (A m) (fun i j => D m i * A m i j)
                          (A m) (fun i j => - D m i * A m i j)
  end.

Fixpoint binomial (j i : nat) : Z :=
  match j, i with
  | _, O => 1
  | O, S _ => 0
  | S j', S i' => binomial j' i' + binomial j' i
  end%Z.

(** From the proof of Lemma 3.1. [W m] is the paper's W_(m+1): it puts the even powers first. *)
Definition U : integer_matrix := fun i j => ((-2) ^ Z.of_nat (j - i) * binomial j i)%Z.
Definition W (m : nat) : integer_matrix :=
  fun i j =>
    if i =? stack (2 ^ m) (fun e => 2 * e)%nat (fun e => 2 * e + 1)%nat j then 1%Z else 0%Z.
Definition twice (d : nat) (M : integer_matrix) : integer_matrix :=
  blocks d M (fun _ _ => 0%Z) (fun _ _ => 0%Z) M.

Fixpoint S_ (n : nat) : integer_matrix :=
  match n with
  | O => fun _ _ => 1%Z
  | S m => Zmul (2 ^ n) (Zmul (2 ^ n) (W m) (twice (2 ^ m) U)) (twice (2 ^ m) (S_ m))
  end.

(** A_n x. *)
Definition point (n : nat) (x : vector) : vector := times (2 ^ n) (A n) x.

(** ** Section 3.2: the recursive enumeration *)

(** Definition 3.2. The second half of b starts at 2^n. *)
Definition rho (n : nat) (b : vector) : vector := fun i => (b i + b (2 ^ n + i)%nat) / 2.
Definition phi (n : nat) (a b c : vector) : vector :=
  fun i => / D n i * Rmax (b i - a i) (- c (2 ^ n + i)%nat + a i).
Definition psi (n : nat) (a b c : vector) : vector :=
  fun i => / D n i * Rmin (c i - a i) (- b (2 ^ n + i)%nat + a i).

(** The set P_n(b, c). *)
Definition points (n : nat) (b c : vector) (k : list Z) : Prop :=
  length k = (2 ^ n)%nat /\ in_box (2 ^ n) b c (point n (reals k)).

(** From the ceiling of b to the floor of c. *)
Definition integers_between (b c : R) : list Z :=
  map (fun j => Zceil b + Z.of_nat j)%Z (seq 0 (Z.to_nat (Zfloor c - Zceil b + 1))).

Fixpoint algorithm_1 (n : nat) (b c : vector) : list (list Z) :=
  match n with
  | O => map (fun k => [k]) (integers_between (b O) (c O))
  | S m =>
      flat_map
        (fun k1 => let a := point m (reals k1) in
                   map (fun k2 => k1 ++ k2) (algorithm_1 m (phi m a b c) (psi m a b c)))
        (algorithm_1 m (rho m b) (rho m c))
  end.

(** ** Section 3.3: the sequential enumeration *)

(** Definition 3.6. *)
Definition alpha (x : vector) (L a : nat) : vector :=
  point L (fun j => x ((a - 1) * 2 ^ L + j)%nat).

(** The pair of beta and gamma for block (L, a), which is [depth] levels below the box. *)
Fixpoint bounds_below (b c x : vector) (depth L a : nat) : vector * vector :=
  match depth with
  | O => (b, c)
  | S e =>
      let (b', c') := bounds_below b c x e (S L) ((a + 1) / 2) in
      if Nat.odd a then (rho L b', rho L c')
      else (phi L (alpha x L (a - 1)) b' c', psi L (alpha x L (a - 1)) b' c')
  end.
Definition beta (n : nat) (b c x : vector) (L a : nat) := fst (bounds_below b c x (n - L) L a).
Definition gamma (n : nat) (b c x : vector) (L a : nat) := snd (bounds_below b c x (n - L) L a).

(** [tau L] is the paper's tau_(L+1). *)
Definition tau (L : nat) (x z : vector) : vector :=
  stack (2 ^ L) (fun i => x i + D L i * z i) (fun i => x i - D L i * z i).

(** For i >= 1: i = 2^(r i) * p i, with p i odd. *)
Fixpoint factors_of_two (i : positive) : nat :=
  match i with xO half => S (factors_of_two half) | _ => O end.
Definition r (i : nat) : nat := factors_of_two (Pos.of_nat i).
Definition p (i : nat) : nat := i / 2 ^ r i.

(** Membership of the sets A_i and B_i. The paper prints r for n in B_0. *)
Definition in_A (i L a : nat) : Prop :=
  exists e, (1 <= e <= i /\ L <= r e /\ a = 2 ^ (r e - L) * p e)%nat.
Definition in_B (n i L a : nat) : Prop :=
  (L <= n /\ a = 1)%nat \/ exists e, (1 <= e <= i /\ L <= r e /\ a = 2 ^ (r e - L) * p e + 1)%nat.

(** The arrays of Algorithm 2. A value stays until it is overwritten, even when a loop moves on. *)
Record memory := { alphas : nat -> nat -> vector; boxes : nat -> nat -> vector * vector }.

Definition write {X} (array : nat -> nat -> X) (L a : nat) (new : X) : nat -> nat -> X :=
  fun L' a' => if (L' =? L) && (a' =? a) then new else array L' a'.
Definition set_alpha m L a new := {| alphas := write (alphas m) L a new; boxes := boxes m |}.
Definition set_box m L a new := {| alphas := alphas m; boxes := write (boxes m) L a new |}.

(** Its three kinds of assignment, each named by the block that it writes. *)
Inductive step := Tau (L a : nat) | Rho (L a : nat) | PhiPsi (L a : nat).

Definition perform (m : memory) (s : step) : memory :=
  match s with
  | Tau L a =>
      set_alpha m L a (tau (L - 1) (alphas m (L - 1) (2 * a - 1)) (alphas m (L - 1) (2 * a)))
  | Rho L a => let (b, c) := boxes m (L + 1) ((a + 1) / 2) in set_box m L a (rho L b, rho L c)
  | PhiPsi L a =>
      let (b, c) := boxes m (L + 1) (a / 2) in
      set_box m L a (phi L (alphas m L (a - 1)) b c, psi L (alphas m L (a - 1)) b c)
  end.

Definition update_alpha (i : nat) : list step :=
  map (fun j => Tau j (2 ^ (r i - j) * p i)) (seq 1 (r i)).
Definition update_beta_gamma (i : nat) : list step :=
  PhiPsi (r i) (p i + 1) :: map (fun j => Rho j (2 ^ (r i - j) * p i + 1)) (rev (seq 0 (r i))).

(** The steps before the first loop (i = 0), and those once loop i has set its entry. *)
Definition schedule (n i : nat) : list step :=
  if i =? 0 then map (fun j => Rho j 1) (rev (seq 0 n))
  else if i =? 2 ^ n then update_alpha i
  else update_alpha i ++ update_beta_gamma i.

(** The arrays may hold anything at first. *)
Definition start (n : nat) (b c : vector) (anything : memory) : memory :=
  fold_left perform (schedule n 0) (set_box anything n 1 (b, c)).
Definition set_entry (n i : nat) (entry : R) (m : memory) : memory :=
  fold_left perform (schedule n i) (set_alpha m 0 i (constant entry)).

(** The arrays once x_1, ..., x_i are fixed. They are computed from those entries alone. *)
Definition after_fixing (n : nat) (b c x : vector) (anything : memory) (i : nat) : memory :=
  fold_left (fun m e => set_entry n (e + 1) (x e) m) (seq 0 i) (start n b c anything).

(** Enum(i), with [loops] loops to go. The state is the arrays and the output so far. *)
Fixpoint enum (n loops i : nat) (state : memory * list vector) : memory * list vector :=
  match loops with
  | O => (fst state, snd state ++ [alphas (fst state) n 1])
  | S inner =>
      let (b, c) := boxes (fst state) 0 i in
      fold_left (fun '(m, output) k => enum n inner (i + 1) (set_entry n i (IZR k) m, output))
        (integers_between (b O) (c O)) state
  end.

Definition algorithm_2 (n : nat) (b c : vector) (anything : memory) : list vector :=
  snd (enum n (2 ^ n) 1 (start n b c anything, [])).

(** ** Section 4: scaling *)

Definition s (n : nat) (N : R) : R := Rpower (Rabs (det (2 ^ n) (A n)) * N) (- 1 / 2 ^ n).

(** U^-1 A_(n,N) for U = diag(u). Frolov's own rule has u = 1. *)
Definition scaled (n : nat) (N : R) (u : vector) : matrix := fun i j => / u i * (s n N * A n i j).

(** The set X(M, v). *)
Definition is_node (d : nat) (M : matrix) (v x : vector) : Prop :=
  in_box d (constant (- 1 / 2)) (constant (1 / 2)) x /\
  exists k, agree d x (times d M (fun j => reals k j + v j)).

(** The vectors k of the nodes of scale N. *)
Definition cube_points (n : nat) (N : R) : list Z -> Prop :=
  points n (constant (- / s n N / 2)) (constant (/ s n N / 2)).

(** ** What the checker is asked *)

(** The cube of a rational scale N, or a box with a rational bound for each axis. *)
Inductive region := Cube (N : Q) | Box (lower upper : list Q).

Definition rationals (l : list Q) : vector := fun i => Q2R (nth i l 0%Q).

Definition region_points (n : nat) (asked : region) : list Z -> Prop :=
  match asked with
  | Cube N => cube_points n (Q2R N)
  | Box lower upper => points n (rationals lower) (rationals upper)
  end.

(** ** Symmetry: what our engines use beyond the paper *)

(** k' is the image of k under the automorphism that takes 2 cos t to 2 cos (m t), for odd m. *)
Definition conjugate (n m : nat) (k k' : list Z) : Prop :=
  length k = (2 ^ n)%nat /\ length k' = (2 ^ n)%nat /\
  forall i i', (i < 2 ^ n)%nat -> (i' < 2 ^ n)%nat -> xi n i' = 2 * cos (INR m * angle n i) ->
    point n (reals k') i = point n (reals k) i'.

(** The vectors of a set that start with given entries. *)
Definition starting_with (prefix : list Z) (set : list Z -> Prop) (k : list Z) : Prop :=
  set k /\ firstn (length prefix) k = prefix.

(** ** The join's arithmetic, axis by axis, as verified_frolov/engines/join computes it *)

(** Binary64, to nearest even. Underflow is gradual. Overflow is not modelled.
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

(** [query_range] in range_search/scan.py, and [cell] in tree.py. *)
Definition query_range (x' : R) '(b1, c1) '(b2, c2) :=
  (Rmax (fl (b1 - x')) (fl (x' - c2)), Rmin (fl (c1 - x')) (fl (x' - b2))).
Definition grid_cell (centre scale edge y' : R) : Z :=
  Ztrunc (Rmin (Rmax (fl (fl (y' - centre) * scale)) (- edge)) edge).
