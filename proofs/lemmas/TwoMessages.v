(** The section "Any two messages" of the proof in docs/clnh.md, for any finite field and any
    block hash (P, Q). ClnhBounds.v applies it to the specification. *)
From mathcomp Require Import all_ssreflect ssralg finalg poly zify ring.
From Bucket.lemmas Require Import Counting.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory.
Local Open Scope ring_scope.

Section TwoMessages.
Variables (F : finFieldType) (Key : finType).
Notation N := #|F|.

(** The polynomial with the coefficients c 0, ..., c (b - 1), highest first, evaluated at [t]. *)
Definition horner_sum b (c : nat -> F) t := foldl (fun a i => a * t + c i) 0 (iota 0 b).
Lemma horner_sumS b c t : horner_sum b.+1 c t = horner_sum b c t * t + c b.
Proof. by rewrite /horner_sum -addn1 iotaD foldl_cat. Qed.

Lemma horner_sumE b c t : horner_sum b c t = (\poly_(j < b) c (b - j.+1)%N).[t].
Proof.
rewrite horner_poly; elim: b => [|b IH]; first by rewrite big_ord0.
rewrite horner_sumS big_ord_recl subn1 mulr1 addrC IH mulr_suml; congr (_ + _).
by apply: eq_bigr => j _; rewrite exprSr mulrA.
Qed.

Lemma horner_sumB b c c' t :
  horner_sum b c t - horner_sum b c' t = horner_sum b (fun i => c i - c' i) t.
Proof. by elim: b => [|b IH]; [rewrite subrr | rewrite !horner_sumS -IH; ring]. Qed.

(** Unless that polynomial is the constant [d], it has the value [d] at no more than b - 1
    points. *)
Lemma horner_sum_roots b c d i : (i < b)%N -> c i != (if i.+1 == b then d else 0) ->
  (how_many (fun t => horner_sum b c t == d) <= b.-1)%N.
Proof.
move=> ib ne; pose p := \poly_(j < b) c (b - j.+1)%N - d%:P.
have p0 : p != 0.
  apply: contra_neq ne => /(congr1 (fun p : {poly F} => p`_(b - i.+1)))/eqP.
  rewrite coefB coef_poly coefC coef0 subr_eq0.
  have -> : (b - i.+1 < b)%N by lia.
  have -> : (b - (b - i.+1).+1 = i)%N by lia.
  by have -> : (b - i.+1 == 0)%N = (i.+1 == b); [lia | move/eqP].
have sp : (size p <= b)%N.
  apply: leq_trans (size_add _ _) _; rewrite geq_max size_poly size_opp.
  by apply: leq_trans (size_polyC_leq1 _) _; lia.
suff : (how_many (fun t => horner_sum b c t == d) < b)%N by lia.
rewrite how_manyE cardE; apply: leq_trans sp; apply: max_poly_roots p0 _ (enum_uniq _).
by apply/allP => t; rewrite mem_enum /root hornerD hornerN hornerC -horner_sumE subr_eq0.
Qed.

(** The hash H of a message of [b] blocks, where block [i] hashes to ([P i], [Q i]). *)
Definition outer_hash b (P Q : nat -> Key -> F) len (x : Key * (F * (F * F))) :=
  let: (k, (r, (t, s))) := x in horner_sum b (fun i => P i k + Q i k * r) t + len * s.

(** If the lengths differ, only one [s] gives the difference [d]. *)
Theorem unequal_lengths b b' P Q P' Q' len len' d : len != len' ->
  (how_many (fun x => outer_hash b P Q len x - outer_hash b' P' Q' len' x == d)%R
    <= #|Key| * (N * N))%N.
Proof.
move=> ne; rewrite -[X in (_ * (_ * X))%N]muln1; do 3!(rewrite how_many_pair; apply: sum_le => ?).
apply: how_many_unique => s s' /= /eqP<-; rewrite -subr_eq0 => /eqP E.
apply: (@mulfI _ (len - len')); first by rewrite subr_eq0.
by apply/esym/eqP; rewrite -subr_eq0; apply/eqP; rewrite -[RHS]E; ring.
Qed.

(** If the lengths are equal, look at a block [i] in which the messages differ. Its coefficient
    vanishes for a fraction 1/N of the block keys (the [bad] ones), or else for one [r]. If it
    does not vanish, at most b - 1 values of [t] are roots. *)
Theorem equal_lengths b P Q P' Q' len d i : (i < b)%N ->
  (forall p q, (how_many (fun k => (P i k - P' i k == p) && (Q i k - Q' i k == q))%R * N
    <= #|Key|)%N) ->
  (how_many (fun x => outer_hash b P Q len x - outer_hash b P' Q' len x == d)%R
    <= b.+1 * (#|Key| * (N * N)))%N.
Proof.
move=> ib; pose e := if i.+1 == b then d else 0; move/(_ e 0); set bad := fun k => _ => blk.
pose c k r j := (P j k + Q j k * r) - (P' j k + Q' j k * r).
have cr k : (how_many (fun r => c k r i == e) <= bad k * N + 1)%N.
  case Bk: (bad k); first by rewrite mul1n (leq_trans (how_many_max _)) ?leq_addr.
  have cE r : c k r i = (P i k - P' i k) + (Q i k - Q' i k) * r by rewrite /c; ring.
  apply: how_many_unique => r r'; rewrite !cE; have [Q0|Q0] := eqVneq (Q i k - Q' i k) 0.
    by move: Bk; rewrite /bad Q0 eqxx andbT mul0r addr0 => ->.
  by move=> /eqP<- /eqP/addrI/(mulfI Q0).
apply: (@leq_trans (\sum_k \sum_r ((c k r i == e) * N + b.-1) * N)%N).
  do 2!(rewrite how_many_pair; apply: leq_sum => ? _); set k := (X in c X); set r := (X in c k X).
  apply: (@leq_trans (how_many (fun t => horner_sum b (c k r) t == d) * N)%N).
    rewrite how_many_pair [X in (X * _)%N]/how_many big_distrl; apply: leq_sum => t _ /=.
    rewrite mulnC; apply: sum_le => s.
    by rewrite opprD addrACA subrr addr0 horner_sumB.
  apply: leq_mul => //; have [_|ne] := eqVneq (c k r i) e; last exact: horner_sum_roots ib ne.
  by rewrite mul1n (leq_trans (how_many_max _)) ?leq_addr.
apply: (@leq_trans (\sum_k (bad k * N + b) * (N * N))%N).
  apply: leq_sum => k _; rewrite -big_distrl big_split /= -big_distrl sum_nat_const /= mulnA.
  apply: leq_mul => //; rewrite [(_ * b.-1)%N]mulnC -mulnDl; apply: leq_mul => //.
  by have := cr k; rewrite /how_many; set X := (\sum_(_ : F) _)%N; set Y := (_ * _)%N; lia.
rewrite -big_distrl big_split /= -big_distrl sum_nat_const /= [X in (_ <= X)%N]mulnA.
by apply: leq_mul => //; rewrite mulSn [(_ * b)%N]mulnC leq_add2r.
Qed.
End TwoMessages.
