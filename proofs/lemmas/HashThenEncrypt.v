(** The forgery bound (q^2 + f) eps of a random permutation applied to an almost universal hash.
    This is Proposition 1 of Dodis and Pietrzak, for an adaptive attacker.

    As long as no two tags are equal, they say nothing about the hash's key, except that it has no
    collision on the inputs so far. The proof is an induction on the attacker, which counts the
    first collision as a success. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum rat fingroup perm zify ring.
From Bucket Require Import Spec Model.
From Bucket.lemmas Require Import Chance Permutations.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory Num.Theory Order.TTheory.
Local Open Scope ring_scope.

Section HashThenEncrypt.
Variables (Key D : finType) (Input : eqType) (hash : Key -> Input -> D) (encode : D -> bytes).
Variables (valid : Input -> bool) (q : nat) (eps : rat).

Hypothesis encode_inj : injective encode.
Hypothesis q_small : (q < #|D|)%N.
Hypothesis eps_large : (#|D| - q)%:R^-1 <= eps.
Hypothesis hash_bound : forall x x', valid x -> valid x' -> x != x' ->
  Pr[k : Key | hash k x == hash k x'] <= eps.

Notation keys := (Key * {perm D})%type.
Let tag_of (key : keys) (x : Input) : D := key.2 (hash key.1 x).
Let mac (key : keys) (x : Input) : bytes := encode (tag_of key x).

(** A log lists the inputs tagged so far, with their tags, which are all different. *)
Notation log := (seq (Input * D)).
Let legal (l : log) : bool := all valid (unzip1 l) && uniq (unzip2 l).
Let explains (l : log) (key : keys) : bool := all (fun e => tag_of key e.1 == e.2) l.
Let weight (l : log) : rat := draw #|D| (size l).

Fact eps_ge0 : 0 <= eps.
Proof. by apply: le_trans eps_large; rewrite invr_ge0 ler0n. Qed.

Fact legal_more x y l : valid x -> y \notin unzip2 l -> legal l -> legal ((x, y) :: l).
Proof. by rewrite /legal /= => -> ->. Qed.

(** Whatever the hash's key is, the permutation has to map given values to the tags. *)
Lemma chance_explained (Q : Key -> bool) l : legal l -> (size l <= q.+1)%N ->
  Pr[key : keys | Q key.1 && explains l key] <= chance Q * weight l.
Proof.
case/andP=> _ distinct short; apply: (chance_then (R := fun k p => explains l (k, p))) => // k _.
apply: (chance_maps_each (input := fun e => hash k e.1) (output := snd)).
  by apply/orP; right.
exact: leq_trans q_small.
Qed.

(** A new input has a particular earlier tag only if the hash collides. *)
Lemma old_tag l x y : legal l -> (size l <= q)%N -> valid x -> x \notin unzip1 l ->
  y \in unzip2 l ->
  Pr[key : keys | explains l key && (tag_of key x == y)] <= eps * weight l.
Proof.
move=> ok short x_ok new /mapP[e e_in ->]; have old_in := map_f fst e_in.
have differ : x != e.1 by apply: contraNneq new => ->.
have collision := hash_bound x_ok (allP (proj1 (andP ok)) _ old_in) differ.
apply: le_trans (ler_wpmul2r (draw_ge0 _ _) collision).
apply: le_trans (chance_explained _ ok (leqW short)); apply: chance_mono => key /andP[fits].
by have /eqP<- := allP fits _ e_in; rewrite (inj_eq perm_inj) fits andbT.
Qed.

(** Any other tag is one of at least |D| - q equally likely values. *)
Lemma one_guess l x tag : legal l -> (size l <= q)%N -> valid x -> x \notin unzip1 l ->
  Pr[key : keys | explains l key && (mac key x == tag)] <= eps * weight l.
Proof.
move=> ok short x_ok new; have [y /eqP<-|no_tag] := pickP (fun y => encode y == tag); last first.
  by rewrite chance_never ?(mulr_ge0 eps_ge0) ?draw_ge0 // => key; rewrite no_tag andbF.
have [old|unused] := boolP (y \in unzip2 l).
  by apply: le_trans (old_tag ok short x_ok new old); apply: chance_mono => key;
    rewrite (inj_eq encode_inj).
apply: (@le_trans _ _ (weight ((x, y) :: l))).
  apply: le_trans (ler_pimull (draw_ge0 _ _) (chance_le1 (fun _ : Key => true))).
  apply: le_trans (chance_explained _ (legal_more x_ok unused ok) short).
  by apply: chance_mono => key; rewrite (inj_eq encode_inj) andbC.
rewrite /weight drawS mulrC ler_wpmul2r ?draw_ge0 //; apply: le_trans eps_large.
by rewrite lef_pinv ?posrE ?ltr0n ?ler_nat ?subn_gt0 ?leq_sub2l // (leq_ltn_trans short).
Qed.

(** Tagging a new input costs [size l] chances of a collision, before the attack goes on. *)
Lemma one_request l x (wins : D -> keys -> bool) c :
  legal l -> (size l <= q)%N -> valid x -> x \notin unzip1 l ->
  (forall y, y \notin unzip2 l ->
     Pr[key : keys | explains ((x, y) :: l) key && wins y key] <= c * weight ((x, y) :: l)) ->
  Pr[key : keys | explains l key && wins (tag_of key x) key] <= ((size l)%:R * eps + c) * weight l.
Proof.
move=> ok short x_ok new rest; have /card_uniqP := proj2 (andP ok); rewrite size_map => tags.
pose repeats key := tag_of key x \in unzip2 l.
apply: le_trans (chance_or (Q := fun key => repeats key && explains l key)
  (R := fun key => ~~ repeats key && (explains l key && wins (tag_of key x) key)) _) _.
  by move=> key /andP[-> ->]; case: (repeats key).
rewrite mulrDl -mulrA; apply: ler_add.
  rewrite -tags; apply: chance_union (fun y => old_tag ok short x_ok new) => key /andP[old fits].
  by exists (tag_of key x); rewrite // fits eqxx.
have free : #|[predC unzip2 l]| = (#|D| - size l)%N by rewrite -(cardC (mem (unzip2 l))) tags addKn.
have free_neq0 : (#|D| - size l)%:R != 0 :> rat.
  by rewrite pnatr_eq0 -lt0n subn_gt0 (leq_ltn_trans short).
rewrite -[X in _ <= X](divfK free_neq0) -[c * _ / _]mulrA -drawS mulrC -free.
apply: (chance_union (Q := fun y key => explains ((x, y) :: l) key && wins y key));
  last exact: rest.
by move=> key /andP[unused goes_on]; exists (tag_of key x); rewrite //= eqxx.
Qed.

Lemma remaining_attack a : forall tags f l asked, legal l -> (size l + tags <= q)%N ->
  {subset unzip1 l <= asked} -> within valid tags f a ->
  Pr[key : keys | explains l key && forges (mac key) asked a] <= (tags * q + f)%:R * eps * weight l.
Proof.
have weaken l m n : (m <= n)%N -> m%:R * eps * weight l <= n%:R * eps * weight l.
  by move=> le; rewrite ler_wpmul2r ?draw_ge0 // ler_wpmul2r ?eps_ge0 // ler_nat.
elim: a => [|x next IH|x tag next IH] tags f l asked ok room logged /=;
  have short := leq_trans (leq_addr _ _) room.
- by move=> _; rewrite chance_never ?mulr_ge0 ?ler0n ?eps_ge0 ?draw_ge0 // => key; rewrite andbF.
- case: tags room => [|tags] room [] // x_ok _; rewrite subn1 /= addnS in room * => rest.
  have [/mapP[e e_in x_e]|new] := boolP (x \in unzip1 l).
    apply: le_trans (weaken _ (tags * q + f)%N _ _); last by rewrite leq_add2r leq_mul.
    apply: le_trans (IH (encode e.2) _ _ _ (x :: asked) ok (ltnW room) _ (rest _)).
      by apply: chance_mono => key /andP[fits]; have /eqP<- := allP fits _ e_in; rewrite fits -x_e.
    by move=> z /logged; rewrite inE orbC => ->.
  apply: le_trans (weaken _ (size l + (tags * q + f))%N _ _);
    last by rewrite mulSn addnA !leq_add2r.
  rewrite natrD [(_ + _) * eps]mulrDl.
  apply: (one_request (wins := fun y key => forges (mac key) (x :: asked) (next (encode y)))) => //.
  move=> y unused; apply: (IH _ _ _ _ _ (legal_more x_ok unused ok) room _ (rest _)).
  by move=> z; rewrite /= !inE; case: eqP => //= _ /logged.
move=> [x_ok /subnK f_pred rest]; rewrite -f_pred addnA natrD 2!mulrDl mul1r addrC.
apply: le_trans (ler_add _ (IH _ _ _ _ ok room logged rest)).
  apply: (chance_or (Q := fun key => (x \notin asked) && (explains l key && (mac key x == tag)))).
  by move=> key /andP[-> /=].
have [_|new] := boolP (x \in asked); first by rewrite chance_never ?mulr_ge0 ?eps_ge0 ?draw_ge0.
by apply: one_guess => //; apply: contra new; apply: logged.
Qed.

Theorem hash_then_encrypt a f : within valid q f a ->
  Pr[key : keys | forges (mac key) [::] a] <= (q ^ 2 + f)%:R * eps.
Proof.
by move/(@remaining_attack a q f [::] [::] isT (leqnn q) (fun _ => id));
  rewrite /weight draw0 mulr1.
Qed.
End HashThenEncrypt.
