(** The sections "One product" and "One block" of the proof in docs/clnh.md, for any field, word
    size, stripe size and length. ClnhBounds.v applies them to the specification. *)
From mathcomp Require Import all_ssreflect ssralg finalg zify ring.
From Bucket.lemmas Require Import Counting.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory.
Local Open Scope ring_scope.

(** A lane of type [T] has two words of type [W], [lo] and [hi], which embed in the field [F]. *)
Section OneProduct.
Variables (F : fieldType) (T : finZmodType) (W : finType) (embed : W -> F).
Hypothesis embed_inj : injective embed.

(** If the low words differ, the difference of the products and the low key word determine the
    high key word. *)
Lemma one_side (lo hi : T -> W) :
  (forall a b, embed (lo (a + b)) = embed (lo a) + embed (lo b)) ->
  (forall a b, embed (hi (a + b)) = embed (hi a) + embed (hi b)) ->
  (forall a b, lo a = lo b -> hi a = hi b -> a = b) ->
  let h c := embed (lo c) * embed (hi c) in
  forall c c' d, lo c != lo c' -> (how_many (fun k => h (c + k) - h (c' + k) == d)%R <= #|W|)%N.
Proof.
move=> loD hiD inj h c c' d ne; apply: (how_many_inj (f := lo)) => x y /eqP<- /eqP E lxy.
apply: inj (lxy) _; apply: embed_inj; apply: (@mulfI _ (embed (lo c) - embed (lo c'))).
  by rewrite subr_eq0 (inj_eq embed_inj).
apply/eqP; rewrite -subr_eq0; apply/eqP.
rewrite -[RHS](subrr (h (c + x) - h (c' + x))) -[X in _ = _ - X]E.
by rewrite /h !loD !hiD lxy; ring.
Qed.

(** The products of two distinct lanes have a given difference for at most |W| key lanes. *)
Theorem one_product (lo hi : T -> W) :
  (forall a b, embed (lo (a + b)) = embed (lo a) + embed (lo b)) ->
  (forall a b, embed (hi (a + b)) = embed (hi a) + embed (hi b)) ->
  (forall a b, lo a = lo b -> hi a = hi b -> a = b) ->
  let h c := embed (lo c) * embed (hi c) in
  forall c c' d, c != c' -> (how_many (fun k => h (c + k) - h (c' + k) == d)%R <= #|W|)%N.
Proof.
move=> loD hiD inj h c c' d ne; have [El|] := eqVneq (lo c) (lo c'); last exact: one_side.
have nh : hi c != hi c' by apply: contra_neq ne; apply: inj.
apply: leq_trans (one_side hiD loD (fun a b p q => inj a b q p) d nh).
by apply: how_many_le => k; rewrite /h ![embed (lo _) * _]mulrC.
Qed.
End OneProduct.

(** From here on, [h] is any function of a lane with that property, for [e] key lanes. *)
Section OneBlock.
Variables (F : fieldType) (T : finZmodType) (h : T -> F) (e K : nat).
Hypothesis product_bound : forall c c' d, c != c' ->
  (how_many (fun k => h (c + k) - h (c' + k) == d)%R <= e)%N.
Notation key := {ffun 'I_K.+1 -> T}.

(** The sum of the first [M] products of the lanes [c], each multiplied by its weight [w i]. *)
Definition weighted_sum M (w : nat -> F) (c : nat -> T) (k : key) :=
  \sum_(i < M) w i * h (c i + word_at k i).
Definition difference M (w : nat -> F) (c c' : nat -> T) (k : key) :=
  \sum_(i < M) w i * (h (c i + word_at k i) - h (c' i + word_at k i)).
Lemma differenceE M w c c' k : weighted_sum M w c k - weighted_sum M w c' k = difference M w c c' k.
Proof. by rewrite -sumrB; apply: eq_bigr => i _; rewrite mulrBr. Qed.

(** As a function of key lane [a], the difference is that lane's term plus a constant. *)
Lemma difference_set_word M w c c' k a (aM : (a < M)%N) : (M <= K.+1)%N -> exists A, forall x,
  difference M w c c' (set_word k a x) = w a * (h (c a + x) - h (c' a + x)) + A.
Proof.
move=> MK; exists (\sum_(i < M |
  i != Ordinal aM) w i * (h (c i + word_at k i) - h (c' i + word_at k i))) => x.
rewrite /difference (bigD1 (Ordinal aM)) //= word_at_set; congr (_ + _); apply: eq_bigr => i ne.
by rewrite word_at_other // -ltnS; apply: leq_trans MK.
Qed.

(** One differing lane with a nonzero weight gives a factor e / |T|. *)
Lemma one_position M w c c' a d (Q : key -> bool) :
  (a < M)%N -> (M <= K.+1)%N -> w a != 0 -> c a != c' a -> (forall k x, Q (set_word k a x) = Q k) ->
  (how_many (fun k => Q k && (difference M w c c' k == d)) * #|T| <= e * how_many Q)%N.
Proof.
move=> aM MK wa ne indep; apply: fix_other_words indep _ => k; have [A E] :=
  difference_set_word w c c' k aM MK.
apply: leq_trans (product_bound ((w a)^-1 * (d - A)) ne); apply: how_many_le => x.
by rewrite E => /eqP<-; rewrite addrK mulKf.
Qed.

Theorem one_block_distance1 M c c' a d : (a < M)%N -> (M <= K.+1)%N -> c a != c' a ->
  (how_many (fun k => weighted_sum M (fun=> 1) c k - weighted_sum M (fun=> 1) c' k == d)%R * #|T|
    <= e * #|{: key}|)%N.
Proof.
move=> aM MK ne; rewrite -[#|{: key}|]how_many_true.
apply: leq_trans (@one_position M (fun=> 1) c c' a d _ aM MK (oner_neq0 _) ne _) => //.
by apply: leq_mul => //; apply: how_many_le => k; rewrite differenceE.
Qed.

(** Two differing lanes with different weights give that factor twice. Subtracting a multiple of
    the first sum from the second removes lane [b] from it, so the two events use different key
    lanes. *)
Lemma two_positions M (u w : nat -> F) c c' a b p q :
  (a < M)%N -> (b < M)%N -> (M <= K.+1)%N -> u a = 1 -> u b = 1 -> w a != w b ->
  c a != c' a -> c b != c' b ->
  (how_many (fun k => (difference M u c c' k == p) && (difference M w c c' k == q)) * #|T| * #|T|
     <= e * e * #|{: key}|)%N.
Proof.
move=> aM bM MK ua ub wab ca cb; pose v i := w i - w b * u i.
pose Q k := difference M v c c' k == q - w b * p.
have Qb : (how_many (fun k => Q k && (difference M u c c' k == p)) * #|T| <= e * how_many Q)%N.
  apply: (one_position _ bM MK _ cb) => [|k x]; first by rewrite ub oner_neq0.
  congr (_ == _); apply: eq_bigr => i _; have [->|ne] := eqVneq (i : nat) b.
    by rewrite /v ub mulr1 subrr !mul0r.
  by rewrite word_at_other // -ltnS; apply: leq_trans MK.
have Qa : (how_many Q * #|T| <= e * #|{: key}|)%N.
  rewrite -[#|{: key}|]how_many_true; apply: (@one_position M v c c' a _ (fun=> true)) => //.
  by rewrite /v ua mulr1 subr_eq0.
rewrite -[(e * e * _)%N]mulnA; apply: leq_trans (leq_mul (leqnn e) Qa);
  rewrite [X in (_ <= X)%N]mulnA.
apply: leq_mul => //; apply: leq_trans Qb; apply: leq_mul => //.
apply: how_many_le => k /andP[/eqP Ep /eqP Eq]; rewrite /Q Ep eqxx andbT -Ep -Eq mulr_sumr -sumrB.
by apply/eqP/eq_bigr => i _; rewrite /v mulrBl mulrA.
Qed.

(** A stripe has [S] lanes, and the input has [L]. *)
Variables (S L : nat).
Hypothesis stripe_gt0 : (0 < S)%N.
Definition is_covered i := (i < L)%N || (S <= i < L + S)%N.
Definition chain (m : nat -> T) i := m i + (if (S <= i)%N then m (i - S)%N else 0).

(** The chain code has distance 2: the first differing lane [a] and the last one [z] give
    differences at the positions a and z + S, which lie in different stripes. *)
Lemma chain_distance (m m' : nat -> T) :
  (forall i, (L <= i)%N -> m i = m' i) -> (exists i, m i != m' i) ->
  exists a z, [/\ (a <= z < L)%N, chain m a != chain m' a & chain m (z + S) != chain m' (z + S)].
Proof.
move=> out ex; have lt i : m i != m' i -> (i < L)%N by rewrite ltnNge; apply: contra_neqN;
  apply: out.
have [a na amin] := ex_minnP ex; have [z nz zmax] := ex_maxnP ex (fun i n => ltnW (lt i n)).
exists a, z; split; first by rewrite amin // lt.
  rewrite /chain; case: ifP => Sa; last by rewrite !addr0.
  have [->|/amin] := eqVneq (m (a - S)%N) (m' (a - S)%N); last by lia.
  by rewrite (inj_eq (addIr _)).
rewrite /chain leq_addl addnK; have [->|/zmax] := eqVneq (m (z + S)%N) (m' (z + S)%N); last by lia.
by rewrite (inj_eq (addrI _)).
Qed.

(** The stripes are numbered 0 to [n], and [g] gives them distinct weights. *)
Variables (n : nat) (g : nat -> F).
Definition stripe m (k : key) j :=
  \sum_(l < S) if is_covered (j * S + l) then h (chain m (j * S + l) + word_at k (j * S + l)) else
    0.
Definition sum_P m k := \sum_(j < n.+1) stripe m k j.
Definition sum_Q m k := \sum_(j < n.+1) (g j - g n) * stripe m k j.

(** A weighted sum of stripes is a weighted sum of lanes. *)
Lemma sum_by_position (w : nat -> F) m k r :
  \sum_(j < r) w j * stripe m k j =
    weighted_sum (r * S) (fun i => if is_covered i then w (i %/ S)%N else 0) (chain m) k.
Proof.
rewrite /weighted_sum; elim: r => [|r IH]; first by rewrite mul0n !big_ord0.
rewrite big_ord_recr /= IH mulSnr big_split_ord /= mulr_sumr; congr (_ + _); apply: eq_bigr => l _.
by rewrite divnMDl // divn_small // addn0; case: ifP; rewrite ?mulr0 ?mul0r.
Qed.

Theorem one_block_distance2 m m' p q :
  (L <= n * S)%N -> (n.+1 * S <= K.+1)%N ->
  (forall i j, (i <= n)%N -> (j <= n)%N -> g i = g j -> i = j) ->
  (forall i, (L <= i)%N -> m i = m' i) -> (exists i, m i != m' i) ->
  (how_many (fun k => (sum_P m k - sum_P m' k == p) && (sum_Q m k - sum_Q m' k == q))%R * #|T| *
    #|T|
     <= e * e * #|{: key}|)%N.
Proof.
move=> Ln nK ginj out /(chain_distance out)[a [z [/andP[az zL] ca cz]]].
have aM : (a < n.+1 * S)%N by lia.
have zM : (z + S < n.+1 * S)%N by lia.
have cova : is_covered a by rewrite /is_covered; lia.
have covz : is_covered (z + S) by rewrite /is_covered; lia.
pose u i : F := if is_covered i then 1 else 0; pose w i :=
  if is_covered i then g (i %/ S)%N - g n else 0.
apply: leq_trans (@two_positions _ u w _ _ _ _ p q aM zM nK _ _ _ ca cz);
  rewrite /u /w ?cova ?covz //.
  do 2!apply: leq_mul => //; apply: how_many_le => k.
  rewrite -!differenceE -!(sum_by_position (fun=> 1)) -!(sum_by_position (fun j => g j - g n)).
  by rewrite !(eq_bigr _ (fun _ _ => mul1r _)).
rewrite (inj_eq (addIr _)); apply/eqP => /ginj;
  rewrite -![(_ %/ _ <= n)%N]ltnS !ltn_divLR // => /(_ aM zM).
by rewrite divnDr // divnn stripe_gt0 addn1 => E; have := leq_div2r S az; rewrite E ltnn.
Qed.
End OneBlock.
