(** * The lattice is the ring Z[xi]

    The points A_n k are exactly the vectors (f (xi_0), ..., f (xi_(d-1))) for the polynomials f
    with integer coefficients. Both directions go down one level at a time: the recursion for A_n
    is the splitting f x = even (x^2 - 2) + x * odd (x^2 - 2). *)

From Coq Require Import Reals ZArith List Lia Lra.
From Frolov Require Import Definitions Basics Chebyshev.
Import ListNotations.
Open Scope R_scope.

(** ** The functions that are integer polynomials *)

Inductive integer_polynomial (f : R -> R) : Prop :=
| polynomial_zero : (forall x, f x = 0) -> integer_polynomial f
| polynomial_horner c g :
    integer_polynomial g -> (forall x, f x = IZR c + x * g x) -> integer_polynomial f.

Lemma polynomial_ext f g : integer_polynomial f -> (forall x, g x = f x) -> integer_polynomial g.
Proof.
  intros [zero|c rest rest_integer horner] same.
  - apply polynomial_zero. intros x. now rewrite same.
  - apply (polynomial_horner _ c rest rest_integer). intros x. now rewrite same.
Qed.

Lemma polynomial_constant c : integer_polynomial (fun _ => IZR c).
Proof. apply (polynomial_horner _ c (fun _ => 0)); [now apply polynomial_zero|intros x; ring]. Qed.

Lemma polynomial_variable : integer_polynomial (fun x => x).
Proof. apply (polynomial_horner _ 0 _ (polynomial_constant 1)). intros x. ring. Qed.

Lemma polynomial_plus f g :
  integer_polynomial f -> integer_polynomial g -> integer_polynomial (fun x => f x + g x).
Proof.
  intros f_integer. revert g.
  induction f_integer as [f f_zero|f a f' f'_integer IH f_horner]; intros g g_integer.
  - apply (polynomial_ext g _ g_integer). intros x. rewrite f_zero. ring.
  - destruct g_integer as [g_zero|b g' g'_integer g_horner].
    + apply (polynomial_horner _ a f' f'_integer). intros x. rewrite f_horner, g_zero. ring.
    + apply (polynomial_horner _ (a + b) _ (IH g' g'_integer)).
      intros x. rewrite f_horner, g_horner, plus_IZR. ring.
Qed.

Lemma polynomial_scale a f : integer_polynomial f -> integer_polynomial (fun x => IZR a * f x).
Proof.
  induction 1 as [f zero|f c rest _ IH horner].
  - apply polynomial_zero. intros x. rewrite zero. ring.
  - apply (polynomial_horner _ (a * c) _ IH). intros x. rewrite horner, mult_IZR. ring.
Qed.

Lemma polynomial_times f g :
  integer_polynomial f -> integer_polynomial g -> integer_polynomial (fun x => f x * g x).
Proof.
  intros f_integer g_integer. induction f_integer as [f zero|f c rest _ IH horner].
  - apply polynomial_zero. intros x. rewrite zero. ring.
  - apply (polynomial_ext (fun x => IZR c * g x + (0 + x * (rest x * g x)))).
    + apply polynomial_plus; [now apply polynomial_scale|now apply (polynomial_horner _ 0 _ IH)].
    + intros x. rewrite horner. ring.
Qed.

Lemma polynomial_minus f g :
  integer_polynomial f -> integer_polynomial g -> integer_polynomial (fun x => f x - g x).
Proof.
  intros f_integer g_integer.
  apply (polynomial_ext (fun x => f x + -1 * g x)); [|intros x; ring].
  apply polynomial_plus; [|apply polynomial_scale]; assumption.
Qed.

Lemma polynomial_power f e : integer_polynomial f -> integer_polynomial (fun x => f x ^ e).
Proof.
  intros f_integer.
  induction e as [|e IH]; simpl; [apply polynomial_constant|now apply polynomial_times].
Qed.

Lemma polynomial_compose f g :
  integer_polynomial f -> integer_polynomial g -> integer_polynomial (fun x => f (g x)).
Proof.
  intros f_integer g_integer. induction f_integer as [f zero|f c rest _ IH horner].
  - now apply polynomial_zero.
  - apply (polynomial_ext (fun x => IZR c + g x * rest (g x))); [|intros x; apply horner].
    apply polynomial_plus; [apply polynomial_constant|now apply polynomial_times].
Qed.

(** Shows that an expression is an integer polynomial, by its shape. *)
Ltac polynomial :=
  repeat match goal with
  | |- _ => assumption
  | |- integer_polynomial (fun x => x) => apply polynomial_variable
  | |- integer_polynomial (fun _ => IZR _) => apply polynomial_constant
  | |- integer_polynomial (fun _ => _ + _) => apply polynomial_plus
  | |- integer_polynomial (fun _ => _ - _) => apply polynomial_minus
  | |- integer_polynomial (fun _ => _ * _) => apply polynomial_times
  | |- integer_polynomial (fun _ => _ ^ _) => apply polynomial_power
  | |- integer_polynomial (fun _ => ?f _) => apply (polynomial_compose f)
  end.

