(** The rules of finite probability that the other proofs use. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum rat.
From Bucket Require Import Model.
From Bucket.lemmas Require Import Counting.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory Num.Theory Order.TTheory.
Local Open Scope ring_scope.

Section OneSpace.
Variable T : finType.
Implicit Types P Q R : T -> bool.

Lemma chanceE P : chance P = (how_many P)%:R / #|T|%:R.
Proof. by rewrite how_manyE. Qed.

Lemma chance_ge0 P : 0 <= chance P.
Proof. by rewrite divr_ge0 ?ler0n. Qed.

Lemma chance_mono P Q : (forall x, P x -> Q x) -> chance P <= chance Q.
Proof. by move=> PQ; rewrite !chanceE ler_wpmul2r ?invr_ge0 ?ler0n // ler_nat how_many_le. Qed.

Lemma eq_chance P Q : P =1 Q -> chance P = chance Q.
Proof. by move=> PQ; apply: le_anti; rewrite !chance_mono // => x; rewrite PQ. Qed.

Lemma chance_never P : (forall x, P x -> False) -> chance P = 0.
Proof.
by move=> never; rewrite chanceE /how_many big1 ?mul0r // => x _;
  case: (P x) (never x) => // /(_ isT).
Qed.

(** Turns a bound on a count into a bound on a probability. *)
Lemma chance_le_ratio P a b : (0 < b)%N -> (how_many P * b <= a * #|T|)%N -> chance P
  <= a%:R / b%:R.
Proof.
move=> b_gt0 le; rewrite chanceE; have [->|T_gt0] := posnP #|T|.
  by rewrite invr0 mulr0 divr_ge0 ?ler0n.
by rewrite ler_pdivr_mulr ?ltr0n // mulrAC ler_pdivl_mulr ?ltr0n // -!natrM ler_nat.
Qed.

Lemma chance_le1 P : chance P <= 1.
Proof. by rewrite -[1]divr1 (@chance_le_ratio P 1 1) // muln1 mul1n how_many_max. Qed.

(** The union bound, for two events and for a family of events. *)
Lemma chance_or Q R P : (forall x, P x -> Q x || R x) -> chance P <= chance Q + chance R.
Proof.
move=> cover; rewrite !chanceE -mulrDl ler_wpmul2r ?invr_ge0 ?ler0n // -natrD ler_nat -big_split.
by apply: leq_sum => x _ /=; case: (P x) (Q x) (R x) (cover x) => [] [] [] // /(_ isT).
Qed.

Lemma chance_union (I : finType) (A : {pred I}) (Q : I -> T -> bool) c P :
  (forall x, P x -> exists2 i, i \in A & Q i x) -> (forall i, i \in A -> chance (Q i) <= c) ->
  chance P <= #|A|%:R * c.
Proof.
move=> cover each; rewrite mulr_natl -sumr_const; apply: le_trans (ler_sum _ each).
rewrite chanceE (eq_bigr _ (fun i _ => chanceE (Q i))) -mulr_suml ler_wpmul2r ?invr_ge0 ?ler0n //.
rewrite -natr_sum ler_nat exchange_big; apply: leq_sum => x _.
by case: (P x) (cover x) => // /(_ isT)[i Ai Qi]; rewrite (bigD1 i) //= Qi.
Qed.
End OneSpace.

(** A bijection, given as an injection into a type that is no larger, preserves probabilities. *)
Lemma chance_transfer (A B : finType) (f : A -> B) (Q : B -> bool) :
  injective f -> #|A| = #|B| -> chance (fun a => Q (f a)) = chance Q.
Proof.
move=> f_inj same; rewrite !chanceE same /how_many [in RHS](reindex f) //.
by apply/onW_bij/inj_card_bij; rewrite ?same.
Qed.

Section Pairs.
Variables A B : finType.
Implicit Type P : A * B -> bool.

Lemma chance_pair P : chance P = (\sum_a chance (fun b => P (a, b))) / #|A|%:R.
Proof.
rewrite chanceE how_many_pair natr_sum card_prod natrM invfM mulrA mulrAC mulr_suml.
by congr (_ * _); apply: eq_bigr => a _; rewrite chanceE.
Qed.

(** The chance of [Q] on the first part, times a bound on the chance of [R] given that part. *)
Lemma chance_then (Q : A -> bool) (R : A -> B -> bool) c P :
  (forall a b, P (a, b) -> Q a && R a b) -> (forall a, Q a -> chance (R a) <= c) ->
  chance P <= chance Q * c.
Proof.
move=> split each; rewrite chance_pair [chance Q]chanceE mulrAC ler_wpmul2r ?invr_ge0 ?ler0n //.
rewrite natr_sum mulr_suml; apply: ler_sum => a _; case Qa: (Q a).
  by rewrite mul1r; apply: le_trans (each a Qa); apply: chance_mono => b /split/andP[].
by rewrite mul0r chance_never // => b /split; rewrite Qa.
Qed.

(** A bound that holds for each value of the first part holds overall. *)
Lemma chance_fix_first c P : 0 <= c -> (forall a, chance (fun b => P (a, b)) <= c) -> chance P <= c.
Proof.
move=> c_ge0 each; apply: le_trans (ler_pimull c_ge0 (chance_le1 (fun _ : A => true))).
by apply: (chance_then (R := fun a b => P (a, b))).
Qed.
End Pairs.

Lemma chance_fix_second (A B : finType) c (P : A * B -> bool) :
  0 <= c -> (forall b, chance (fun a => P (a, b)) <= c) -> chance P <= c.
Proof.
move=> c_ge0 each; rewrite -(@chance_transfer _ _ (fun x : B * A => (x.2, x.1))).
- exact: chance_fix_first.
- by move=> [b a] [b' a'] [-> ->].
- by rewrite !card_prod mulnC.
Qed.

(** If [g] gives each value with at most [c] times the uniform chance, then every event is at most
    [c] times as likely under [g] as under a uniform value. [Rest] is the rest of the key. *)
Lemma chance_dominated (A B Rest : finType) (g : A -> B) c (P : B * Rest -> bool) :
  (forall b, chance (fun a => g a == b) <= c / #|B|%:R) ->
  chance (fun x : A * Rest => P (g x.1, x.2)) <= chance P * c.
Proof.
move=> each; rewrite !chance_pair (partition_big g xpredT) //= -mulrA !mulr_suml.
apply: ler_sum => b _; rewrite (eq_bigr (fun=> chance (fun r => P (b, r)))) => [|a /eqP-> //].
rewrite sumr_const -[_ *+ _]mulr_natr -mulrA ler_wpmul2l ?chance_ge0 // [_ * c]mulrC.
exact: each.
Qed.
