(** The bounds of NH, about the functions of Spec.v: Toeplitz.v and NhProduct.v, applied to a key
    and two inputs read as words. *)
From Coq Require Import NArith ZArith Lia.
From mathcomp Require Import all_ssreflect ssralg ssrnum rat zify.
From Bucket Require Import Spec Model.
From Bucket.lemmas Require Import Bytes Chance Counting Lanes NhCounterexample NhProduct Toeplitz.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory Num.Theory Order.TTheory.

Section Layout.
Variable layout : nh_layout.
Notation width := (word_bytes layout).
Notation word := (width.-tuple byte).
Notation M := (Z.mul (word_modulus layout) (word_modulus layout)).

Definition to_word (data : bytes) : word := insubd [tuple of nseq width Byte.x00] data.
Definition word_value (x : word) : Z := Z.of_N (from_le x).

Lemma to_wordK data : size data = width -> to_word data = data :> bytes.
Proof. by move/eqP=> whole; rewrite [tval _]insubdK. Qed.

Lemma short_is_word data : size data <= width -> is_word layout (Z.of_N (from_le data)).
Proof.
move/from_le_fits/N2Z.inj_lt; rewrite N2Z.inj_pow nat_N_Z => fits.
by split; [apply: N2Z.is_nonneg | apply: fits].
Qed.

Lemma word_value_inj : injective word_value.
Proof. by move=> x y /N2Z.inj same; apply/val_inj/from_le_inj; rewrite ?size_tuple. Qed.

Lemma word_value_is_word x : is_word layout (word_value x).
Proof. by apply: short_is_word; rewrite size_tuple. Qed.

Lemma input_is_word m i : is_word layout (input_word layout m i).
Proof. by apply: short_is_word; case: ifP; rewrite ?size_rev size_chunk geq_minl. Qed.

Lemma input_word_inj m m' i : size m = size m' ->
  input_word layout m i = input_word layout m' i -> chunk width m i = chunk width m' i.
Proof.
move=> same_size /N2Z.inj/from_le_inj; case: ifP => _;
  rewrite ?size_rev !size_chunk same_size => /(_ erefl) //.
exact: (can_inj revK).
Qed.

Lemma nh_pass_epsilonE : nh_pass_epsilon layout = ((solutions layout)%:R / #|{: word}|%:R)%R.
Proof. by rewrite card_tuple card_byte /nh_pass_epsilon /pow2 -natrX expnM. Qed.

(** The first [t] passes give a factor each. *)
Theorem nh_bound_of_passes t m m' d :
  nh_inputs layout m m' -> t <= passes layout -> (1 < t -> stride layout <= shift layout) ->
  (Pr[key : (nh_key_bytes layout).-tuple byte | nh_difference layout key m m' == d]
   <= nh_pass_epsilon layout ^+ t)%R.
Proof.
case=> /eqP differ same_size fits /dvdnP[groups sizeE] few shift_large.
have : 0 < size m by case: (m) (m') same_size differ => [|? ?] [|? ?].
rewrite sizeE !muln_gt0 /= => /and3P[groups_gt0 stride_gt0 width_gt0].
rewrite mulnA in sizeE; rewrite sizeE leq_pmul2r // in fits.
pose K := (words layout + (passes layout - 1) * shift layout).-1.
have key_words : K.+1 = words layout + (passes layout - 1) * shift layout.
  by rewrite prednK // ltn_addr // (leq_trans _ fits) // !muln_gt0 groups_gt0.
have lengthE : nh_key_bytes layout = K.+1 * width by rewrite key_words.
have room p j : p < t -> j < groups * stride layout ->
  p * shift layout + (left_index layout j + stride layout) <= K.
  move=> p_lt /(left_index_inside stride_gt0) inside; rewrite -ltnS key_words addnC -addSn.
  by apply: leq_add (leq_trans inside fits) (leq_mul _ _) => //; clear -p_lt few; lia.
have some : exists j, (j < groups * stride layout) &&
    product_differs layout (input_word layout m) (input_word layout m') j.
  have [i + /eqP word_i] := chunk_differs width_gt0 same_size differ.
  rewrite sizeE ltn_pmul2r // => /(left_index_onto stride_gt0)[j inside at_i]; exists j;
    rewrite inside andTb.
  apply/negP=> /andP[/Z.eqb_eq left_same /Z.eqb_eq right_same]; apply/word_i/input_word_inj => //.
  by case: at_i => ->.
have := toeplitz (nh_left_differs word_value_inj word_value_is_word)
  (nh_right_differs word_value_inj word_value_is_word) stride_gt0 shift_large room
  (fun p => Z.of_N (nth 0%num d p)) (input_is_word m) (input_is_word m') some.
rewrite nh_pass_epsilonE expr_div_n -!natrX => /chance_le_ratio bound.
apply: le_trans (bound _); last by rewrite expn_gt0 card_tuple card_byte expn_gt0.
have to_word_inj a b : size a = width -> size b = width -> to_word a = to_word b -> a = b.
  by move=> /to_wordK {2}<- /to_wordK {2}<- ->.
rewrite -(chance_transfer _ (words_of_inj width_gt0 lengthE to_word_inj)
  (card_words lengthE erefl)).
apply: chance_mono => key /eqP<-; apply/allP => p; rewrite mem_iota => /andP[_ p_lt].
have key_wordE i : i <= K -> word_value (word_at (words_of width K to_word key) i) =
  key_word layout key i.
  by move=> inside; rewrite word_at_words_of // /word_value to_wordK // size_whole_chunk //
    size_tuple lengthE leq_mul.
have products : size m %/ (2 * width) = groups * stride layout.
  by rewrite sizeE [2 * stride _]mulnC -!mulnA mulnA mulnK // muln_gt0.
rewrite nth_mkseq ?(leq_trans p_lt) // Z2N.id;
  last by case: (Z.mod_pos_bound (nh_pass layout key m p - nh_pass layout key m' p) _
  (square_gt0 layout)).
rewrite /nh_pass -same_size products -Zminus_mod integer_sumB /congruent Zminus_mod_idemp_r.
rewrite [X in Z.sub _ X](eq_integer_sum (g :=
  term layout (nh_factor layout word_value) (input_word layout m)
  (input_word layout m') (words_of width K to_word key) p)) ?Z.sub_diag // =>
    j /(room _ _ p_lt) inside.
by rewrite /term /product_difference /nh_factor !key_wordE //; apply: leq_trans inside;
  rewrite leq_add2l leq_addr.
Qed.
End Layout.

(** The count in NhCounterexample.v, as a probability. *)
Theorem small_shift_bound :
  (3%:R / pow2 97 < Pr[key : (nh_key_bytes small_shift).-tuple byte |
     nh_difference small_shift key small_shift_m small_shift_m' == nseq 3 (2 ^ 62)%num])%R.
Proof.
have [n nE] : exists n, N.of_nat n = (2 ^ 97)%num by eexists; apply: N2Nat.id.
rewrite (@pow2E n 97 nE) chanceE; move: (many_keys_collide nE); move: (how_many _) => count.
have : 0 < #|{: (nh_key_bytes small_shift).-tuple byte}| by rewrite card_tuple card_byte expn_gt0.
move: #|_| => keys keys_gt0 more; have n_gt0 : 0 < n by clear -nE; lia.
by rewrite ltr_pdivr_mulr ?ltr0n // mulrAC ltr_pdivl_mulr ?ltr0n // -!natrM ltr_nat.
Qed.
