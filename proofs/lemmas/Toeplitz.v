(** From the bound for one product of NH to the bound for several passes with shifted keys.

    Take the last product in which the inputs differ. One of its two key words has at most [e]
    values that give the wanted difference. If the shift is at least the stride, that key word plays
    no part in the condition for any earlier pass, so each pass contributes its own factor. *)
From Coq Require Import ZArith Lia.
From mathcomp Require Import all_ssreflect zify.
From Bucket Require Import Spec.
From Bucket.lemmas Require Import Counting.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.

Definition congruent (M a b : Z) : bool := ((a - b) mod M =? 0)%Z.

Lemma eq_integer_sum n f g : (forall j, j < n -> f j = g j) -> integer_sum n f = integer_sum n g.
Proof. by elim: n => //= n IH same; rewrite IH ?same // => j /ltnW/same. Qed.

Lemma integer_sumB n f g :
  (integer_sum n f - integer_sum n g = integer_sum n (fun j => f j - g j))%Z.
Proof. by elim: n => //= n <-; lia. Qed.

Lemma integer_sum_prefix m n f :
  m <= n -> (forall j, m <= j -> j < n -> f j = 0%Z) -> integer_sum n f = integer_sum m f.
Proof.
move/subnK<-; elim: (n - m) => // k IH zero; rewrite addSn /= zero ?leq_addl // Z.add_0_r.
by apply: IH => j ge /ltnW; apply: zero.
Qed.

