(** * The nodes of a cubature rule are the points of a box (Section 4)

    Coordinate i of a node is coordinate i of A_n k, shifted and then stretched by a positive
    factor. That map takes the box onto the unit cube, and can be undone. *)

From Coq Require Import Reals List Lia Lra.
From Frolov Require Import Definitions Basics Invertible.
Open Scope R_scope.

Lemma scale_is_positive n N : 0 < s n N.
Proof.
  apply exp_pos.
Qed.

Lemma times_scaled n N u x v i :
  times (2 ^ n) (scaled n N u) (fun j => x j + v j) i = s n N / u i * (point n x i + point n v i).
Proof.
  unfold point, times, scaled. rewrite <- sum_plus, <- sum_scale.
  apply sum_ext. intros j _. unfold Rdiv. ring.
Qed.

(** [is_node] takes a list of any length. Cut or padded with zeros, it gives the same point. *)
Lemma with_length d k : exists k', length k' = d /\ agree d (reals k') (reals k).
Proof.
  exists (map (fun i => nth i k 0%Z) (seq 0 d)). split; [now rewrite map_length, seq_length|].
  intros i bound. unfold reals.
  rewrite (nth_indep _ 0%Z (nth 0 k 0%Z)) by now rewrite map_length, seq_length.
  now rewrite (map_nth (fun i => nth i k 0%Z)), seq_nth.
Qed.

Lemma in_unit_interval scale width shift y : 0 < scale -> 0 < width ->
  - 1 / 2 <= scale / width * (y + shift) <= 1 / 2 <->
  - / scale * width / 2 - shift <= y <= / scale * width / 2 - shift.
Proof.
  intros scale_positive width_positive.
  assert (stretch : 0 < scale / width) by now apply Rdiv_lt_0_compat.
  assert (inverse : scale / width * (/ scale * width) = 1) by (field; lra).
  split; intros between; split; nra.
Qed.

Theorem bijection : forall n N u v, 0 < N -> (forall i, (i < 2 ^ n)%nat -> 0 < u i) ->
  let b i := - / s n N * u i / 2 - point n v i in
  let c i := / s n N * u i / 2 - point n v i in
  let node k i := s n N / u i * (point n (reals k) i + point n v i) in
  (forall x, is_node (2 ^ n) (scaled n N u) v x <->
             exists k, points n b c k /\ agree (2 ^ n) x (node k)) /\
  (forall k k', points n b c k -> points n b c k' -> agree (2 ^ n) (node k) (node k') -> k = k').
Proof.
  intros n N u v _ widths b c node. pose proof (scale_is_positive n N) as scale.
  assert (cube_is_box : forall k i, (i < 2 ^ n)%nat ->
    - 1 / 2 <= node k i <= 1 / 2 <-> b i <= point n (reals k) i <= c i).
  { intros k i bound. apply in_unit_interval; auto. }
  split; [intros x; split|].
  - intros (in_cube & any_length & on_lattice).
    destruct (with_length (2 ^ n) any_length) as (k & size & same).
    assert (x_is_node : agree (2 ^ n) x (node k)).
    { intros i bound. unfold node. now rewrite on_lattice, times_scaled, (point_ext _ _ _ i same). }
    exists k. split; [split|]; trivial.
    intros i bound. rewrite <- cube_is_box, <- x_is_node by assumption. now apply in_cube.
  - intros (k & [_ inside] & x_is_node). split.
    + intros i bound. rewrite x_is_node by assumption. apply cube_is_box; auto.
    + exists k. intros i bound. rewrite times_scaled. now apply x_is_node.
  - intros k k' [size _] [size' _] same. apply (same_point_same_vector n); trivial.
    intros i bound. specialize (same i bound). unfold node in same.
    assert (stretch : 0 < s n N / u i) by (apply Rdiv_lt_0_compat; auto). nra.
Qed.
