(** * The theorems

    Each is stated in the terms of Definitions.v alone. The other files are loaded without their
    names, and only supply the proofs. `make proofs` checks them, and the axioms that they use. *)

From Coq Require Import Reals ZArith QArith List Permutation.
From Frolov Require Chebyshev Irreducibility Norm Orthogonality Ordering ChangeOfBasis Splitting
  Algorithm1 Arrays Blocks Algorithm2 Invertible Covolume Nodes Faces Conjugation Symmetry
  DiagonalDoubles Comparisons ErrorTable.
From Frolov Require Check Correctness.
From Frolov Require Import Definitions.
Import ListNotations.
Open Scope R_scope.

(** ** Sections 1 and 2 *)

Theorem P_is_monic_with_integer_coefficients : forall d, (1 <= d)%nat ->
  exists lower : list Z, length lower = d /\
    forall x, -2 <= x <= 2 -> P d x = value (map inject_Z (lower ++ [1%Z])) x.
Proof. exact Chebyshev.P_is_monic_with_integer_coefficients. Qed.

(** It has degree d, so these d distinct numbers are all its roots. *)
Theorem roots_of_P : forall d, (1 <= d)%nat ->
  NoDup (map (zeta d) (seq 0 d)) /\
  forall k, (k < d)%nat -> -2 < zeta d k < 2 /\ P d (zeta d k) = 0.
Proof. exact Chebyshev.roots_of_P. Qed.

Theorem irreducibility : forall d, (1 <= d)%nat ->
  ~ P_factors_over_Q d <-> exists n, d = (2 ^ n)%nat.
Proof. exact Irreducibility.irreducibility. Qed.

Theorem admissibility : forall d, (1 <= d)%nat ->
  admissible d (T d) <-> exists n, d = (2 ^ n)%nat.
Proof. exact Irreducibility.admissibility. Qed.

Theorem zero_product : forall d, (1 <= d)%nat -> ~ (exists n, d = (2 ^ n)%nat) ->
  exists k, let x := times d (T d) (reals k) in
    ~ agree d x (constant 0) /\ product d (fun i => Rabs (x i)) = 0.
Proof. exact Irreducibility.zero_product. Qed.

(** By the next two, the least product is 1. *)
Theorem coordinate_product : forall n k, ~ agree (2 ^ n) (reals k) (constant 0) ->
  exists norm : Z, norm <> 0%Z /\ product (2 ^ n) (point n (reals k)) = IZR norm.
Proof. exact Norm.coordinate_product. Qed.

Theorem ones_are_a_point : forall n i, point n (reals [1%Z]) i = 1.
Proof. exact Norm.ones_are_a_point. Qed.

Theorem theorem_1_1 : forall d, (1 <= d)%nat ->
  exists change : integer_matrix,
    let T' := mul d (T d) (real_matrix change) in
    det d (real_matrix change) = 1 /\
    forall i j, (i < d)%nat -> (j < d)%nat ->
      Rabs (T' i j) <= 2 /\
      mul d (transpose T') T' i j =
        if negb (i =? j) then 0 else if i =? 0 then INR d else 2 * INR d.
Proof. exact Orthogonality.theorem_1_1. Qed.

(** ** Section 3.1 *)

Theorem sigma_is_a_permutation : forall n,
  Permutation (map (sigma n) (seq 0 (2 ^ n))) (seq 1 (2 ^ n)).
Proof. exact Ordering.sigma_is_a_permutation. Qed.

(** So V_n is T with its rows permuted. *)
Theorem xi_are_the_roots : forall n k, (k < 2 ^ n)%nat -> xi n k = zeta (2 ^ n) (sigma n k - 1).
Proof. exact Ordering.xi_are_the_roots. Qed.

Theorem relations_between_levels : forall n k, (k < 2 ^ n)%nat ->
  xi (S n) (2 ^ n + k) = - xi (S n) k /\ xi (S n) k ^ 2 - 2 = xi n k.
Proof. exact Ordering.relations_between_levels. Qed.

Theorem diagonal_is_positive : forall n i, (i < 2 ^ n)%nat -> 0 < D n i.
Proof. exact Ordering.diagonal_is_positive. Qed.

Theorem lemma_3_1 : forall n,
  Rabs (det (2 ^ n) (real_matrix (S_ n))) = 1 /\
  forall i j, (i < 2 ^ n)%nat -> (j < 2 ^ n)%nat ->
    mul (2 ^ n) (V n) (real_matrix (S_ n)) i j = A n i j.
Proof. exact ChangeOfBasis.lemma_3_1. Qed.

Theorem same_lattice : forall n x,
  (exists k, agree (2 ^ n) x (times (2 ^ n) (V n) (reals k))) <->
  (exists k, agree (2 ^ n) x (point n (reals k))).