(** Conditions 0 to t - 1, where each has a pivot word that no earlier condition depends on. *)
Lemma triangular (T : finType) K e (G : nat -> {ffun 'I_K.+1 -> T} -> bool) (pivot : nat -> nat) t :
  (forall p q k x, p < q -> q < t -> G p (set_word k (pivot q) x) = G p k) ->
  (forall p k, p < t -> how_many (fun x => G p (set_word k (pivot p) x)) <= e) ->
  how_many (fun k => all (G^~ k) (iota 0 t)) * #|T| ^ t <= e ^ t * #|{: {ffun 'I_K.+1 -> T}}|.
Proof.
elim: t => [|t IH] ignores few; first by rewrite muln1 mul1n how_many_max.
rewrite !expnS -[X in _ <= X]mulnA; apply: leq_trans (leq_mul (leqnn e) (IH _ _)); last 2 first.
- by move=> p q k x pq /ltnW; apply: ignores.
- by move=> p k /ltnW; apply: few.
rewrite !mulnA; apply: leq_mul => //.
apply: leq_trans (fix_other_words (P := G t) (i := pivot t) _ (fun k => few t k (ltnSn t))).
  by apply: leq_mul => //; apply: how_many_le => k; rewrite -addn1 iotaD all_cat /= andbT.
by move=> k x; apply: eq_in_all => p; rewrite mem_iota => lt; apply: ignores.
Qed.

Section Indices.
Variable layout : nh_layout.
Notation s := (stride layout).
Notation left := (left_index layout).
Hypothesis stride_gt0 : 0 < s.

Lemma left_index_lt j z : j < z -> left j < left z /\ left j + s != left z.
Proof.
rewrite /left_index {1}(divn_eq j s) {1}(divn_eq z s).
move: (ltn_pmod j stride_gt0) (ltn_pmod z stride_gt0).
move: s => n; move: (j %/ n) (z %/ n) (j %% n) (z %% n) => a b l l'; clear.
by case: (ltngtP a b) => [lt|lt|->]; try move: (leq_mul lt (leqnn n)); lia.
Qed.

(** The first groups * s products use exactly the first groups * 2s words. *)
Lemma left_index_inside groups j : j < groups * s -> left j + s < groups * (2 * s).
Proof.
rewrite -ltn_divLR // /left_index => /leq_mul/(_ (leqnn s)); move: (ltn_pmod j stride_gt0).
by move: (j %/ s) (j %% s) s; clear; lia.
Qed.

Lemma left_index_onto groups i : i < groups * (2 * s) ->
  exists2 j, j < groups * s & i = left j \/ i = left j + s.
Proof.
have pair_gt0 : 0 < 2 * s by lia.
have at_offset a r : r < s -> left (a * s + r) = a * (2 * s) + r.
  by move=> lt; rewrite /left_index divnMDl // modnMDl divn_small // modn_small // addn0.
rewrite -ltn_divLR // => /leq_mul/(_ (leqnn s)).
move: (i %/ _) (i %% _) (divn_eq i (2 * s)) (ltn_pmod i pair_gt0) => a r -> r_lt a_lt.
by case: (ltnP r s) => half; [exists (a * s + r) | exists (a * s + (r - s))]; rewrite ?at_offset;
  lia.
Qed.
End Indices.

Section Passes.
Variables (layout : nh_layout) (T : finType) (K e n t : nat) (M : Z).
(** [factor m x] is the factor made from the message word [m] and the key word [x]. *)
Variables (factor : Z -> T -> Z) (is_word : Z -> Prop).
Notation s := (stride layout).
Notation d := (shift layout).
Notation left := (left_index layout).
Notation key := {ffun 'I_K.+1 -> T}.

(** The difference of one product, for the words (l, r) and (l', r') and the key words (x, y). *)
Definition product_difference (l r l' r' : Z) (x y : T) : Z :=
  (factor l x * factor r y - factor l' x * factor r' y)%Z.

Hypothesis left_differs : forall l r l' r' x c, is_word l -> is_word l' -> l <> l' ->
  how_many (fun y => congruent M (product_difference l r l' r' x y) c) <= e.
Hypothesis right_differs : forall l r r' c, is_word r -> is_word r' -> r <> r' ->
  how_many (fun x => [exists y, congruent M (product_difference l r l r' x y) c]) <= e.
Hypothesis stride_gt0 : 0 < s.
Hypothesis shift_large : 1 < t -> s <= d.
Hypothesis room : forall p j, p < t -> j < n -> p * d + (left j + s) <= K.

Variables (m m' : nat -> Z) (target : nat -> Z).
Hypothesis m_words : forall i, is_word (m i).
Hypothesis m'_words : forall i, is_word (m' i).

Definition term (k : key) (p j : nat) : Z :=
  let i := left j in
  product_difference (m i) (m (i + s)) (m' i) (m' (i + s)) (word_at k (p * d + i))
    (word_at k (p * d + (i + s))).

Definition product_differs (j : nat) : bool :=
  ~~ (Z.eqb (m (left j)) (m' (left j)) && Z.eqb (m (left j + s)) (m' (left j + s))).

Theorem toeplitz : (exists j, (j < n) && product_differs j) ->
  how_many (fun k => all (fun p => congruent M (integer_sum n (term k p)) (target p)) (iota 0 t)) *
    #|T| ^ t
    <= e ^ t * #|{: key}|.
Proof.
move=> some; have bounded j : (j < n) && product_differs j -> j <= n by case/andP=> /ltnW.
have [z /andP[z_lt differs] z_last] := ex_maxnP some bounded; clear some bounded; pose i := left z.
(* Pass p's condition, as a condition on the key words x and y of product z. *)
pose solves p k x y := congruent M (product_difference (m i) (m (i + s)) (m' i) (m' (i + s)) x y)
  (target p - integer_sum z (term k p)).
have solvesP p k : congruent M (integer_sum n (term k p)) (target p) ->
    solves p k (word_at k (p * d + i)) (word_at k (p * d + (i + s))).
  rewrite (integer_sum_prefix z_lt) => [|j after inside].
    by rewrite /solves /congruent /= -/(term k p z); congr (Z.eqb (Z.modulo _ _) _); clear; lia.
  have := contra (z_last j); rewrite -ltnNge after inside negbK /term.
  by case/(_ isT)/andP=> /Z.eqb_eq-> /Z.eqb_eq->; apply: Z.sub_diag.
have inside p : p < t -> p * d + (i + s) <= K by move/room; apply.
(* The earlier products use neither product z's left key word nor any word from its right one on. *)
have ignores p k a v x y : p < t -> a <= K -> (a == p * d + i) || (p * d + (i + s) <= a) ->
    solves p (set_word k a v) x y = solves p k x y.
  move=> /inside le a_le fresh; congr (congruent _ _ (Z.sub _ _)).
  apply: eq_integer_sum => j /(left_index_lt stride_gt0)[lt ne]; rewrite /term !word_at_other //;
  by move: lt ne le fresh stride_gt0; rewrite -/i; move: (p * d) (left j) (i); clear; lia.
have later p q : p < q -> q < t -> p * d + s <= q * d.
  by move=> pq qt; move: (leq_mul pq (leqnn d)) shift_large (pq) (qt); clear; lia.
have [same_left|left_ne] := Z.eq_dec (m i) (m' i).
  (* Only the right words differ. The left key word is the pivot, whatever the right one is. *)
  have right_ne : m (i + s) <> m' (i + s).
    by move=> same; move: differs; rewrite /product_differs -/i same same_left !Z.eqb_refl.
  apply: leq_trans (@triangular _ _ e (fun p k => [exists y, solves p k (word_at k (p * d + i)) y])
    (fun p => p * d + i) t _ _).
  - apply: leq_mul => //; apply: how_many_le => k; apply: sub_all => p /solvesP solved.
    by apply/existsP; exists (word_at k (p * d + (i + s))).
  - move=> p q k x pq qt; apply: eq_existsb => y; have pt := ltn_trans pq qt.
    by rewrite word_at_other ?ignores //; move: (later _ _ pq qt) (inside _ qt) stride_gt0;
      move: (i); clear; lia.
  move=> p k pt; have left_inside : p * d + i <= K by move: (inside _ pt); clear; lia.
  apply: leq_trans (right_differs (m' i) (target p - integer_sum z (term k p)) (m_words _)
    (m'_words _) right_ne).
  apply: how_many_le => x /existsP[y];
    rewrite word_at_set ignores ?eqxx // /solves same_left => solved.
  by apply/existsP; exists y.
(* The left words differ. The right key word is the pivot: this is Lemma 1 of the UMAC paper. *)
apply: leq_trans (@triangular _ _ e (fun p k =>
  solves p k (word_at k (p * d + i)) (word_at k (p * d + (i + s))))
  (fun p => p * d + (i + s)) t _ _).
- by apply: leq_mul => //; apply: how_many_le => k; apply: sub_all => p /solvesP.
- move=> p q k x pq qt; have pt := ltn_trans pq qt.
  by rewrite !word_at_other ?ignores //; move: (later _ _ pq qt) (inside _ qt) stride_gt0;
    move: (i); clear; lia.
move=> p k pt; have right_inside := inside _ pt.
apply: leq_trans (left_differs (m (i + s)) (m' (i + s)) (word_at k (p * d + i))
  (target p - integer_sum z (term k p)) (m_words _) (m'_words _) left_ne).
apply: how_many_le => y; rewrite word_at_set word_at_other ?ignores ?leqnn ?orbT //;
by move: right_inside stride_gt0; move: (i); clear; lia.
Qed.
End Passes.
