(** * The product of the coordinates is a nonzero integer

    The roots come in opposite pairs, and f x * f (- x) is an integer polynomial in x^2 - 2. So the
    norm of f is the norm of another polynomial one level down, and in the end an integer. If it is
    0, the norms of the even and odd parts of f would make sqrt 2 rational, unless both are 0. *)

From Coq Require Import Reals ZArith List Lia Lra.
From Frolov Require Import Definitions Basics Summation Invertible IntegerPolynomials.
Open Scope R_scope.

(** By descent: both numbers must be even. *)
Lemma sqrt_2_is_irrational a b : (a * a = 2 * (b * b) -> b = 0)%Z.
Proof.
  remember (Z.abs_nat b) as size eqn:size_of_b. revert a b size_of_b.
  induction size as [size IH] using lt_wf_ind. intros a b -> squares.
  destruct (Z.Even_or_Odd a) as [[half_a ->]|[half_a ->]]; [|lia].
  destruct (Z.Even_or_Odd b) as [[half_b ->]|[half_b ->]]; [|lia].
  destruct (Z.eq_dec half_b 0) as [zero|nonzero]; [lia|].
  enough (half_b = 0%Z) by contradiction.
  apply (IH (Z.abs_nat half_b)) with (a := half_a); lia.
Qed.

Lemma product_with_zero d f i : (i < d)%nat -> f i = 0 -> product d f = 0.
Proof.
  intros bound zero. induction bound as [|d _ IH]; simpl; [rewrite zero|rewrite IH]; ring.
Qed.

Lemma product_of_sizes d f : product d (fun i => Rabs (f i)) = Rabs (product d f).
Proof. induction d as [|d IH]; simpl; [now rewrite Rabs_R1|now rewrite IH, Rabs_mult]. Qed.

(** ** Norms *)

Definition norm (n : nat) (f : R -> R) : R := product (2 ^ n) (fun i => f (xi n i)).
Definition vanishes (n : nat) (f : R -> R) : Prop := forall i, (i < 2 ^ n)%nat -> f (xi n i) = 0.

Lemma norm_bottom f : norm 0 f = f 0.
Proof. unfold norm. simpl. rewrite xi_bottom. ring. Qed.

Lemma norm_descends n f g : (forall x, f x * f (- x) = g (x * x - 2)) -> norm (S n) f = norm n g.
Proof.
  intros pairs. unfold norm. rewrite double_size, product_in_two_parts, <- product_of_products.
  apply product_congruence. intros i low. rewrite xi_high, pairs by assumption.
  fold (D n). rewrite D_squared by assumption. f_equal. ring.
Qed.

Lemma norm_of_two_minus n : norm n (fun x => 2 - x) = 2.
Proof.
  induction n as [|n IH]; [rewrite norm_bottom; ring|].
  rewrite (norm_descends n _ (fun x => 2 - x)); [exact IH|intros x; ring].
Qed.

Lemma norm_of_plus_two n : norm n (fun x => x + 2) = 2.
Proof.
  destruct n as [|n]; [rewrite norm_bottom; ring|].
  rewrite (norm_descends n _ (fun x => 2 - x)); [apply norm_of_two_minus|intros x; ring].
Qed.

(** What f x * f (- x) is, as a function of x^2 - 2. *)
Definition relative_norm (even odd : R -> R) (y : R) : R :=
  even y * even y - (y + 2) * (odd y * odd y).

Lemma norm_by_parts n f : integer_polynomial f ->
  exists even odd, integer_polynomial even /\ integer_polynomial odd /\
    (forall x, f x = even (x * x - 2) + x * odd (x * x - 2)) /\
    norm (S n) f = norm n (relative_norm even odd).
Proof.
  intros (even & odd & even_integer & odd_integer & parts)%even_and_odd_parts.
  exists even, odd. repeat split; try assumption. apply norm_descends. intros x.
  rewrite !parts, Rmult_opp_opp. unfold relative_norm. ring.
Qed.

