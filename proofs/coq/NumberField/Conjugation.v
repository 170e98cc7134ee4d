(** * The Galois group acts on the lattice

    For odd m, the map 2 cos t -> 2 cos (m t) is an integer polynomial that permutes the roots xi.
    Composing the polynomial of a point with it gives another point, with the same coordinates in
    another order. The inverse of m modulo 2^(n+2) undoes this. *)

From Coq Require Import Reals ZArith List Permutation Lia Lra.
From Frolov Require Import Definitions Basics Chebyshev Invertible Ordering.
From Frolov Require Import IntegerPolynomials.
Open Scope R_scope.

(** ** The action on the roots *)

Definition sends (n m i i' : nat) : Prop := xi n i' = 2 * cos (INR m * angle n i).

(** The two roots above xi_i are the square roots of xi_i + 2. *)
Lemma half_angle n i t : (i < 2 ^ n)%nat -> xi n i = 2 * cos (2 * t) ->
  D n i = 2 * cos t \/ - D n i = 2 * cos t.
Proof.
  intros low root. pose proof (D_squared n i low) as square. rewrite root, cos_2a_cos in square.
  destruct (Rsqr_eq (D n i) (2 * cos t)) as [plus|minus]; unfold Rsqr; lra.
Qed.

Lemma every_root_is_a_xi n : forall t, cos (2 ^ n * t) = 0 ->
  exists i, (i < 2 ^ n)%nat /\ xi n i = 2 * cos t.
Proof.
  induction n as [|n IH]; intros t zero.
  - exists O. rewrite Rmult_1_l in zero. rewrite xi_bottom, zero. split; [auto|ring].
  - destruct (IH (2 * t)) as (i & low & root); [rewrite <- zero; f_equal; simpl; ring|].
    rewrite double_size. destruct (half_angle n i t low root) as [plus|minus].
    + exists i. split; [lia|exact plus].
    + exists (2 ^ n + i)%nat. split; [lia|now rewrite xi_high].
Qed.

Lemma angle_times_size n i : 2 ^ n * angle n i = INR (sigma n i) * PI - PI / 2.
Proof. pose proof (real_size_positive n) as size. unfold angle. field. lra. Qed.

Lemma image_exists n m i : Nat.odd m = true -> exists i', (i' < 2 ^ n)%nat /\ sends n m i i'.
Proof.
  intros [half ->]%Nat.odd_spec. apply every_root_is_a_xi, cos_eq_0_1.
  exists ((2 * Z.of_nat half + 1) * Z.of_nat (sigma n i) - Z.of_nat half - 1)%Z.
  rewrite (Rmult_comm (INR _)), <- Rmult_assoc, angle_times_size.
  rewrite !minus_IZR, mult_IZR, plus_IZR, mult_IZR, <- !INR_IZR_INZ, plus_INR, mult_INR.
  simpl. field.
Qed.

Definition inverses (n m m' : nat) : Prop := exists q, (m * m' = 1 + 4 * 2 ^ n * q)%nat.

Lemma inverses_symmetric n m m' : inverses n m m' -> inverses n m' m.
Proof. intros [q congruence]. exists q. lia. Qed.

