(** * More on finite sums and products, as matrices need them *)

From Coq Require Import Reals Lia.
From Frolov Require Import Definitions Basics.
Open Scope R_scope.

Lemma sum_of_zeros d f : (forall i, (i < d)%nat -> f i = 0) -> sum d f = 0.
Proof.
  induction d as [|d IH]; intros zero; simpl; [reflexivity|].
  rewrite IH, zero by auto. ring.
Qed.

Lemma sum_of_constant d t : sum d (fun _ => t) = INR d * t.
Proof. induction d as [|d IH]; [simpl|cbn [sum]; rewrite IH, S_INR]; ring. Qed.

Lemma sum_first_term d f : sum (S d) f = f O + sum d (fun i => f (S i)).
Proof.
  change (S d) with (1 + d)%nat. rewrite sum_split. simpl. ring.
Qed.

Lemma sum_truncate e d f : (e <= d)%nat -> (forall i, (e <= i < d)%nat -> f i = 0) ->
  sum d f = sum e f.
Proof.
  intros shorter zero. replace d with (e + (d - e))%nat by lia.
  rewrite sum_split, (sum_of_zeros (d - e)); [ring|].
  intros i bound. apply zero. lia.
Qed.

Lemma sum_single_term k d f : (k < d)%nat -> (forall i, (i < d)%nat -> i <> k -> f i = 0) ->
  sum d f = f k.
Proof.
  intros bound zero. rewrite (sum_truncate (S k)) by (intros; try apply zero; lia).
  simpl. rewrite sum_of_zeros by (intros; apply zero; lia). ring.
Qed.

Lemma sum_exchange d e (f : nat -> nat -> R) :
  sum d (fun i => sum e (f i)) = sum e (fun j => sum d (fun i => f i j)).
Proof.
  induction d as [|d IH]; simpl.
  - now rewrite sum_of_zeros.
  - now rewrite IH, sum_plus.
Qed.

Lemma product_congruence d f g : (forall i, (i < d)%nat -> f i = g i) -> product d f = product d g.
Proof.
  induction d as [|d IH]; intros same; simpl; [reflexivity|].
  rewrite IH, same; auto.
Qed.

Lemma product_in_two_parts d e f :
  product (d + e) f = product d f * product e (fun i => f (d + i)%nat).
Proof.
  induction e as [|e IH].
  - rewrite Nat.add_0_r. simpl. ring.
  - rewrite Nat.add_succ_r. simpl. rewrite IH. ring.
Qed.

Lemma product_of_products d f g : product d (fun i => f i * g i) = product d f * product d g.
Proof. induction d as [|d IH]; simpl; [|rewrite IH]; ring. Qed.

Lemma product_of_constant d t : product d (fun _ => t) = t ^ d.
Proof. induction d as [|d IH]; simpl; [|rewrite IH]; ring. Qed.
