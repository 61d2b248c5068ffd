(** The numbers below 2^128 form a field [F] under XOR and the specification's own [gf_mul].

    The ring laws follow from the fact that multiplication commutes with addition and with
    [times_x]. Inverses exist by a test on traces, so no theory of polynomials is needed. *)
From Coq Require Import NArith Lia.
From mathcomp Require Import all_ssreflect ssralg countalg finalg zify ring.
From Bucket Require Import Spec.
From Bucket.lemmas Require Import Numbers Trace.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory.

(** Proves an identity between XORs, bit by bit. *)
Ltac compare_bits := apply: N.bits_inj => ?; rewrite ?(N.lxor_spec, N.bits_0);
  repeat match goal with |- context[N.testbit ?a ?i] => case: (N.testbit a i) end.

(** The operations keep their results below 2^128. *)
Section Numbers.
Local Open Scope N_scope.
Lemma fitsP w a : a < 2 ^ w <-> forall i, w <= i -> N.testbit a i = false.
Proof.
split=> [lt i le|hi]; first by rewrite -(N.mod_small _ _ lt) N.mod_pow2_bits_high.
suff -> : a = a mod 2 ^ w by apply/N.mod_lt/N.pow_nonzero.
apply: N.bits_inj => i; case: (N.le_gt_cases w i) => ?; last by rewrite N.mod_pow2_bits_low.
by rewrite N.mod_pow2_bits_high ?hi.
Qed.

Lemma xor_fits w a b : a < 2 ^ w -> b < 2 ^ w -> a ^^ b < 2 ^ w.
Proof. by move=> /fitsP A /fitsP B; apply/fitsP => i le; rewrite N.lxor_spec A ?B. Qed.

Lemma times_x_fits a : a < 2 ^ 128 -> times_x a < 2 ^ 128.
Proof.
move=> /fitsP A; apply/fitsP => i le; have M : modulus < 2 ^ 129 by [].
have D : N.testbit (N.double a) i = N.testbit a (N.pred i).
  by rewrite -{1}(N.succ_pred i) ?N.double_spec ?N.double_bits_succ //; lia.
rewrite /times_x; case E: (N.testbit a 127); rewrite ?N.lxor_spec D;
  case: (N.eq_dec i 128) => [->|ne].
- by rewrite [N.pred _]/= E.
- by rewrite A ?(proj1 (fitsP _ _) M) //; lia.
- by [].
- by rewrite A //; lia.
Qed.

Lemma times_x_xor a b : times_x (a ^^ b) = times_x a ^^ times_x b.
Proof.
have D : N.double (a ^^ b) =
  N.double a ^^ N.double b by apply: (N.shiftl_lxor a b 1) || by case: a b => [|a] [|b].
by rewrite /times_x N.lxor_spec D; case: (N.testbit a 127); case: (N.testbit b 127);
  rewrite [xorb _ _]/=; cbv iota; compare_bits.
Qed.

Lemma shift_and_add_fits p b : b < 2 ^ 128 -> shift_and_add p b < 2 ^ 128.
Proof. by move=> B; elim: p => [p IH|p IH|] //; [apply: xor_fits => //|]; apply: times_x_fits. Qed.

Lemma gf_mul_fits a b : b < 2 ^ 128 -> gf_mul a b < 2 ^ 128.
Proof. by case: a => // p; apply: shift_and_add_fits. Qed.

Lemma shift_and_add1 p : Npos p < 2 ^ 128 -> shift_and_add p 1 = Npos p.
Proof.
have X a : a < 2 ^ 127 -> times_x a = N.double a by move/fitsP; rewrite /times_x => ->.
elim: p => [p IH|p IH|] lt; last by [].
  by cbn [shift_and_add]; rewrite IH; [rewrite X; [|lia] | lia].
by cbn [shift_and_add]; rewrite IH; [rewrite X; [|lia] | lia].
Qed.
End Numbers.

