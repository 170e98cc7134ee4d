(** * Matrices: the identity, triangular shapes, products and blocks *)

From Coq Require Import Reals Lia.
From Frolov Require Import Definitions Basics Matrices.Summation.
Open Scope R_scope.

(** Decides each comparison of indices in the goal, and drops the cases that cannot occur. *)
Ltac compare_indices :=
  repeat match goal with
  | |- context [?a <? ?b] => destruct (Nat.ltb_spec a b); try lia
  | |- context [?a =? ?b] => destruct (Nat.eqb_spec a b); try lia
  end.

Definition same_entries (d : nat) (M N : matrix) : Prop :=
  forall i j, (i < d)%nat -> (j < d)%nat -> M i j = N i j.

Definition upper_triangular (d : nat) (M : matrix) : Prop :=
  forall i j, (j < i < d)%nat -> M i j = 0.

Definition unitriangular (d : nat) (M : matrix) : Prop :=
  upper_triangular d M /\ forall i, (i < d)%nat -> M i i = 1.

Definition identity : matrix := fun i j => if i =? j then 1 else 0.

Lemma identity_on_diagonal i : identity i i = 1.
Proof. unfold identity. now rewrite Nat.eqb_refl. Qed.

Lemma identity_off_diagonal i j : i <> j -> identity i j = 0.
Proof. intros different%Nat.eqb_neq. unfold identity. now rewrite different. Qed.

Lemma sum_with_identity d i x : (i < d)%nat -> sum d (fun j => identity i j * x j) = x i.
Proof.
  intros bound. rewrite (sum_single_term i), identity_on_diagonal; [ring|assumption|].
  intros j _ other. rewrite identity_off_diagonal by auto. ring.
Qed.

Lemma times_congruence d M x y i : agree d x y -> times d M x i = times d M y i.
Proof. intros same. apply sum_ext. intros j bound. now rewrite same. Qed.

Lemma times_of_mul d M N x i : times d (mul d M N) x i = times d M (times d N x) i.
Proof.
  unfold times, mul.
  transitivity (sum d (fun j => sum d (fun l => x j * (M i l * N l j)))).
  - apply sum_ext. intros j _. rewrite sum_scale. ring.
  - rewrite sum_exchange. apply sum_ext. intros l _.
    rewrite <- sum_scale. apply sum_ext. intros j _. ring.
Qed.

Lemma mul_associative d L M N i j : mul d (mul d L M) N i j = mul d L (mul d M N) i j.
Proof. exact (times_of_mul d L M (fun l => N l j) i). Qed.

(** ** Blocks *)

Lemma in_either_half d (holds : nat -> Prop) :
  (forall i, (i < d)%nat -> holds i) -> (forall i, (i < d)%nat -> holds (d + i)%nat) ->
  forall i, (i < d + d)%nat -> holds i.
Proof.
  intros first second i bound. destruct (lt_dec i d) as [low|high]; [now apply first|].
  replace i with (d + (i - d))%nat by lia. apply second. lia.
Qed.

(** Finds the block that holds an entry. Each index is either [d + i] or known to be below d. *)
Ltac select_blocks :=
  unfold blocks; repeat first [rewrite stack_high | rewrite stack_low by assumption].