Proof. exact ChangeOfBasis.same_lattice. Qed.

Theorem A_is_not_orthogonal : forall n, (2 <= n)%nat ->
  mul (2 ^ n) (transpose (A n)) (A n) 2%nat 3%nat <> 0.
Proof. exact Orthogonality.A_is_not_orthogonal. Qed.

(** ** Section 3.2 *)

Theorem lemma_3_3 : forall n b c x1 x2,
  let a := point n x1 in
  in_box (2 ^ S n) b c (point (S n) (stack (2 ^ n) x1 x2)) <->
  in_box (2 ^ n) (rho n b) (rho n c) a /\ in_box (2 ^ n) (phi n a b c) (psi n a b c) (point n x2).
Proof. exact Splitting.lemma_3_3. Qed.

(** x2 is real. An integer x2 need not exist. *)
Theorem remark_3_4 : forall n b c x1,
  let a := point n x1 in
  (forall i, (i < 2 ^ S n)%nat -> b i <= c i) -> in_box (2 ^ n) (rho n b) (rho n c) a ->
  (forall i, (i < 2 ^ n)%nat -> phi n a b c i <= psi n a b c i) /\
  exists x2, in_box (2 ^ n) (phi n a b c) (psi n a b c) (point n x2).
Proof. exact Splitting.remark_3_4. Qed.

Theorem theorem_3_5 : forall n b c k,
  points (S n) b c k <->
  exists k1 k2, let a := point n (reals k1) in
    k = k1 ++ k2 /\ points n (rho n b) (rho n c) k1 /\ points n (phi n a b c) (psi n a b c) k2.
Proof. exact Splitting.theorem_3_5. Qed.

Theorem algorithm_1_is_correct : forall n b c, lists_exactly (algorithm_1 n b c) (points n b c).
Proof. exact Algorithm1.algorithm_1_is_correct. Qed.

(** ** Section 3.3 *)

Theorem lemma_3_7 : forall n b c x anything i L a, (i <= 2 ^ n)%nat -> in_A i L a ->
  agree (2 ^ L) (alphas (after_fixing n b c x anything i) L a) (alpha x L a).
Proof. exact Arrays.lemma_3_7. Qed.

Theorem lemma_3_8 : forall n b c x anything i L a, (i < 2 ^ n)%nat -> in_B n i L a ->
  let stored := boxes (after_fixing n b c x anything i) L a in
  agree (2 ^ L) (fst stored) (beta n b c x L a) /\ agree (2 ^ L) (snd stored) (gamma n b c x L a).
Proof. exact Arrays.lemma_3_8. Qed.

Theorem theorem_3_9 : forall n b c x,
  (in_box (2 ^ n) b c (point n x) <->
   forall i, (i < 2 ^ n)%nat -> beta n b c x 0 (i + 1) O <= x i <= gamma n b c x 0 (i + 1) O) /\
  forall i y, (i < 2 ^ n)%nat -> agree i x y ->
    beta n b c x 0 (i + 1) O = beta n b c y 0 (i + 1) O /\
    gamma n b c x 0 (i + 1) O = gamma n b c y 0 (i + 1) O.
Proof. exact Blocks.theorem_3_9. Qed.

(** It outputs A_n k for the vectors k of Algorithm 1, in the same order. *)
Theorem algorithm_2_is_correct : forall n b c anything,
  Forall2 (fun x k => agree (2 ^ n) x (point n (reals k)))
    (algorithm_2 n b c anything) (algorithm_1 n b c).
Proof. exact Algorithm2.algorithm_2_is_correct. Qed.

(** So no point comes twice. *)
Theorem A_is_injective : forall n x y, agree (2 ^ n) (point n x) (point n y) -> agree (2 ^ n) x y.
Proof. exact Invertible.A_is_injective. Qed.

(** ** Section 4 *)

Theorem determinant : forall n, Rabs (det (2 ^ n) (A n)) = Rpower (2 * 2 ^ n) (2 ^ n / 2) / sqrt 2.
Proof. exact Covolume.determinant. Qed.

(** The weight of the rule. *)
Theorem scaling : forall n N u, 0 < N -> (forall i, (i < 2 ^ n)%nat -> 0 < u i) ->
  Rabs (det (2 ^ n) (scaled n N u)) = 1 / (N * product (2 ^ n) u).
Proof. exact Covolume.scaling. Qed.

