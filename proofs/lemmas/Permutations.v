(** The chance that a random permutation maps given inputs to given outputs. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum rat fingroup perm zify.
From Bucket Require Import Model.
From Bucket.lemmas Require Import Counting Chance.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory Num.Theory Order.TTheory.
Local Open Scope ring_scope.

(** 1 / (n (n - 1) ... (n - p + 1)): the chance of one sequence of [p] distinct values out
    of [n]. *)
Definition draw (n p : nat) : rat := \prod_(i < p) (n - i)%:R^-1.

(** How much more likely that is than one sequence of [p] independent values: the manual's delta. *)
Definition excess (n p : nat) : rat := draw n p * n%:R ^+ p.

Lemma draw0 n : draw n 0 = 1.
Proof. exact: big_ord0. Qed.

Lemma drawS n p : draw n p.+1 = draw n p / (n - p)%:R.
Proof. exact: big_ord_recr. Qed.

Lemma draw_ge0 n p : 0 <= draw n p.
Proof. by apply: prodr_ge0 => i _; rewrite invr_ge0 ler0n. Qed.

(** Two independent permutations are no worse than one that gets all the inputs. *)
Lemma draw_split n p1 p2 : (p1 + p2 <= n)%N -> draw n p1 * draw n p2 <= draw n (p1 + p2).
Proof.
move=> room; rewrite [draw n (_ + _)]big_split_ord /= ler_wpmul2l ?draw_ge0 //.
apply: ler_prod => i _; rewrite invr_ge0 ler0n lef_pinv ?posrE ?ltr0n ?ler_nat /=;
  by have := ltn_ord i; lia.
Qed.

Lemma excess_mono n p p' : (p <= p')%N -> (p' <= n)%N -> excess n p <= excess n p'.
Proof.
move/subnK<-; elim: (p' - p)%N => [|k IH] // room; apply: le_trans (IH (ltnW room)) _.
rewrite addSn /excess drawS exprSr mulrACA ler_pemulr ?mulr_ge0 ?draw_ge0 ?exprn_ge0 ?ler0n //.
by rewrite mulrC ler_pdivl_mulr ?ltr0n ?subn_gt0 // mul1r ler_nat leq_subr.
Qed.

Lemma excess_ge1 n p : (p <= n)%N -> 1 <= excess n p.
Proof. by move/(excess_mono (leq0n p)); rewrite {1}/excess draw0 mul1r. Qed.

Lemma drawE n p : (0 < n)%N -> draw n p = excess n p / n%:R ^+ p.
Proof. by move=> n_gt0; rewrite mulfK // expf_neq0 // pnatr_eq0 -lt0n. Qed.

Lemma excessE n p : (p <= n)%N -> excess n p = 1 / \prod_(i < p) (1 - i%:R / n%:R).
Proof.
move=> room; rewrite div1r -prodfV /excess -[p in _ ^+ p]card_ord -prodr_const -big_split /=.
apply: eq_bigr => i _; have lt := leq_trans (ltn_ord i) room.
have n_neq0 : n%:R != 0 :> rat by rewrite pnatr_eq0; lia.
by rewrite -[X in X - _ / _](divff n_neq0) -mulrBl invf_div natrB 1?ltnW // mulrC.
Qed.

Section Interpolation.
Variable D : finType.

Definition maps (pairs : seq (D * D)) (p : {perm D}) : bool := all (fun e => p e.1 == e.2) pairs.

(** One more input: its output is equally likely to be each value that is not an output yet. *)
Lemma maps_cons x y pairs : (x, y) \notin pairs ->
  (how_many (maps ((x, y) :: pairs)) * (#|D| - size pairs) <= how_many (maps pairs))%N.
Proof.
move=> new; have [/mapP[[x' y'] old /= Ey]|y_free] := boolP (y \in unzip2 pairs).
  rewrite [how_many _]big1 // => p _ /=; case: eqP => //= px; case M: (maps pairs p) => //.
  by move: (allP M _ old) new; rewrite /= Ey => /eqP; rewrite -{1}Ey -px => /perm_inj<-;
    rewrite old.
pose free := [predC unzip2 pairs].
have many : (#|D| - size pairs <= #|free|)%N.
  by rewrite leq_subLR -(cardC (mem (unzip2 pairs))) leq_add2r -(size_map snd) card_size.
apply: leq_trans (leq_mul (leqnn _) many) _; rewrite mulnC -sum_nat_const.
rewrite (eq_bigr (fun z => how_many (maps ((x, z) :: pairs)))) => [|z z_free].
  rewrite exchange_big; apply: leq_sum => p _ /=; rewrite big_mkcond (bigD1 (p x)) //= eqxx.
  rewrite big1 ?addn0 => [|z]; first by case: ifP.
  by rewrite eq_sym => /negPf->; case: ifP.
rewrite /how_many (reindex_inj (mulIg (tperm y z))); apply: eq_bigr => p _ /=.
rewrite permM (canF_eq (tpermK y z)) tpermL; congr (_ && _); apply: eq_in_all => e old.
rewrite permM (canF_eq (tpermK y z)) tpermD //.
  by apply: contraNneq y_free => ->; apply: map_f.
by apply: contraNneq z_free => ->; apply: map_f.
Qed.

Theorem chance_maps pairs : uniq pairs -> (size pairs <= #|D|)%N ->
  chance (maps pairs) <= draw #|D| (size pairs).
Proof.
elim: pairs => [|[x y] pairs IH]; first by rewrite draw0 chance_le1.
case/andP=> /maps_cons step /IH{}IH room; rewrite drawS ler_pdivl_mulr ?ltr0n ?subn_gt0 //.
apply: le_trans (IH (ltnW room)); rewrite !chanceE mulrAC ler_wpmul2r ?invr_ge0 ?ler0n //.
by rewrite -natrM ler_nat.
Qed.

(** The same, for pairs that are computed from a list of other things. *)
Corollary chance_maps_each (I : eqType) (input output : I -> D) (items : seq I) :
  uniq (map input items) || uniq (map output items) -> (size items <= #|D|)%N ->
  chance (fun p : {perm D} => all (fun i => p (input i) == output i) items)
    <= draw #|D| (size items).
Proof.
move=> distinct; rewrite -(size_map (fun i => (input i, output i))) => room.
apply: le_trans (chance_maps _ room); first by apply: chance_mono => p; rewrite /maps all_map.
by case/orP: distinct => ?; [apply: (@map_uniq _ _ fst) | apply: (@map_uniq _ _ snd)];
  rewrite -map_comp.
Qed.
End Interpolation.
