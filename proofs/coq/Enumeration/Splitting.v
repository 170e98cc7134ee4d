(** * Splitting a box in two (Lemma 3.3, Remark 3.4, Theorem 3.5, and the join)

    With x = A_n x1 and y = D_n A_n x2, coordinates i and 2^n + i of the point are x_i + y_i and
    x_i - y_i. So all of this is about four inequalities in two unknowns, one i at a time. *)

From Coq Require Import Reals List Lia Lra.
From Frolov Require Import Definitions Basics Invertible.
Open Scope R_scope.

Lemma in_box_halves n b c x :
  in_box (2 ^ S n) b c (point (S n) x) <->
  forall i, (i < 2 ^ n)%nat ->
    b i <= point n x i + D n i * point n (second_half n x) i <= c i /\
    b (2 ^ n + i)%nat <= point n x i - D n i * point n (second_half n x) i <= c (2 ^ n + i)%nat.
Proof.
  unfold in_box. rewrite by_halves.
  split; intros inside i low; specialize (inside i low); now rewrite point_low, point_high in *.
Qed.

Lemma between_max_min b b' c c' y : Rmax b b' <= y <= Rmin c c' <-> b <= y <= c /\ b' <= y <= c'.
Proof.
  unfold Rmax, Rmin. destruct (Rle_dec b b'), (Rle_dec c c'); lra.
Qed.

Lemma between_divided t b c z : 0 < t -> / t * b <= z <= / t * c <-> b <= t * z <= c.
Proof.
  intros positive.
  assert (cancel : forall y, t * (/ t * y) = y) by (intros y; field; lra).
  pose proof (cancel b) as cancel_b. pose proof (cancel c) as cancel_c.
  split; intros between; split; nra.
Qed.

Lemma between_phi_psi n a b c i z : (i < 2 ^ n)%nat ->
  phi n a b c i <= z <= psi n a b c i <->
  b i <= a i + D n i * z <= c i /\ b (2 ^ n + i)%nat <= a i - D n i * z <= c (2 ^ n + i)%nat.
Proof.
  intros low. unfold phi, psi.
  rewrite between_divided, between_max_min by now apply D_positive. lra.
Qed.

(** Lemma 3.3 for halves given in any form: a = A_n x1 and z = A_n x2. *)
Lemma box_splits n b c x a z :
  agree (2 ^ n) (point n x) a -> agree (2 ^ n) (point n (second_half n x)) z ->
  in_box (2 ^ S n) b c (point (S n) x) <->
  in_box (2 ^ n) (rho n b) (rho n c) a /\ in_box (2 ^ n) (phi n a b c) (psi n a b c) z.
Proof.
  intros first second. rewrite in_box_halves. split.
  - intros inside. split; intros i low; specialize (inside i low);
      rewrite first, second in inside by assumption.
    + unfold rho. lra.
    + now apply between_phi_psi.
  - intros [_ inside] i low. rewrite first, second by assumption.
    apply between_phi_psi; auto.
Qed.

Theorem lemma_3_3 : forall n b c x1 x2,
  let a := point n x1 in
  in_box (2 ^ S n) b c (point (S n) (stack (2 ^ n) x1 x2)) <->
  in_box (2 ^ n) (rho n b) (rho n c) a /\ in_box (2 ^ n) (phi n a b c) (psi n a b c) (point n x2).
Proof.
  intros n b c x1 x2 a. apply box_splits; intros i _.
  - apply point_stack_first.
  - apply point_stack_second.
Qed.

Theorem remark_3_4 : forall n b c x1,
  let a := point n x1 in
  (forall i, (i < 2 ^ S n)%nat -> b i <= c i) -> in_box (2 ^ n) (rho n b) (rho n c) a ->
  (forall i, (i < 2 ^ n)%nat -> phi n a b c i <= psi n a b c i) /\
  exists x2, in_box (2 ^ n) (phi n a b c) (psi n a b c) (point n x2).
Proof.
  intros n b c x1 a ordered inside.
  assert (not_empty : forall i, (i < 2 ^ n)%nat -> phi n a b c i <= psi n a b c i).
  { intros i low. destruct (proj1 (by_halves n _) ordered i low) as [ordered_low ordered_high].
    specialize (inside i low). unfold rho in inside.
    apply Rmult_le_compat_l; [now apply Rlt_le, Rinv_0_lt_compat, D_positive|].
    apply Rmax_lub; apply Rmin_glb; lra. }
  split; [assumption|].
  destruct (A_is_onto n (phi n a b c)) as [x2 at_corner].
  exists x2. intros i low. rewrite at_corner by assumption. auto using Rle_refl.
Qed.

Theorem theorem_3_5 : forall n b c k,
  points (S n) b c k <->
  exists k1 k2, let a := point n (reals k1) in
    k = k1 ++ k2 /\ points n (rho n b) (rho n c) k1 /\ points n (phi n a b c) (psi n a b c) k2.
Proof.
  intros n b c k. cbv zeta.
  assert (splits : forall k1 k2, length k1 = (2 ^ n)%nat ->
    let a := point n (reals k1) in
    in_box (2 ^ S n) b c (point (S n) (reals (k1 ++ k2))) <->
    in_box (2 ^ n) (rho n b) (rho n c) a /\
    in_box (2 ^ n) (phi n a b c) (psi n a b c) (point n (reals k2))).
  { intros k1 k2 size. apply box_splits; intros i _; apply point_ext.
    - now apply reals_first_half.
    - now apply reals_second_half. }
  split.
  - intros [(k1 & k2 & -> & size1 & size2)%split_halves inside].
    apply splits in inside as [first second]; [|assumption]. now exists k1, k2.
  - intros (k1 & k2 & -> & [size1 first] & [size2 second]). split.
    + rewrite app_length, double_size. congruence.
    + now apply splits.
Qed.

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
Proof.
  intros n b c x1 x2 x y b2 c2 inside.
  assert (by_coordinates : inside <-> forall i, (i < 2 ^ n)%nat ->
    b i <= x i + y i <= c i /\ b2 i <= x i - y i <= c2 i).
  { unfold inside. rewrite in_box_halves.
    now setoid_rewrite point_stack_second; setoid_rewrite point_stack_first. }
  rewrite by_coordinates. split.
  - split; intros all i low; specialize (all i low); cbv beta in all;
      rewrite between_max_min in *; lra.
  - intros all. split; intros i low; specialize (all i low); unfold rho, b2, c2 in *; lra.
Qed.