(** The field's elements, and their additive group. *)
Definition F := below (2 ^ 128)%num.
Canonical F_eqType := [eqType of F].
Canonical F_choiceType := [choiceType of F].
Canonical F_countType := [countType of F].
Canonical F_finType := [finType of F].
Lemma num_inj (a b : F) : num a = num b -> a = b. Proof. exact: val_inj. Qed.

Definition gf_zero : F := @Below (2 ^ 128)%num 0%num isT.
Definition gf_one : F := @Below (2 ^ 128)%num 1%num isT.
Definition gf_add (a b : F) : F := bounded (xor_fits (numP a) (numP b)).
Definition mul_x (a : F) : F := bounded (times_x_fits (numP a)).
Definition fmul (a b : F) : F := bounded (gf_mul_fits (num a) (numP b)).
Fact addA : associative gf_add. Proof. by move=> a b c; apply/num_inj/esym/N.lxor_assoc. Qed.
Fact addC : commutative gf_add. Proof. by move=> a b; apply/num_inj/N.lxor_comm. Qed.
Fact add0 : left_id gf_zero gf_add. Proof. by move=> a; apply: num_inj. Qed.
Fact addN : left_inverse gf_zero id gf_add. Proof. by move=> a; apply/num_inj/N.lxor_nilpotent. Qed.
Canonical F_zmodType := ZmodType F (ZmodMixin addA addC add0 addN).
Canonical F_finZmodType := [finZmodType of F].
Local Open Scope ring_scope.
Lemma numD (a b : F) : num (a + b) = num a ^^ num b. Proof. by []. Qed.

Lemma addxx (a : F) : a + a = 0. Proof. exact: addN. Qed.

Lemma mul_xD a b : mul_x (a + b) = mul_x a + mul_x b. Proof. exact/num_inj/times_x_xor. Qed.

(** [shift_and_add], on elements of [F]. *)
Fixpoint horner_bits p (b : F) : F :=
  match p with xH => b | xO p => mul_x (horner_bits p b) | xI p => b + mul_x (horner_bits p b) end.
Lemma fmulE a b : fmul a b = if num a is Npos p then horner_bits p b else 0.
Proof. by apply: num_inj; rewrite /=; case: (num a) => //=; elim=> //= p ->. Qed.

Lemma fmul1 a : fmul a gf_one = a.
Proof. by apply: num_inj; rewrite /=; case: (num a) (numP a) => //; apply: shift_and_add1. Qed.

Lemma fmulD a b c : fmul a (b + c) = fmul a b + fmul a c.
Proof.
rewrite !fmulE; case: (num a) => [|p]; first by rewrite addr0.
by elim: p => //= p ->; rewrite mul_xD // addrACA.
Qed.

(** Multiplication commutes with whatever commutes with addition and with x. All the ring laws
    follow. *)
Lemma fmul_comm (f : F -> F) : {morph f : a b / a + b} -> {morph f : a / mul_x a} ->
  forall a b, f (fmul a b) = fmul a (f b).
Proof.
move=> fD fX a b; rewrite !fmulE; case: (num a) => [|p]; first by rewrite -{1}(addr0 0) fD addxx.
by elim: p => //= p <-; rewrite ?fD fX.
Qed.

Lemma fmulX a b : fmul a (mul_x b) = mul_x (fmul a b). Proof. by rewrite (fmul_comm mul_xD). Qed.

Lemma fmulCA a b c : fmul a (fmul b c) = fmul b (fmul a c).
Proof. exact: (fmul_comm (fmulD a) (fmulX a)). Qed.
Fact fmulC : commutative fmul. Proof. by move=> a b; rewrite -{1}(fmul1 b) fmulCA fmul1. Qed.
Fact fmulA : associative fmul. Proof. by move=> a b c; rewrite (fmulC b) fmulCA fmulC. Qed.
Fact f1mul : left_id gf_one fmul. Proof. by move=> a; rewrite fmulC fmul1. Qed.
Fact fmulDl : left_distributive fmul +%R. Proof. by move=> a b c; rewrite !(fmulC _ c) fmulD. Qed.
Canonical F_ringType := RingType F (ComRingMixin fmulA fmulC f1mul fmulDl (isT : gf_one != 0)).
Canonical F_comRingType := ComRingType F fmulC.
Lemma numM (a b : F) : num (a * b) = gf_mul (num a) (num b). Proof. by []. Qed.

(** In a ring of characteristic 2, suppose that every trace is 0 or 1 and that some trace is 1.
    Then a^(2^n) = a for every a, and 0 and 1 are the only idempotents. So a^(2^n - 1), which is
    idempotent, is 1 for every nonzero a. *)
Section TraceTest.
Variable R : comRingType.
Hypothesis char2 : forall a : R, a + a = 0.
Fixpoint trace n (a : R) := if n is n.+1 then a + trace n (a * a) else 0.
Lemma squareD (a b : R) : (a + b) * (a + b) = a * a + b * b.
Proof. by rewrite -[RHS]addr0 -(char2 (a * b)); ring. Qed.

Lemma traceD n a b : trace n (a + b) = trace n a + trace n b.
Proof. by elim: n a b => [|n IH] a b /=; rewrite ?addr0 // squareD IH addrACA. Qed.

Lemma trace_square n a : trace n a * trace n a + a = trace n a + a ^+ (2 ^ n).
Proof.
elim: n a => [|n IH] a /=; first by rewrite mul0r.
by rewrite squareD expnS exprM expr2 -[RHS]addrA -IH; ring.
Qed.

Lemma trace_idempotent n e a : e * e = e -> trace n (e * a) = e * trace n a.
Proof. by move=> ee; elim: n a => [|n IH] a /=; rewrite ?mulr0 // mulrACA ee IH mulrDr. Qed.

Lemma trace_field n c : (forall a, trace n.+1 a = 0 \/ trace n.+1 a = 1) -> trace n.+1 c = 1 ->
  {inv : R -> R | (forall a, a != 0 -> inv a * a = 1) /\ inv 0 = 0}.
Proof.
move=> bit tc; have [q Eq] : {q | (2 ^ n.+1 = q.+2)%N}.
  by exists (2 ^ n.+1).-2; have := expn_gt0 2 n; rewrite expnS; lia.
have frob (a : R) : a ^+ q.+2 = a.
  by have := trace_square n.+1 a; rewrite Eq; case: (bit a) => ->;
    rewrite ?mul0r ?mul1r => /addrI/esym.
exists (fun a => if a == 0 then 0 else a ^+ q); split=> [a a0|]; last by rewrite eqxx.
rewrite (negPf a0) -exprSr; have ee : a ^+ q.+1 * a ^+ q.+1 = a ^+ q.+1.
  by rewrite {2}exprS mulrA -exprSr frob -exprS.
have := bit (a ^+ q.+1 * c); rewrite trace_idempotent // tc mulr1 => -[e0|//].
by move: a0; rewrite -(frob a) exprS e0 mulr0 eqxx.
Qed.
End TraceTest.

Lemma num_trace n (a : F) : num (trace n a) = trace_number n (num a).
Proof. by elim: n a => // n IH a; cbn [trace trace_number]; rewrite numD IH. Qed.

Lemma num_power_x i : num (iter i mul_x gf_one) = iter i times_x 1%num.
Proof. by elim: i => //= i ->. Qed.

(** A property that is closed under addition holds everywhere if it holds for each x^i. *)
Lemma basis_ind (P : F -> Prop) : (forall a b, P a -> P b -> P (a + b)) ->
  (forall i, (i < 128)%N -> P (iter i mul_x gf_one)) -> forall a, P a.
Proof.
move=> PD PX a; rewrite -(fmul1 a) fmulE; case: (num a) (numP a) => [_|p].
  by rewrite -(addxx gf_one); apply: PD; apply: (PX 0%N).
have horner_bitsX q b : mul_x (horner_bits q b) = horner_bits q (mul_x b) by elim: q => //= q <-;
  rewrite ?mul_xD.
suff G n i : (i + n <= 128)%N -> N.lt (Npos p) (2 ^ N.of_nat n) ->
  P (horner_bits p (iter i mul_x gf_one)).
  exact: (G 128%N 0%N).
elim: n i p => [|n IH] i p le; first by rewrite /=; lia.
rewrite Nat2N.inj_succ N.pow_succ_r'; have Pi : P (iter i mul_x gf_one) by apply: PX; lia.
by case: p => [p|p|] lt //; cbn [horner_bits]; rewrite horner_bitsX; [apply: PD => //|];
  apply: (IH i.+1); lia.
Qed.

(** Every nonzero element has an inverse. *)
Lemma inverse : {inv : F -> F | (forall a, a != 0 -> inv a * a = 1) /\ inv 0 = 0}.
Proof.
apply: (@trace_field _ addxx 127 (iter 121 mul_x gf_one)); last first.
  by apply: num_inj; rewrite num_trace num_power_x trace_one.
apply: basis_ind => [a b|i lt].
  by rewrite (traceD addxx) => -[]-> []->; rewrite ?addxx ?addr0 ?add0r; auto.
have := allP trace_basis i; rewrite mem_iota -num_power_x -num_trace => /(_ lt);
  move: (trace _ _) => a le.
have [E|E] : num a = 0%num \/ num a = 1%num by lia.
  by left; apply: num_inj.
by right; apply: num_inj.
Qed.

Definition F_unitMixin := FieldUnitMixin (proj1 (svalP inverse)) (proj2 (svalP inverse)).
Canonical F_unitRingType := UnitRingType F F_unitMixin.
Canonical F_comUnitRingType := [comUnitRingType of F].
Fact F_fieldMixin : GRing.Field.mixin_of F_unitRingType. Proof. by []. Qed.
Canonical F_idomainType := IdomainType F (FieldIdomainMixin F_fieldMixin).
Canonical F_fieldType := FieldType F F_fieldMixin.
Canonical F_finFieldType := [finFieldType of F].
