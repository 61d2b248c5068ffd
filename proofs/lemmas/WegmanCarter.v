(** The forgery bound of a hash plus a pad, against an adaptive attacker who never has a nonce
    tagged twice. The pads need not be independent: any q + 1 of them may be up to [c] times as
    likely as independent ones to have given values. This is Bernstein's bound.

    The proof is an induction on the attacker. It bounds the chance that a key both explains the
    tags given so far and lets the rest of the attack succeed. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum rat finalg zify ring.
From Bucket Require Import Spec Model.
From Bucket.lemmas Require Import Chance.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory Num.Theory Order.TTheory.
Local Open Scope ring_scope.

Section WegmanCarter.
Variables (Key Pads : finType) (G : finZmodType).
Variables (hash : Key -> bytes -> G) (pad : Pads -> bytes -> G) (seal : G -> bytes).
Variables (nonce_ok message_ok : bytes -> bool) (q : nat) (eps c : rat).
Notation N := (#|G|%:R : rat).

Hypothesis seal_inj : injective seal.
Hypothesis c_ge0 : 0 <= c.
Hypothesis eps_large : N^-1 <= eps.
Hypothesis hash_bound : forall m m' d, message_ok m -> message_ok m' -> m != m' ->
  Pr[k : Key | hash k m - hash k m' == d] <= eps.
Hypothesis pad_bound : forall pads : seq (bytes * G),
  all nonce_ok (unzip1 pads) -> uniq (unzip1 pads) -> (size pads <= q.+1)%N ->
  Pr[p : Pads | all (fun e => pad p e.1 == e.2) pads] <= c / N ^+ size pads.

Let valid (input : bytes * bytes) : bool := nonce_ok input.1 && message_ok input.2.
Let padded (key : Key * Pads) (input : bytes * bytes) : G := hash key.1 input.2 + pad key.2 input.1.
Let mac (key : Key * Pads) (input : bytes * bytes) : bytes := seal (padded key input).

(** A log lists the inputs tagged so far, each with its tag before sealing. *)
Notation log := (seq (bytes * bytes * G)).
Let nonces (l : log) : seq bytes := unzip1 (unzip1 l).
Let legal (l : log) : bool := all valid (unzip1 l) && uniq (nonces l).
Let explains (l : log) (key : Key * Pads) : bool := all (fun e => padded key e.1 == e.2) l.
Let weight (l : log) : rat := c / N ^+ size l.

Fact weight_ge0 l : 0 <= weight l.
Proof. by rewrite divr_ge0 ?exprn_ge0 ?ler0n. Qed.

Fact eps_nonnegative : 0 <= eps.
Proof. by apply: le_trans eps_large; rewrite invr_ge0 ler0n. Qed.

Fact weight_cons e l : weight (e :: l) = N^-1 * weight l.
Proof. by rewrite /weight exprS invfM mulrCA. Qed.

Fact legal_cons input y l : valid input -> input.1 \notin nonces l -> legal l ->
  legal ((input, y) :: l).
Proof. by rewrite /legal /= => -> ->. Qed.

(** Whatever the hash's key is, the log is explained by one particular value of each pad. *)
Lemma chance_explains (Q : Key -> bool) l : legal l -> (size l <= q.+1)%N ->
  Pr[key : Key * Pads | Q key.1 && explains l key] <= chance Q * weight l.
Proof.
case/andP=> ok distinct short; apply: (chance_then (R := fun k p => explains l (k, p))) => // k _.
pose pads := [seq (e.1.1, e.2 - hash k e.1.2) | e <- l].
have same : unzip1 pads = nonces l by rewrite /nonces /unzip1 -!map_comp.
have := @pad_bound pads; rewrite same size_map => bound; apply: le_trans (bound _ distinct short).
  by apply: chance_mono => p; rewrite all_map; apply: sub_all => e /= /eqP<-; rewrite addrC addKr.
by rewrite all_map; apply: sub_all ok => input /andP[].
Qed.

(** An attempt under a new nonce has to guess a pad. One under a used nonce has to name the
    difference of two hashes. *)
Lemma one_attempt l input tag : legal l -> (size l <= q)%N -> valid input ->
  input \notin unzip1 l ->
  Pr[key : Key * Pads | explains l key && (mac key input == tag)] <= eps * weight l.
Proof.
move=> ok short input_ok new; have [y /eqP<-|no_tag] := pickP (fun y => seal y == tag); last first.
  by rewrite chance_never ?(mulr_ge0 eps_nonnegative) ?weight_ge0 // => key; rewrite no_tag andbF.
have [|unused] := boolP (input.1 \in nonces l); last first.
  apply: le_trans (ler_wpmul2r (weight_ge0 l) eps_large); rewrite -(weight_cons (input, y)).
  apply: le_trans (ler_pimull (weight_ge0 _) (chance_le1 (fun _ : Key => true))).
  apply: le_trans (chance_explains _ (legal_cons y input_ok unused ok) short).
  by apply: chance_mono => key; rewrite (inj_eq seal_inj) andbC.
case/mapP=> old old_in same_nonce; have /andP[_ old_ok] := allP (proj1 (andP ok)) _ old_in.
have differ : input.2 != old.2.
  by apply: contraNneq new => same;
    rewrite [input]surjective_pairing same same_nonce -surjective_pairing.
case/mapP: old_in => e e_in old_e; have /andP[_ new_ok] := input_ok.
apply: le_trans (ler_wpmul2r (weight_ge0 l) (hash_bound (y - e.2) new_ok old_ok differ)).
apply: le_trans (chance_explains _ ok (leqW short)); apply: chance_mono => key /andP[fits].
rewrite (inj_eq seal_inj) fits andbT => /eqP<-; have /eqP<- := allP fits _ e_in.
by rewrite /padded -old_e same_nonce opprD addrACA subrr addr0.
Qed.

Lemma rest_of_attack a : forall tags f l, legal l -> (size l + tags <= q)%N ->
  within valid tags f a -> unique_nonces (nonces l) a ->
  Pr[key : Key * Pads | explains l key && forges (mac key) (unzip1 l) a] <= f%:R * (eps * weight l).
Proof.
have bound_ge0 l : 0 <= eps * weight l by rewrite mulr_ge0 ?eps_nonnegative ?weight_ge0.
elim: a => [|input next IH|input tag next IH] tags f l ok room /=.
- by move=> _ _; rewrite chance_never 1?mulr_ge0 ?ler0n // => key; rewrite andbF.
- move=> [input_ok tags_gt0 rest] [unused fresh].
  have N_neq0 : N != 0 by rewrite pnatr_eq0 -lt0n; apply/card_gt0P; exists 0.
  rewrite -[X in _ <= X](mulVKf N_neq0) [_^-1 * _]mulrCA [_^-1 * _]mulrCA.
  apply: (chance_union (Q := fun y key =>
    explains ((input, y) :: l) key && forges (mac key) (input :: unzip1 l) (next (seal y)))).
    by move=> key wins; exists (padded key input); rewrite //= eqxx.
  move=> y _; rewrite -(weight_cons (input, y)).
  apply: (IH _ _ _ _ (legal_cons y input_ok unused ok) _ (rest _) (fresh _)).
  by move: room tags_gt0 => /=; clear; lia.
move=> [input_ok /subnK f_pred rest] fresh; rewrite -f_pred natrD mulrDl mul1r addrC.
apply: le_trans (ler_add _ (IH _ _ _ ok room rest fresh)).
  apply: (chance_or (Q :=
    fun key => (input \notin unzip1 l) && (explains l key && (mac key input == tag)))).
  by move=> key /andP[-> /=].
have [_|new] := boolP (input \in unzip1 l); first by rewrite chance_never.
by apply: one_attempt => //; apply: leq_trans room; apply: leq_addr.
Qed.

Theorem wegman_carter a f : within valid q f a -> unique_nonces [::] a ->
  Pr[key : Key * Pads | forges (mac key) [::] a] <= f%:R * (eps * c).
Proof.
by move=> limits /(@rest_of_attack a q f [::] isT (leqnn q) limits); rewrite /weight divr1.
Qed.
End WegmanCarter.