Lemma inverse_is_odd n m m' : inverses n m m' -> Nat.odd m' = true.
Proof.
  intros [q congruence]. apply Nat.odd_spec.
  destruct (Nat.Even_or_Odd m') as [[half ->]|odd]; [lia|exact odd].
Qed.

(** Squaring a number that is 1 modulo a power of two gains one more factor of two. *)
Lemma inverse_exists n m : Nat.odd m = true -> exists m', inverses n m m'.
Proof.
  intros odd. induction n as [|n (m' & q & congruence)].
  - apply Nat.odd_spec in odd as [half ->].
    exists (2 * half + 1)%nat, (half * half + half)%nat. cbn [Nat.pow]. ring.
  - exists (m' * (m * m'))%nat, (q + 2 * 2 ^ n * q * q)%nat.
    rewrite Nat.mul_assoc, congruence. cbn [Nat.pow]. ring.
Qed.

Lemma sends_back n m m' i i' : inverses n m m' -> sends n m i i' -> sends n m' i' i.
Proof.
  unfold sends. intros [q congruence] image.
  destruct (multiple_angle_polynomial m') as (f & _ & f_cos).
  rewrite <- f_cos. fold (xi n i'). rewrite image, f_cos. unfold xi. f_equal.
  assert (turns : INR m' * (INR m * angle n i) + 2 * INR q * PI =
                  angle n i + 2 * INR (2 * q * sigma n i) * PI).
  { apply (f_equal INR) in congruence. rewrite plus_INR, !mult_INR, INR_size in congruence.
    transitivity (INR m * INR m' * angle n i + 2 * INR q * PI); [ring|].
    pose proof (real_size_positive n) as size.
    rewrite congruence, !mult_INR. unfold angle. simpl. field. lra. }
  apply (f_equal cos) in turns. now rewrite !cos_period in turns.
Qed.

(** ** The action on the lattice *)

Lemma conjugate_exists n m k : length k = (2 ^ n)%nat -> exists k', conjugate n m k k'.
Proof.
  intros size. destruct (point_is_polynomial n k) as (f & f_integer & f_values).
  destruct (multiple_angle_polynomial m) as (g & g_integer & g_cos).
  destruct (polynomial_is_point n (fun x => f (g x))) as (k' & size' & values); [polynomial|].
  exists k'. repeat split; try assumption. intros i i' bound bound' image.
  rewrite values, f_values, image, <- g_cos by assumption. reflexivity.
Qed.

Lemma conjugate_coordinate n m k k' i : Nat.odd m = true -> conjugate n m k k' -> (i < 2 ^ n)%nat ->
  exists i', (i' < 2 ^ n)%nat /\ point n (reals k') i = point n (reals k) i'.
Proof.
  intros odd (_ & _ & moved) bound.
  destruct (image_exists n m i odd) as (i' & bound' & image). exists i'. auto.
Qed.

Lemma conjugate_unique n m k k' k'' : Nat.odd m = true ->
  conjugate n m k k' -> conjugate n m k k'' -> k' = k''.
Proof.
  intros odd (_ & size' & moved') (_ & size'' & moved'').
  apply (reals_injective (2 ^ n)); try assumption. apply A_is_injective. intros i bound.
  destruct (image_exists n m i odd) as (i' & bound' & image).
  now rewrite (moved' i i'), (moved'' i i').
Qed.

Lemma conjugate_back n m m' k k' : inverses n m m' -> conjugate n m k k' -> conjugate n m' k' k.
Proof.
  intros inverse%inverses_symmetric (size & size' & moved). repeat split; try assumption.
  intros i i' bound bound' image. symmetry. apply moved; try assumption.
  exact (sends_back n m' m i i' inverse image).
Qed.

Theorem galois_action : forall n m k, Nat.odd m = true -> length k = (2 ^ n)%nat ->
  exists! k', conjugate n m k k'.
Proof.
  intros n m k odd size. destruct (conjugate_exists n m k size) as [k' conjugated].
  exists k'. split; [assumption|]. intros k''. now apply conjugate_unique.
Qed.

(** ** The coordinates are permuted *)

Lemma xi_permute_zeta n :
  Permutation (map (xi n) (seq 0 (2 ^ n))) (map (zeta (2 ^ n)) (seq 0 (2 ^ n))).
Proof.
  set (root v := zeta (2 ^ n) (v - 1)).
  replace (map (xi n) (seq 0 (2 ^ n))) with (map root (map (sigma n) (seq 0 (2 ^ n)))).
  - rewrite sigma_is_a_permutation, <- seq_shift, map_map.
    apply Permutation_refl', map_ext. intros i. unfold root. f_equal. lia.
  - rewrite map_map. apply map_ext_in. intros i bound%in_seq.
    symmetry. apply xi_are_the_roots. lia.
Qed.

Lemma roots_are_permuted n m : Nat.odd m = true ->
  Permutation (map (xi n) (seq 0 (2 ^ n)))
              (map (fun i => 2 * cos (INR m * angle n i)) (seq 0 (2 ^ n))).
Proof.
  intros odd. destruct (inverse_exists n m odd) as [m' inverse].
  apply NoDup_Permutation_bis.
  - rewrite xi_permute_zeta. apply roots_of_P, size_positive.
  - now rewrite !map_length.
  - intros root (i & <- & _)%in_map_iff.
    destruct (image_exists n m' i (inverse_is_odd n m m' inverse)) as (i' & bound' & image).
    apply in_map_iff. exists i'. split; [|apply in_seq; lia].
    symmetry. exact (sends_back n m' m i i' (inverses_symmetric n m m' inverse) image).
Qed.

Theorem conjugates_have_the_same_coordinates : forall n m k k',
  Nat.odd m = true -> conjugate n m k k' ->
  Permutation (map (point n (reals k)) (seq 0 (2 ^ n))) (map (point n (reals k')) (seq 0 (2 ^ n))).
Proof.
  intros n m k k' odd (_ & _ & moved). destruct (point_is_polynomial n k) as (f & _ & values).
  rewrite (map_ext_in _ (fun i => f (xi n i))), <- map_map.
  - rewrite (roots_are_permuted n m odd), map_map. apply Permutation_refl', map_ext_in.
    intros i bound%in_seq. destruct (image_exists n m i odd) as (i' & bound' & image).
    rewrite (moved i i'), values, image by (assumption || lia). reflexivity.
  - intros i bound%in_seq. apply values. lia.
Qed.