Lemma norm_is_an_integer n : forall f, integer_polynomial f -> exists z, norm n f = IZR z.
Proof.
  induction n as [|n IH]; intros f f_integer.
  - rewrite norm_bottom. now apply integer_at_zero.
  - destruct (norm_by_parts n f f_integer) as (even & odd & even_integer & odd_integer & _ & ->).
    apply IH. unfold relative_norm. polynomial.
Qed.

Lemma norms_of_parts_are_zero n even odd : integer_polynomial even -> integer_polynomial odd ->
  vanishes n (relative_norm even odd) -> norm n even = 0 /\ norm n odd = 0.
Proof.
  intros even_integer odd_integer zero.
  assert (squares : norm n even * norm n even = 2 * (norm n odd * norm n odd)).
  { rewrite <- (norm_of_plus_two n). unfold norm. rewrite <- !product_of_products.
    apply product_congruence. intros i bound. apply Rminus_diag_uniq, (zero i bound). }
  revert squares. destruct (norm_is_an_integer n even even_integer) as [a ->].
  destruct (norm_is_an_integer n odd odd_integer) as [b ->].
  rewrite <- !mult_IZR. intros squares%eq_IZR.
  pose proof (sqrt_2_is_irrational a b squares) as ->. split; f_equal; nia.
Qed.

Lemma norm_zero_vanishes n : forall f, integer_polynomial f -> norm n f = 0 -> vanishes n f.
Proof.
  induction n as [|n IH]; intros f f_integer.
  - rewrite norm_bottom. intros zero i _. now rewrite xi_bottom.
  - destruct (norm_by_parts n f f_integer)
      as (even & odd & even_integer & odd_integer & parts & ->).
    intros zero. apply IH in zero; [|unfold relative_norm; polynomial].
    destruct (norms_of_parts_are_zero n even odd) as [even_zero odd_zero]; try assumption.
    unfold vanishes. apply by_halves. intros i low.
    destruct (values_by_halves n f even odd i low parts) as [-> ->].
    rewrite (IH even even_integer even_zero), (IH odd odd_integer odd_zero) by assumption. lra.
Qed.

(** The roots are conjugate: an integer polynomial has all of them or none. *)
Lemma one_root_gives_all n f i :
  integer_polynomial f -> (i < 2 ^ n)%nat -> f (xi n i) = 0 -> vanishes n f.
Proof.
  intros f_integer bound root. apply norm_zero_vanishes; [assumption|].
  now apply (product_with_zero _ _ i).
Qed.

Lemma norm_is_a_nonzero_integer n f : integer_polynomial f -> ~ vanishes n f ->
  exists z, z <> 0%Z /\ norm n f = IZR z.
Proof.
  intros f_integer nonzero. destruct (norm_is_an_integer n f f_integer) as [z is_z].
  exists z. split; [|assumption]. intros ->. now apply nonzero, norm_zero_vanishes.
Qed.

Theorem coordinate_product : forall n k, ~ agree (2 ^ n) (reals k) (constant 0) ->
  exists norm : Z, norm <> 0%Z /\ product (2 ^ n) (point n (reals k)) = IZR norm.
Proof.
  intros n k nonzero. destruct (point_is_polynomial n k) as (f & f_integer & values).
  rewrite (product_congruence _ _ _ values). apply (norm_is_a_nonzero_integer n f f_integer).
  intros zero. apply nonzero, A_is_injective. intros i bound.
  rewrite values, zero by assumption. symmetry. apply sum_of_zeros. intros j _. apply Rmult_0_r.
Qed.

Theorem ones_are_a_point : forall n i, point n (reals (1%Z :: nil)) i = 1.
Proof.
  intros n i. unfold point, times. rewrite (sum_single_term 0); [|apply size_positive|].
  - change (reals _ _) with 1. rewrite Rmult_1_r.
    revert i. induction n as [|n IH]; intros i; [reflexivity|].
    cbn [A]. unfold blocks, stack at 1.
    destruct (i <? 2 ^ n); rewrite stack_low by apply size_positive; apply IH.
  - intros [|[|j]] _ different; [contradiction| |]; unfold reals; simpl; ring.
Qed.
