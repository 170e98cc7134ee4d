(** * The checker is correct

    Whatever its settings, if [check] returns a bracket then the number of points lies in it.
    Algorithm 1 supplies the list of the points, which the checker itself never makes. *)

From Coq Require Import Reals ZArith QArith Qreals List Lia Lra Bool.
From Flocq Require Import Raux.
From Frolov Require Import Definitions Basics Algorithm1 Faces.
From Frolov Require Import Check FixedPoint Tabulation Counting.
Open Scope R_scope.

Definition number_of_points (n : nat) (b c : vector) : Z := Z.of_nat (length (algorithm_1 n b c)).

Lemma count_interval_spec lower upper b c : b O = Q2R lower -> c O = Q2R upper ->
  brackets (count_interval lower upper) (number_of_points 0 b c).
Proof.
  intros b_is c_is. unfold number_of_points. cbn [algorithm_1]. unfold integers_between.
  rewrite !map_length, seq_length, b_is, c_is.
  pose proof (round_down_spec 1 upper) as floor. pose proof (round_up_spec 1 lower) as ceiling.
  rewrite (Zfloor_imp (round_down 1 upper)), (Zceil_imp (round_up 1 lower)) by (push_IZR; lra).
  unfold brackets, count_interval. cbn [fst snd]. lia.
Qed.

Lemma reversed_box_is_empty n b c : is_reversed n b c = true ->
  number_of_points n (fun i => Q2R (b i)) (fun i => Q2R (c i)) = 0%Z.
Proof.
  intros (i & [_ bound]%in_seq & reversed%Z.ltb_lt%Qlt_Rlt)%existsb_exists.
  destruct (algorithm_1_is_correct n (fun i => Q2R (b i)) (fun i => Q2R (c i))) as [_ members].
  unfold number_of_points. destruct (algorithm_1 _ _ _) as [|k rest]; [reflexivity|].
  destruct (proj1 (members k) (in_eq _ _)) as [_ inside]. specialize (inside i bound).
  cbv beta in inside. lra.
Qed.

Lemma side_in_dimension_1 N : 0 < N -> / s 0 N = N.
Proof.
  intros side%(side_to_the_dimension 0). rewrite pow_1 in side. rewrite side.
  replace (det _ _) with 1 by (simpl; ring). rewrite Rabs_R1. ring.
Qed.

Lemma check_cube use n N counts : check use n (Cube N) = Some counts ->
  let half := / s n (Q2R N) / 2 in
  brackets counts (number_of_points n (constant (- half)) (constant half)).
Proof.
  unfold check. destruct (is_precise_enough use n) eqn:precise; [|discriminate].
  apply precision_spec in precise as (one_positive & fine_positive & divisors).
  destruct (Z.leb_spec (Qnum N) 0) as [_|numerator]; [discriminate|].
  assert (positive : 0 < Q2R N) by (apply Rdiv_lt_0_compat; now apply IZR_lt).
  cbn [negb]. destruct n as [|m]; intros [= <-]; cbv zeta.
  - rewrite side_in_dimension_1 by assumption.
    apply count_interval_spec; unfold constant, Q2R; cbn [Qnum Qden];
      rewrite (Pos2Z.inj_xO (Qden N)); push_IZR; field; now apply not_0_IZR.
  - eapply count_cube_spec; try assumption; [apply algorithm_1_is_correct|].
    pose proof (half_side_spec use (S m) N one_positive positive) as side. rewrite plus_IZR. lra.
Qed.

Lemma check_box use n lower upper counts : check use n (Box lower upper) = Some counts ->
  brackets counts (number_of_points n (rationals lower) (rationals upper)).
Proof.
  unfold check. destruct (is_precise_enough use n) eqn:precise; [|discriminate].
  apply precision_spec in precise as (one_positive & fine_positive & divisors).
  destruct (_ && _); [|discriminate]. cbn [negb]. destruct (is_reversed _ _ _) eqn:reversed.
  { intros [= <-]. unfold rationals. now rewrite reversed_box_is_empty. }
  destruct n as [|m]; intros [= <-]; [now apply count_interval_spec|].
  eapply count_box_spec; try assumption; [apply algorithm_1_is_correct|]. intros i.
  pose proof (round_down_spec (one use) (nth i lower 0%Q)) as floor.
  pose proof (round_up_spec (one use) (nth i upper 0%Q)) as ceiling. unfold rationals. lra.
Qed.

Theorem checker_is_correct : forall use n asked lo hi, check use n asked = Some (lo, hi) ->
  exists size, has_size (region_points n asked) size /\ (lo <= Z.of_nat size <= hi)%Z.
Proof.
  assert (counted : forall n b c, has_size (points n b c) (length (algorithm_1 n b c))).
  { intros n b c. exists (algorithm_1 n b c). auto using algorithm_1_is_correct. }
  intros use n [N|lower upper] lo hi; [intros inside%check_cube|intros inside%check_box];
    eexists; (split; [|exact inside]); [|apply counted].
  unfold region_points, cube_points. rewrite Ropp_div. apply counted.
Qed.
