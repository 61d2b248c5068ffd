(** Counting the keys that have some property. The main result is [fix_other_words], which is the
    step "fix every other key word" of a paper proof. *)
From mathcomp Require Import all_ssreflect.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.

(** The number of values of type [T] that satisfy [P]. *)
Definition how_many (T : finType) (P : T -> bool) := \sum_(x : T) P x.

Section Basics.
Variable T : finType.
Implicit Types P Q : T -> bool.
Lemma how_manyE P : how_many P = #|P|.
Proof. by rewrite -sum1_card big_mkcond; apply: eq_bigr => x _; rewrite unfold_in; case: (P x). Qed.

Lemma how_many_true : how_many (fun _ : T => true) = #|T|.
Proof. by rewrite how_manyE. Qed.

Lemma how_many_max P : how_many P <= #|T|.
Proof. by rewrite how_manyE max_card. Qed.

Lemma how_many_le P Q : (forall x, P x -> Q x) -> how_many P <= how_many Q.
Proof. by move=> PQ; apply: leq_sum => x _; case: (P x) (PQ x) => // ->. Qed.

(** If [f] tells the solutions apart, there are no more solutions than values of [f]. *)
Lemma how_many_inj (W : finType) (f : T -> W) P :
  (forall x y, P x -> P y -> f x = f y -> x = y) -> how_many P <= #|W|.
Proof. by move=> inj; rewrite how_manyE -(card_in_imset (f := f)) ?max_card. Qed.

Lemma how_many_unique P : (forall x y, P x -> P y -> x = y) -> how_many P <= 1.
Proof.
by move=> u; rewrite -card_unit; apply: (how_many_inj (f := fun=> tt)) => x y *; apply: u.
Qed.

Lemma sum_le (f : T -> nat) c : (forall x, f x <= c) -> \sum_x f x <= #|T| * c.
Proof. by move=> le; rewrite -sum_nat_const; apply: leq_sum. Qed.
End Basics.

Lemma how_many_pair (A B : finType) (P : A * B -> bool) :
  how_many P = \sum_a how_many (fun b => P (a, b)).
Proof. by rewrite /how_many pair_bigA; apply: eq_bigr => -[]. Qed.

(** A key is an array of K + 1 words of type [T]. *)
Section Keys.
Variables (T : finType) (K : nat).
Notation key := {ffun 'I_K.+1 -> T}.
Definition word_at (k : key) (i : nat) := k (inord i).
Definition set_word (k : key) (i : nat) x : key := [ffun j => if j == inord i then x else k j].
Lemma word_at_set k i x : word_at (set_word k i x) i = x.
Proof. by rewrite /word_at ffunE eqxx. Qed.

Lemma word_at_other k i j x : i <= K -> j <= K -> j != i ->
  word_at (set_word k i x) j = word_at k j.
Proof. by move=> *; rewrite /word_at ffunE -val_eqE /= !inordK // ifN. Qed.

(** Replacing one word of a uniform key by a uniform word gives a uniform key. *)
Lemma resample (f : key -> nat) i : \sum_k \sum_x f (set_word k i x) = (\sum_k f k) * #|T|.
Proof.
pose g (p : key * T) := (set_word p.1 i p.2, word_at p.1 i).
have gK : involutive g.
  move=> [k x]; rewrite /g /= word_at_set; congr pair; apply/ffunP => j.
  by rewrite !ffunE; case: eqP => // ->.
transitivity (\sum_k \sum_(x : T) f k).
  by rewrite !pair_bigA [RHS](reindex_inj (inv_inj gK)).
by rewrite big_distrl; apply: eq_bigr => k _; rewrite sum_nat_const mulnC.
Qed.

(** If [Q] ignores word [i], and at most [e] values of that word satisfy [P] whatever the other
    words are, then [P] holds for at most a fraction e / |T| of the keys that satisfy [Q]. *)
Lemma fix_other_words (Q P : key -> bool) i e :
  (forall k x, Q (set_word k i x) = Q k) ->
    (forall k, how_many (fun x => P (set_word k i x)) <= e) ->
  how_many (fun k => Q k && P k) * #|T| <= e * how_many Q.
Proof.
move=> indep le; rewrite /how_many -(resample _ i) big_distrr; apply: leq_sum => k _ /=.
under eq_bigr do rewrite indep.
by case: (Q k); [rewrite muln1; apply: le | rewrite big1].
Qed.
End Keys.
