(** Facts about the specification's functions on bytes, and the reading of a byte string as
    words. *)
From Coq Require Import NArith Lia.
From mathcomp Require Import all_ssreflect zify.
From Bucket Require Import Spec.
From Bucket.lemmas Require Import ByteType Counting.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.

Lemma from_le_bound m : (from_le m < 256 ^ N.of_nat (size m))%num.
Proof.
elim: m => // b m; cbn [from_le size]; rewrite Nat2N.inj_succ N.pow_succ_r'.
by move: (N.pow _ _) (Byte.to_N_bounded b); lia.
Qed.

Lemma from_le_fits width m : size m <= width -> (from_le m < 256 ^ N.of_nat width)%num.
Proof. by move=> short; apply/(N.lt_le_trans _ _ _ (from_le_bound _))/N.pow_le_mono_r; lia. Qed.

Lemma from_le_inj m m' : size m = size m' -> from_le m = from_le m' -> m = m'.
Proof.
elim: m m' => [|b m IH] [|b' m'] // [/IH rest]; cbn [from_le] => same.
have B := Byte.to_N_bounded b; have B' := Byte.to_N_bounded b'.
by congr cons; [apply: (pcan_inj Byte.of_to_N) | apply: rest]; lia.
Qed.

Lemma low_byteE n : Byte.to_N (low_byte n) = N.modulo n 256.
Proof.
rewrite /low_byte; case E: (Byte.of_N _) => [b|]; first exact: Byte.to_of_N.
by move/Byte.of_N_None_iff: E (N.mod_lt n 256); move: (N.modulo _ _); lia.
Qed.

Lemma size_to_le width n : size (to_le width n) = width.
Proof. by elim: width n => //= width IH n; rewrite IH. Qed.

Lemma to_leK width n : (n < 256 ^ N.of_nat width)%num -> from_le (to_le width n) = n.
Proof.
elim: width n => [|width IH] n; first by rewrite /=; lia.
rewrite Nat2N.inj_succ N.pow_succ_r' => fits; cbn [to_le from_le].
by rewrite low_byteE IH; [rewrite N.add_comm -N.div_mod' | apply: N.div_lt_upper_bound].
Qed.

Lemma size_chunk width m i : size (chunk width m i) = minn width (size m - i * width).
Proof. by rewrite size_take size_drop. Qed.

Lemma size_whole_chunk width m i : i.+1 * width <= size m -> size (chunk width m i) = width.
Proof. by rewrite size_chunk mulSn; move: (i * width); lia. Qed.

Lemma chunk_differs width (m m' : bytes) : 0 < width -> size m = size m' -> m != m' ->
  exists2 i, i * width < size m & chunk width m i != chunk width m' i.
Proof.
move=> width_gt0 same_size differ; pose x0 := Byte.x00.
have /existsP[j at_j] : [exists j : 'I_(size m), nth x0 m j != nth x0 m' j].
  apply: contraR differ => /existsPn same; apply/eqP/(eq_from_nth (x0 := x0) same_size) => j lt.
  exact/eqP/negPn/(same (Ordinal lt)).
exists (j %/ width); first exact: leq_ltn_trans (leq_trunc_div _ _) _.
apply: contra_neq at_j => /(congr1 (fun s => nth x0 s (j %% width))).
by rewrite !nth_take ?ltn_mod // !nth_drop -divn_eq.
Qed.

Section Concatenation.
Variables (width : nat) (piece : nat -> bytes).
Hypothesis size_piece : forall i, size (piece i) = width.

Lemma size_pieces first count : size (flatten (map piece (iota first count))) = width * count.
Proof.
by elim: count first => [|count IH] first; rewrite ?muln0 //= size_cat IH size_piece mulnS.
Qed.

Lemma chunk_pieces count i : i < count -> chunk width (flatten (mkseq piece count)) i = piece i.
Proof.
move/subnKC<-; rewrite /mkseq addSnnS iotaD map_cat flatten_cat /chunk.
by rewrite drop_size_cat ?size_pieces 1?mulnC //= take_size_cat.
Qed.
End Concatenation.

(** If [decode] is a bijection from the strings of [width] bytes to [T], then [words_of] is a
    bijection from the strings of K + 1 times that length to the arrays of K + 1 words. *)
Section Words.
Variables (T : finType) (width K length : nat) (decode : bytes -> T).

Definition words_of (key : bytes) : {ffun 'I_K.+1 -> T} :=
  [ffun i : 'I_K.+1 => decode (chunk width key i)].

Lemma word_at_words_of key i : i <= K -> word_at (words_of key) i = decode (chunk width key i).
Proof. by move=> inside; rewrite /word_at ffunE inordK. Qed.

Hypothesis width_gt0 : 0 < width.
Hypothesis lengthE : length = K.+1 * width.
Hypothesis decode_inj : forall a b, size a = width -> size b = width -> decode a = decode b ->
  a = b.
Hypothesis card_word : #|T| = #|{: width.-tuple byte}|.

Lemma words_of_inj : injective (fun key : length.-tuple byte => words_of key).
Proof.
move=> a b same; apply/val_inj/eqP; apply: contraT => /(chunk_differs width_gt0)[|i].
  by rewrite !size_tuple.
rewrite size_tuple {1}lengthE ltn_pmul2r // => inside /eqP[].
by apply: decode_inj;
  rewrite -?word_at_words_of ?same // size_whole_chunk // size_tuple lengthE leq_mul.
Qed.

Lemma card_words : #|{: length.-tuple byte}| = #|{: {ffun 'I_K.+1 -> T}}|.
Proof. by rewrite card_ffun card_word !card_tuple card_ord -expnM lengthE mulnC. Qed.
End Words.
