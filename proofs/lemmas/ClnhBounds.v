(** The bounds of `clnh` and of H, about the functions of Spec.v. Each function is shown to equal
    its abstract form in OneBlock.v or TwoMessages.v, on the key read as field elements. *)
From Coq Require Import NArith Lia.
From mathcomp Require Import all_ssreflect ssralg ssrnum rat countalg finalg zify.
From Bucket Require Import Spec Model.
From Bucket.lemmas Require Import Bytes Chance Counting Field Lanes Numbers OneBlock TwoMessages.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory Num.Theory Order.TTheory.

(** The stripes' weights are distinct. *)
Definition gray_element (j : nat) : F := element (gray j).

Lemma num_gray j : (N.of_nat j < 2 ^ 128)%num -> num (gray_element j) = gray j.
Proof.
move=> fits; apply/elementK/xor_fits => //.
by move: (N.div2 _) (N.b2n (N.odd (N.of_nat j))) (N.div2_odd (N.of_nat j)); lia.
Qed.

Lemma gray_inj : injective gray.
Proof.
move=> i j /N.lxor_eq_0_iff E; apply/Nat2N.inj/N.lxor_eq; set x := _ ^^ _.
suff : x = N.div2 x by move: (N.div2 x) (N.b2n (N.odd x)) (N.div2_odd x); lia.
by apply: N.lxor_eq; rewrite -E /x /gray !N.div2_spec N.shiftr_lxor; compare_bits.
Qed.

Definition last_stripe (m : bytes) : nat := div_ceil (lane_count m) 8.

Lemma last_stripeE m : last_stripe m = div_ceil (size m) 128.
Proof.
by rewrite /last_stripe /lane_count /div_ceil -[8]/(4 * 2) -[128]/(64 * 2) !divnMA; congr (_ %/ 2);
  lia.
Qed.

(** One block, under a key of K + 1 lanes. *)
Section Block.
Variable K : nat.
Notation lanes := {ffun 'I_K.+1 -> F}.

Definition key_lanes (key : bytes) : lanes := words_of 16 K decode key.

Lemma num_key_lane key i : i <= K -> num (word_at (key_lanes key) i) = lane key i.
Proof. by move=> inside; rewrite word_at_words_of // num_lane. Qed.

Lemma chance_key_lanes length (P : lanes -> bool) : length = K.+1 * 16 ->
  Pr[key : length.-tuple byte | P (key_lanes key)] = chance P.
Proof.
move=> lengthE; apply: chance_transfer; first exact: (words_of_inj _ lengthE decode_inj).
exact: card_words lengthE card_F_block.
Qed.

Lemma num_clnh1 key m : lane_count m <= K.+1 ->
  clnh1 key m = num (weighted_sum product (lane_count m) (fun=> 1%R) (lane_element m)
    (key_lanes key)).
Proof.
move=> room; apply: (num_xor_sum (g :=
  fun i => 1 * product (lane_element m i + word_at (key_lanes key) i))%R).
by move=> i inside; rewrite mul1r -num_product numD num_lane num_key_lane //;
  apply: leq_trans inside room.
Qed.

Definition block_P (m : bytes) (k : lanes) : F :=
  sum_P product 8 (lane_count m) (last_stripe m) (lane_element m) k.
Definition block_Q (m : bytes) (k : lanes) : F :=
  sum_Q product 8 (lane_count m) (last_stripe m) gray_element (lane_element m) k.

Lemma num_stripe key m j : j.+1 * 8 <= K.+1 ->
  stripe_sum key m j = num (stripe product 8 (lane_count m) (lane_element m) (key_lanes key) j).
Proof.
move=> room; pose term i := product (chain 8 (lane_element m) i + word_at (key_lanes key) i)%R.
apply: (num_xor_sum (g :=
  fun i => if covered (lane_count m) (j * 8 + i) then term (j * 8 + i) else 0%R)).
move=> i inside; cbv zeta; case: ifP => // _.
by rewrite -num_product !numD (fun_if (@num _)) !num_lane num_key_lane //; lia.
Qed.

Lemma num_clnh2 key m : fits_u64 (size m) -> (last_stripe m).+1 * 8 <= K.+1 ->
  clnh2 key m = (num (block_P m (key_lanes key)), num (block_Q m (key_lanes key))).
Proof.
move=> short room; congr pair; rewrite -/(last_stripe m).
  by apply: num_xor_sum => j inside; apply: num_stripe; lia.
pose h := stripe product 8 (lane_count m) (lane_element m) (key_lanes key).
apply: (num_xor_sum (g := fun j => (gray_element j - gray_element (last_stripe m)) * h j)%R) =>
  j inside.
rewrite numM numB num_stripe ?num_gray //; last by lia.
all: by move: inside short; rewrite last_stripeE /div_ceil /fits_u64; lia.
Qed.

Lemma block_bound (m m' : bytes) p q :
  fits_u64 (size m) -> size m = size m' -> m != m' -> (last_stripe m).+1 * 8 <= K.+1 ->
  how_many (fun k => (block_P m k - block_P m' k == p) &&
    (block_Q m k - block_Q m' k == q))%R * #|{: F}|
    <= #|{: lanes}|.
Proof.
move=> short same_size differ room.
rewrite -(leq_pmul2r card_F_gt0) [X in _ <= X]mulnC [X in _ <= X * _]card_F_W.
rewrite /block_P /block_Q /last_stripe /lane_count -same_size.
apply: (one_block_distance2 product_bound) => //.
- by rewrite /div_ceil; lia.
- move=> i j i_le j_le /(congr1 (@num _)); rewrite !num_gray; first exact: gray_inj;
  by move: i_le j_le short; rewrite /div_ceil /fits_u64; lia.
- move=> i beyond; rewrite /lane_element /chunk !drop_oversize // -?same_size;
  by move: beyond; rewrite /div_ceil; lia.
by have [i _ ?] := lane_differs same_size differ; exists i.
Qed.
End Block.

Theorem clnh1_bound words m m' d : clnh_inputs words m m' ->
  (Pr[key : (clnh_key_bytes words 1).-tuple byte | clnh1 key m ^^ clnh1 key m' == d]
    <= 1 / pow2 64)%R.
Proof.
case=> /eqP differ same_size fits whole _; have [i inside lane_i] := lane_differs same_size differ.
pose K := (words %/ 2).-1; pose sum m :=
  @weighted_sum _ _ product K (lane_count m') (fun=> 1%R) (lane_element m).
have same_count : lane_count m = lane_count m' by rewrite /lane_count same_size.
have [i_lt room] : i < lane_count m' /\ lane_count m' <= K.+1 by rewrite /lane_count /div_ceil /K;
  lia.
apply: (@le_trans _ _ (chance (fun k => sum m k - sum m' k == element d)%R)).
  rewrite -(@chance_key_lanes K (clnh_key_bytes words 1)); last by rewrite /clnh_key_bytes /K; lia.
  by apply: chance_mono => key /eqP<-; rewrite !(@num_clnh1 K) ?same_count // -numB numK.
rewrite pow2_64; apply: (chance_le_ratio (a := 1) card_W_gt0).
rewrite mul1n -(leq_pmul2r card_W_gt0) -mulnA -card_F_W [X in _ <= X]mulnC.
exact: (one_block_distance1 product_bound _ i_lt room lane_i).
Qed.

Theorem clnh2_bound words m m' dP dQ : clnh_inputs words m m' ->
  (Pr[key : (clnh_key_bytes words 2).-tuple byte |
      ((clnh2 key m).1 ^^ (clnh2 key m').1 == dP) && ((clnh2 key m).2 ^^ (clnh2 key m').2 == dQ)]
   <= 1 / pow2 128)%R.
Proof.
case=> /eqP differ same_size fits whole words_ok; pose K := words %/ 2 + 7.
have short : fits_u64 (size m) by move: words_ok; rewrite /fits_u64; lia.
have room : (last_stripe m).+1 * 8 <= K.+1 by rewrite last_stripeE /div_ceil /K; lia.
have := block_bound (element dP) (element dQ) short same_size differ room.
rewrite -[X in _ <= X]mul1n pow2_128 => /(chance_le_ratio card_F_gt0); apply: le_trans.
rewrite -(@chance_key_lanes K (clnh_key_bytes words 2)); last by rewrite /clnh_key_bytes /K; lia.
apply: chance_mono => key /andP[/eqP<- /eqP<-].
rewrite !(@num_clnh2 K) ?(last_stripeE m') -?same_size -?last_stripeE //; cbn [fst snd].
by rewrite -!numB !numK !eqxx.
Qed.

(** H's key as field elements, in the order in which TwoMessages.v fixes them. *)
Notation field_key := ({ffun 'I_520 -> F} * (F * (F * F)))%type.

Definition field_key_of (key : uniform_hash_key) : field_key :=
  let: (lanes, (r, s, t)) := key in (key_lanes 519 lanes, (decode r, (decode t, decode s))).

Lemma chance_field_key (P : field_key -> bool) : Pr[key : uniform_hash_key | P (field_key_of key)] =
  chance P.
Proof.
have lengthE : 16 * block_key_lanes = 520 * 16 by rewrite mulnC.
apply: chance_transfer; last first.
  by rewrite !card_prod (card_words lengthE card_F_block) card_F_block; congr (_ * _);
    rewrite mulnA.
move=> [lanes [[r s] t]] [lanes' [[r' s'] t']] /pair_equal_spec[same_lanes].
rewrite (words_of_inj _ lengthE decode_inj same_lanes) //.
move=> /pair_equal_spec[/(can_inj decodeK)-> /pair_equal_spec[]].
by move=> /(can_inj decodeK)-> /(can_inj decodeK)->.
Qed.

Definition field_hash (m : bytes) : field_key -> F :=
  outer_hash (block_count m) (fun i => block_P (chunk block_bytes m i))
    (fun i => block_Q (chunk block_bytes m i)) (element (N.of_nat (size m))).

Lemma block_fits m i : fits_u64 (size (chunk block_bytes m i)).
Proof. by rewrite size_chunk /fits_u64 /block_bytes; lia. Qed.

Lemma block_room m i : (last_stripe (chunk block_bytes m i)).+1 * 8 <= 520.
Proof. by rewrite last_stripeE size_chunk /div_ceil /block_bytes; lia. Qed.

Lemma num_message_hash key m : fits_u64 (size m) ->
  message_hash (of_uniform key) m = num (field_hash m (field_key_of key)).
Proof.
case: key => lanes [[r s] t] short; rewrite /message_hash /field_hash /outer_hash /field_key_of.
cbn [of_uniform block_key key_r key_s key_t]; rewrite numD numM elementK; last first.
  by move: short; rewrite /fits_u64; lia.
rewrite -!num_decode_block; congr (_ ^^ _); rewrite /horner_sum -[N0]/(num (0 : F)%R).
elim: (iota _ _) (0 : F)%R => // i rest IH a; cbn [foldl].
by rewrite -IH (num_clnh2 _ (block_fits m i) (block_room m i)) !numD !numM N.lxor_assoc.
Qed.

Theorem message_hash_bound b m m' d : m <> m' -> valid_message b m -> valid_message b m' ->
  (Pr[key : uniform_hash_key |
    message_hash (of_uniform key) m ^^ message_hash (of_uniform key) m' == d]
   <= epsilon b)%R.
Proof.
move=> /eqP differ /andP[short few] /andP[short' _].
apply: (@le_trans _ _ (chance (fun x => field_hash m x - field_hash m' x == element d)%R)).
  rewrite -chance_field_key; apply: chance_mono => key /eqP<-.
  by rewrite !num_message_hash // -numB numK.
have regroup c y z : c <= b.+1 * (y * (z * z)) -> c * z <= (b + 1) * (y * (z * (z * z))).
  by rewrite addn1 !mulnA => le; apply: leq_mul.
rewrite /epsilon pow2_128; apply: (chance_le_ratio card_F_gt0); rewrite 3!card_prod; apply: regroup.
have [same_size|sizes_differ] := eqVneq (size m) (size m'); last first.
  apply: leq_trans (leq_pmull _ (ltn0Sn b)); apply: unequal_lengths.
  apply: contra_neq sizes_differ => /(congr1 (@num _)).
  by move: short short'; rewrite /fits_u64 => ? ?; rewrite !elementK; lia.
have [i inside block_i] := chunk_differs (isT : 0 < block_bytes) same_size differ.
apply: leq_trans (leq_mul (few : (block_count m).+1 <= b.+1) (leqnn _)).
rewrite /field_hash /block_count -same_size; apply: (equal_lengths _ _ (i := i)) => [|p q].
  by move: inside; rewrite /div_ceil /block_bytes; lia.
by apply: block_bound (block_fits m i) _ block_i (block_room m i); rewrite !size_chunk same_size.
Qed.