Lemma integer_at_zero f : integer_polynomial f -> exists c, f 0 = IZR c.
Proof.
  intros [zero|c rest _ horner].
  - now exists 0%Z.
  - exists c. rewrite horner. ring.
Qed.

Lemma even_and_odd_parts f : integer_polynomial f ->
  exists even odd, integer_polynomial even /\ integer_polynomial odd /\
    forall x, f x = even (x * x - 2) + x * odd (x * x - 2).
Proof.
  induction 1 as [f zero|f c rest _ (even & odd & even_integer & odd_integer & parts) horner].
  - exists (fun _ => 0), (fun _ => 0). repeat split; polynomial.
    intros x. rewrite zero. ring.
  - exists (fun y => IZR c + (y + 2) * odd y), even. repeat split; polynomial.
    intros x. rewrite horner, parts. ring.
Qed.

(** The Chebyshev polynomials, by their recurrence. *)
Lemma multiple_angle_polynomial m :
  exists f, integer_polynomial f /\ forall t, f (2 * cos t) = 2 * cos (INR m * t).
Proof.
  induction m as [| |m (f & f_integer & f_cos) (g & g_integer & g_cos)] using two_step_induction.
  - exists (fun _ => 2). split; [polynomial|].
    intros t. rewrite Rmult_0_l, cos_0. ring.
  - exists (fun x => x). split; [polynomial|].
    intros t. now rewrite Rmult_1_l.
  - exists (fun x => x * g x - f x). split; [polynomial|].
    intros t. rewrite f_cos, g_cos, cosine_recurrence. ring.
Qed.

(** ** Points and polynomials *)

Lemma values_by_halves n f even odd i : (i < 2 ^ n)%nat ->
  (forall x, f x = even (x * x - 2) + x * odd (x * x - 2)) ->
  f (xi (S n) i) = even (xi n i) + D n i * odd (xi n i) /\
  f (xi (S n) (2 ^ n + i)) = even (xi n i) - D n i * odd (xi n i).
Proof.
  intros low parts. rewrite xi_high, !parts, Rmult_opp_opp by assumption. fold (D n).
  replace (D n i * D n i - 2) with (xi n i) by (rewrite D_squared by assumption; ring).
  split; ring.
Qed.

Definition represents (n : nat) (f : R -> R) (k : list Z) : Prop :=
  forall i, (i < 2 ^ n)%nat -> point n (reals k) i = f (xi n i).

Lemma integer_point_is_polynomial n : forall k : nat -> Z,
  exists f, integer_polynomial f /\
    forall i, (i < 2 ^ n)%nat -> point n (fun j => IZR (k j)) i = f (xi n i).
Proof.
  induction n as [|n IH]; intros k.
  - exists (fun _ => IZR (k O)). split; [polynomial|]. intros i _. apply point_bottom.
  - destruct (IH k) as (even & even_integer & first).
    destruct (IH (fun j => k (2 ^ n + j)%nat)) as (odd & odd_integer & second).
    set (f x := even (x * x - 2) + x * odd (x * x - 2)).
    exists f. split; [unfold f; polynomial|].
    apply by_halves. intros i low.
    destruct (values_by_halves n f even odd i low) as [-> ->]; [reflexivity|].
    rewrite point_high, point_low, <- first, <- second by assumption. now split.
Qed.

Lemma point_is_polynomial n k : exists f, integer_polynomial f /\ represents n f k.
Proof. apply (integer_point_is_polynomial n (fun j => nth j k 0%Z)). Qed.

Lemma polynomial_is_point n : forall f, integer_polynomial f ->
  exists k, length k = (2 ^ n)%nat /\ represents n f k.
Proof.
  induction n as [|n IH]; intros f f_integer.
  - destruct (integer_at_zero f f_integer) as [c at_zero].
    exists [c]. split; [reflexivity|]. intros i _. now rewrite point_bottom, xi_bottom.
  - destruct (even_and_odd_parts f f_integer) as (even & odd & even_integer & odd_integer & parts).
    destruct (IH even even_integer) as (k1 & size1 & first).
    destruct (IH odd odd_integer) as (k2 & size2 & second).
    exists (k1 ++ k2). split; [rewrite app_length, double_size; lia|].
    unfold represents. apply by_halves. intros i low.
    destruct (values_by_halves n f even odd i low parts) as [-> ->].
    now rewrite point_pair_high, point_pair_low, first, second.
Qed.