(** The map from the box is onto the nodes, and one to one. Frolov's own rule has u = 1, v = 0. *)
Theorem bijection : forall n N u v, 0 < N -> (forall i, (i < 2 ^ n)%nat -> 0 < u i) ->
  let b i := - / s n N * u i / 2 - point n v i in
  let c i := / s n N * u i / 2 - point n v i in
  let node k i := s n N / u i * (point n (reals k) i + point n v i) in
  (forall x, is_node (2 ^ n) (scaled n N u) v x <->
             exists k, points n b c k /\ agree (2 ^ n) x (node k)) /\
  (forall k k', points n b c k -> points n b c k' -> agree (2 ^ n) (node k) (node k') -> k = k').
Proof. exact Nodes.bijection. Qed.

Theorem no_node_on_a_face : forall n (N : Q) k i, (1 <= n)%nat -> 0 < Q2R N -> (i < 2 ^ n)%nat ->
  Rabs (point n (reals k) i) <> / s n (Q2R N) / 2.
Proof. exact Faces.no_node_on_a_face. Qed.

(** ** The checker *)

(** [Check.check] is the program that `make checker` extracts. Whatever its settings, its answer
    is right. It need not be read: this is all that it promises. *)
Theorem checker_is_correct : forall settings n asked lo hi,
  Check.check settings n asked = Some (lo, hi) ->
  exists size, has_size (region_points n asked) size /\ (lo <= Z.of_nat size <= hi)%Z.
Proof. exact Correctness.checker_is_correct. Qed.

(** ** The join *)

(** A point is in the box exactly when y is in a range that x sets. Then x and y lie in boxes
    that do not depend on each other. *)
Theorem join_identity : forall n b c x1 x2,
  let x := point n x1 in
  let y i := D n i * point n x2 i in
  let b2 i := b (2 ^ n + i)%nat in
  let c2 i := c (2 ^ n + i)%nat in
  let inside := in_box (2 ^ S n) b c (point (S n) (stack (2 ^ n) x1 x2)) in
  (inside <-> in_box (2 ^ n) (fun i => Rmax (b i - x i) (x i - c2 i))
                             (fun i => Rmin (c i - x i) (x i - b2 i)) y) /\
  (inside -> in_box (2 ^ n) (rho n b) (rho n c) x /\
             in_box (2 ^ n) (fun i => (b i - c2 i) / 2) (fun i => (c i - b2 i) / 2) y).
Proof. exact Splitting.join_identity. Qed.

(** Conjugation permutes the coordinates, and so keeps every cube. *)
Theorem galois_action : forall n m k, Nat.odd m = true -> length k = (2 ^ n)%nat ->
  exists! k', conjugate n m k k'.
Proof. exact Conjugation.galois_action. Qed.

Theorem conjugates_have_the_same_coordinates : forall n m k k',
  Nat.odd m = true -> conjugate n m k k' ->
  Permutation (map (point n (reals k)) (seq 0 (2 ^ n))) (map (point n (reals k')) (seq 0 (2 ^ n))).
Proof. exact Conjugation.conjugates_have_the_same_coordinates. Qed.

(** In a cube, conjugate first halves start equally many points. So one of each orbit is enough. *)
Theorem cube_symmetry : forall n m b c k1 k1' size, Nat.odd m = true -> conjugate n m k1 k1' ->
  let cube := points (S n) (constant b) (constant c) in
  has_size (starting_with k1 cube) size -> has_size (starting_with k1' cube) size.
Proof. exact Symmetry.cube_symmetry. Qed.

(** Likewise when the last block of a prefix is negated. For j = n - 1 that takes y to -y. *)
Theorem block_symmetry : forall n j b c front block size,
  (j < n)%nat -> length front = (2 ^ j)%nat -> length block = (2 ^ j)%nat ->
  let cube := points n (constant b) (constant c) in
  has_size (starting_with (front ++ block) cube) size ->
  has_size (starting_with (front ++ map Z.opp block) cube) size.
Proof. exact Symmetry.block_symmetry. Qed.

Theorem negation_symmetry : forall n h k,
  let cube := points n (constant (- h)) (constant h) in cube k -> cube (map Z.opp k).
Proof. exact Symmetry.negation_symmetry. Qed.

(** ** The join's error bound in engines/bounds.md. A prime marks a computed number. *)

(** [diagonal_floats] rounds the middle of a ball that is checked to hold 120 bits. *)
Theorem diagonal_doubles : forall n i middle, (n <= 1000)%nat -> (i < 2 ^ n)%nat ->
  Rabs (middle - D n i) <= D n i / 2 ^ 100 -> is_entry (fl middle) (D n i).
Proof. exact DiagonalDoubles.diagonal_doubles. Qed.

(** The boxes that [Plan] gives to X and Y hold the halves of every point of its own. *)
Theorem boxes_of_the_halves : forall b1 c1 b2 c2 Di' Di x z, is_entry Di' Di ->
  b1 <= x + Di * z <= c1 -> b2 <= x - Di * z <= c2 ->
  within (half_box (b1 + b2) (c1 + c2)) x /\
  within (over_diagonal Di' (half_box (b1 - c2) (c1 - b2))) z.
Proof. exact Comparisons.boxes_of_the_halves. Qed.

(** The weak test on rounded limits loses no exact sums, and the strict one admits no others. *)
Theorem comparison_adds_no_error : forall x' y' box1 box2, is_double y' ->
  (within box1 (x' + y') /\ within box2 (x' - y') -> within (query_range x' box1 box2) y') /\
  (strictly_within (query_range x' box1 box2) y' ->
   strictly_within box1 (x' + y') /\ strictly_within box2 (x' - y')).
Proof. exact Comparisons.comparison_adds_no_error. Qed.

(** The band. [judge] finds every point of the box possible, and is sure of no other point. *)
Theorem band_and_verdicts : forall x' x ex Mx y' y ey My box1 box2,
  is_stored x' x (ex, Mx) -> is_stored y' y (ey, My) ->
  let e := band ex ey in
  Rabs (x' + y' - (x + y)) <= e /\ Rabs (x' - y' - (x - y)) <= e /\
  (within box1 (x + y) /\ within box2 (x - y) ->
   within (query_range x' (outer_box e box1) (outer_box e box2)) y') /\
  (strictly_within (query_range x' (inner_box e box1) (inner_box e box2)) y' ->
   strictly_within box1 (x + y) /\ strictly_within box2 (x - y)).
Proof. exact Comparisons.band_and_verdicts. Qed.

(** The grid is monotone, so neither the key g nor the folded key |g| contradicts the doubles. *)
Theorem grid_adds_no_error : forall centre scale edge low high y', 0 <= scale ->
  let g := grid_cell centre scale edge in
  (forall v w, v <= w -> (g v <= g w)%Z) /\
  (low <= y' <= high -> (g low <= g y' <= g high /\ Z.abs (g y') <= Z.max (- g low) (g high))%Z) /\
  ((g low < g y' < g high \/ Z.abs (g y') < Z.min (- g low) (g high))%Z -> low < y' < high).
Proof. exact Comparisons.grid_adds_no_error. Qed.

(** The bound R = B + u (B + M) for every possible pair, even one that lies on a rounded limit. *)
Theorem size_of_a_kept_pair : forall x' y' M e b1 c1 b2 c2,
  is_double x' -> Rabs x' <= M -> 0 <= e -> b1 <= c1 -> b2 <= c2 ->
  let outer1 := outer_box e (b1, c1) in let outer2 := outer_box e (b2, c2) in
  within (query_range x' outer1 outer2) y' ->
  Rabs (x' + y') <= extent outer1 + roundoff * (extent outer1 + M) /\
  Rabs (x' - y') <= extent outer2 + roundoff * (extent outer2 + M).
Proof. exact ErrorTable.size_of_a_kept_pair. Qed.

(** Row 1 of the table. [check_rows] keeps k far below 2^53. *)
Theorem integers_as_X : forall k box, (Z.abs k < 2 ^ 53)%Z -> within box (IZR k) ->
  is_stored (fl (IZR k)) (IZR k) (0, extent box).
Proof. exact ErrorTable.integers_as_X. Qed.

(** Row 2: the table's formula, and then the error and the size that the code computes. *)
Theorem integers_as_Y : forall k box Di' Di,
  is_double Di' -> is_entry Di' Di -> within box (IZR k) ->
  Rabs (fl (IZR k * Di') - Di * IZR k) <= 3 * roundoff * Di' * Rabs (IZR k) /\
  is_stored (fl (IZR k * Di')) (Di * IZR k) (product_error (extent box) Di').
Proof. exact ErrorTable.integers_as_Y. Qed.

(** Row 3, for the exact coordinate t. The band and the bound R supply the last two hypotheses. *)
Theorem pairs_as_X : forall x' y' s' t e B M, is_double x' -> is_double y' ->
  let reach := B + roundoff * (B + M) in
  s' = x' + y' \/ s' = x' - y' -> Rabs (s' - t) <= e -> Rabs s' <= reach ->
  Rabs (fl s' - t) <= e + roundoff * reach /\
  is_stored (fl s') t (stored_error B M e None).
Proof. exact ErrorTable.pairs_as_X. Qed.

(** Row 4. The formula needs a term for underflow, which the code's last step up covers. *)
Theorem pairs_as_Y : forall x' y' s' t e B M Di' Di,
  is_double x' -> is_double y' -> is_entry Di' Di ->
  let reach := B + roundoff * (B + M) in
  s' = x' + y' \/ s' = x' - y' -> Rabs (s' - t) <= e -> Rabs s' <= reach ->
  Rabs (fl (fl s' * Di') - Di * t) <=
    (1 + 2 * roundoff) * Di' * (e + 4 * roundoff * reach) + / 2 ^ 1075 /\
  is_stored (fl (fl s' * Di')) (Di * t) (stored_error B M e (Some Di')).
Proof. exact ErrorTable.pairs_as_Y. Qed.
