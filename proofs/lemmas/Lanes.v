(** Lanes as field elements: the conversions between bytes, numbers and [F], and the bound for one
    product, applied to the specification's [lane_product]. *)
From Coq Require Import NArith Lia.
From mathcomp Require Import all_ssreflect ssralg ssrnum rat countalg finalg zify.
From Bucket Require Import Spec Model.
From Bucket.lemmas Require Import Bytes Counting Field Numbers OneBlock.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory Num.Theory Order.TTheory.
Arguments N.pow : simpl never. Arguments N.mul : simpl never. Arguments N.add : simpl never.
Arguments N.lxor : simpl never. Arguments gf_mul : simpl never.

(** A number as a field element. One that is too large becomes zero. *)
Definition element (n : N) : F := insubd gf_zero n.

Lemma elementK n : (n < 2 ^ 128)%num -> num (element n) = n.
Proof. by move=> /N.ltb_lt fits; rewrite [num _]insubdK. Qed.

Lemma numK (a : F) : element (num a) = a.
Proof. exact: valKd. Qed.

Lemma numB (a b : F) : num (a - b)%R = num a ^^ num b.
Proof. by []. Qed.

Lemma num_xor_sum n f (g : nat -> F) :
  (forall i, i < n -> f i = num (g i)) -> xor_sum n f = num (\sum_(i < n) g i)%R.
Proof.
move=> E; rewrite -(big_mkord xpredT) /index_iota subn0 /xor_sum.
have : all (fun i => i < n) (iota 0 n) by apply/allP => i; rewrite mem_iota.
elim: (iota 0 n) => [|i s IH]; first by rewrite big_nil.
by case/andP=> /E fi /IH; rewrite big_cons numD -fi => <-.
Qed.

(** Blocks of 16 bytes are the same as field elements. *)
Definition decode (data : bytes) : F := element (from_le data).
Definition encode (a : F) : block := to_block (to_le 16 (num a)).

Lemma to_blockK data : size data = 16 -> to_block data = data :> bytes.
Proof. by move/eqP=> whole; rewrite [tval _]insubdK. Qed.

Lemma num_decode data : size data <= 16 -> num (decode data) = from_le data.
Proof. by move/from_le_fits/elementK. Qed.

Lemma num_decode_block (data : block) : num (decode data) = from_le data.
Proof. by rewrite num_decode ?size_tuple. Qed.

Lemma decode_inj a b : size a = 16 -> size b = 16 -> decode a = decode b -> a = b.
Proof.
by move=> A B /(congr1 (@num _)); rewrite !num_decode ?A ?B //; apply: from_le_inj; rewrite A B.
Qed.

Lemma encodeK a : decode (encode a) = a.
Proof. by rewrite /decode to_blockK ?size_to_le // to_leK ?numK //; apply: numP. Qed.

Lemma decodeK (data : block) : encode (decode data) = data.
Proof. by apply/val_inj/decode_inj; rewrite ?size_tuple ?encodeK. Qed.

Lemma card_F_block : #|{: F}| = #|{: block}|.
Proof. exact: bij_eq_card (Bijective (g := fun data : block => decode data) encodeK decodeK). Qed.

Definition lane_element (m : bytes) (i : nat) : F := decode (chunk 16 m i).

Lemma num_lane m i : num (lane_element m i) = lane m i.
Proof. by rewrite num_decode // size_chunk geq_minl. Qed.

Lemma lane_differs (m m' : bytes) : size m = size m' -> m != m' ->
  exists2 i, i * 16 < size m & lane_element m i != lane_element m' i.
Proof.
move=> same_size /(chunk_differs (isT : 0 < 16) same_size)[i inside differ]; exists i => //.
apply: contra_neq differ => /(congr1 (@num _)); rewrite !num_lane.
by apply: from_le_inj; rewrite !size_chunk same_size.
Qed.

(** The two words of a lane. *)
Definition W : Type := below (2 ^ 64)%num.

Fact word_fits (a : W) : (num a < 2 ^ 128)%num.
Proof. by have := numP a; lia. Qed.

Fact low_fits (c : F) : (N.land (num c) (N.ones 64) < 2 ^ 64)%num.
Proof. by rewrite N.land_ones; apply: N.mod_lt. Qed.

Fact high_fits (c : F) : (N.shiftr (num c) 64 < 2 ^ 64)%num.
Proof. by rewrite N.shiftr_div_pow2; apply: N.div_lt_upper_bound => //; apply: numP. Qed.

Definition widen (a : W) : F := bounded (word_fits a).
Definition low (c : F) : W := bounded (low_fits c).
Definition high (c : F) : W := bounded (high_fits c).
Definition product (c : F) : F := (widen (low c) * widen (high c))%R.

Lemma num_product c : lane_product (num c) = num (product c).
Proof. by []. Qed.

Lemma product_bound c c' d :
  c != c' -> how_many (fun k : F => product (c + k) - product (c' + k) == d)%R <= #|{: W}|.
Proof.
apply: (@one_product _ _ _ widen _ low high) => a b.
- by move/(congr1 (@num _)) => E; apply: val_inj.
- apply: num_inj; rewrite numD; cbn [num widen low bounded]; rewrite numD; apply: N.bits_inj => i.
  by rewrite !(N.land_spec, N.lxor_spec); do 3!case: (N.testbit _ i).
- by apply: num_inj; apply: N.shiftr_lxor.
move=> /(congr1 (@num _)) + /(congr1 (@num _)); cbn [num low high bounded].
rewrite !N.land_ones !N.shiftr_div_pow2 => same_low same_high; apply: num_inj.
by rewrite (N.div_mod' (num a) (2 ^ 64)) same_low same_high -N.div_mod'.
Qed.

(** The sizes of these types. 2^128 must never be computed as a unary number. *)
Lemma card_F_W : #|{: F}| = #|{: W}| * #|{: W}|.
Proof. by apply: Nat2N.inj; rewrite Nat2N.inj_mul !card_below. Qed.

Lemma card_F_gt0 : 0 < #|{: F}|.
Proof. by apply/card_gt0P; exists gf_zero. Qed.

Lemma card_W_gt0 : 0 < #|{: W}|.
Proof. by apply/card_gt0P; exists (low gf_zero). Qed.

Lemma pow2E n bits : N.of_nat n = (2 ^ N.of_nat bits)%num -> pow2 bits = (n%:R)%R.
Proof. by move=> E; rewrite /pow2 -natrX; congr (_%:R)%R; lia. Qed.

Lemma pow2_64 : pow2 64 = (#|{: W}|%:R)%R.
Proof. by apply: pow2E; rewrite card_below. Qed.

Lemma pow2_128 : pow2 128 = (#|{: F}|%:R)%R.
Proof. by apply: pow2E; rewrite card_below. Qed.
