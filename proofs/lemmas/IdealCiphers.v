(** What it costs that the block key and the pads come from random permutations, and not from
    random functions. This is where the manual's delta enters. *)
From Coq Require Import NArith Lia.
From mathcomp Require Import all_ssreflect ssralg ssrnum rat countalg finalg fingroup perm zify
  ring.
From Bucket Require Import Spec Model.
From Bucket.lemmas Require Import Bytes Chance ClnhBounds Field Lanes Numbers Permutations.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory Num.Theory Order.TTheory.
Local Open Scope ring_scope.

Notation block_values := #|{: block}|.

Lemma block_valuesE : N.of_nat block_values = (2 ^ 128)%num.
Proof. by rewrite -card_F_block card_below. Qed.

Lemma pow2_blocks : pow2 128 = block_values%:R.
Proof. by rewrite pow2_128 card_F_block. Qed.

Lemma block_values_gt0 : (0 < block_values)%N.
Proof. by have := block_valuesE; lia. Qed.

Lemma lanes_few : (block_key_lanes <= block_values)%N.
Proof. by have := block_valuesE; rewrite /block_key_lanes; lia. Qed.

Lemma deltaE p : (p <= block_values)%N -> delta p = excess block_values p.
Proof. move=> room; rewrite (excessE room) -pow2_blocks; reflexivity. Qed.

(** * The block key *)

Definition counter (i : nat) : block := to_block (to_le 16 (N.of_nat i)).

Lemma counters_distinct n : (n <= block_values)%N -> uniq (map counter (iota 0 n)).
Proof.
move=> room; rewrite map_inj_in_uniq ?iota_uniq // => i j; rewrite !mem_iota => i_lt j_lt.
move/(congr1 (fun b : block => from_le b)); have := block_valuesE => count.
by rewrite !to_blockK ?size_to_le // !to_leK; lia.
Qed.

Fact size_expansion (p : {perm block}) :
  size (flatten (mkseq (fun i => tval (p (counter i))) block_key_lanes)) ==
    (16 * block_key_lanes)%N.
Proof. by apply/eqP/size_pieces => i; apply: size_tuple. Qed.

Definition expansion (p : {perm block}) : (16 * block_key_lanes).-tuple byte :=
  Tuple (size_expansion p).

Lemma of_idealE key : of_ideal key = of_uniform (expansion key.1, key.2).
Proof. by case: key => p [[r s] t]. Qed.

Lemma chance_expansion lanes :
  Pr[p : {perm block} | expansion p == lanes]
    <= delta 520 / #|{: (16 * block_key_lanes).-tuple byte}|%:R.
Proof.
have := @chance_maps_each _ _ counter (fun i =>
  to_block (chunk 16 lanes i)) (iota 0 block_key_lanes).
rewrite (counters_distinct lanes_few) size_iota => /(_ isT lanes_few).
rewrite (deltaE lanes_few) [in X in _ / X]card_tuple expnM -card_tuple natrX
  -(drawE _ block_values_gt0).
apply: le_trans; apply: chance_mono => p /eqP<-; apply/allP => i;
  rewrite mem_iota => /andP[_ inside].
rewrite (@chunk_pieces 16 (fun i => tval (p (counter i))) (fun _ => size_tuple _) _ _ inside).
by rewrite /to_block valKd.
Qed.

(** H under the ideal key, as a field element. *)
Definition ideal_hash (key : ideal_hash_key) (m : bytes) : F :=
  element (message_hash (of_ideal key) m).

Lemma num_ideal_hash key m : fits_u64 (size m) ->
  num (ideal_hash key m) = message_hash (of_ideal key) m.
Proof. by move=> short; rewrite /ideal_hash of_idealE (num_message_hash _ short) numK. Qed.

Theorem ideal_hash_bound b m m' d : valid_message b m -> valid_message b m' -> m != m' ->
  Pr[key : ideal_hash_key | ideal_hash key m - ideal_hash key m' == d] <= epsilon b * delta 520.
Proof.
move=> ok ok' /eqP differ; have delta_ge0 : 0 <= delta 520.
  by rewrite (deltaE lanes_few); apply: le_trans ler01 (excess_ge1 lanes_few).
apply: le_trans (ler_wpmul2r delta_ge0 (message_hash_bound (num d) differ ok ok')).
apply: le_trans (chance_dominated _ chance_expansion); apply: chance_mono => key /eqP<-.
by rewrite -of_idealE numB (num_ideal_hash _ (proj1 (andP ok)))
  (num_ideal_hash _ (proj1 (andP ok'))).
Qed.

(** * The pads *)

Definition is_long (nonce : bytes) : bool := size nonce == 16%N.

Definition nonce_block (nonce : bytes) : block :=
  to_block (if is_long nonce then nonce else short_nonce_block nonce).

(** Distinct nonces go to distinct permutations, or to distinct inputs of the same one. *)
Lemma nonce_block_inj n n' : valid_nonce n -> valid_nonce n' -> is_long n = is_long n' ->
  nonce_block n = nonce_block n' -> n = n'.
Proof.
rewrite /valid_nonce /nonce_block /is_long => ok ok' same_kind /(congr1 (@tval _ _)).
rewrite -same_kind; case: eqP => [long|short]; first by rewrite !to_blockK //; lia.
have whole x : (size x < 16)%N ->
  size (short_nonce_block x) = 16%N by rewrite !size_cat size_nseq /=; lia.
rewrite !to_blockK ?whole //; [move=> same | lia | lia].
have same_size : size n = size n'.
  move/(congr1 (fun s => Byte.to_N (last Byte.x00 s))): same; rewrite !last_cat; cbn [last].
  by rewrite !low_byteE !N.mod_small; lia.
by move/(congr1 (take (size n))): same; rewrite !take_size_cat.
Qed.

Notation pad_key := ({perm block} * {perm block})%type.

Definition ideal_pad (p : pad_key) (nonce : bytes) : F :=
  decode ((if is_long nonce then p.2 else p.1) (nonce_block nonce)).

Lemma num_ideal_pad p nonce :
  num (ideal_pad p nonce) = nonce_pad (as_cipher p.1) (as_cipher p.2) nonce.
Proof. by rewrite num_decode_block /nonce_pad /nonce_block /is_long; case: ifP. Qed.

Theorem chance_pads (pads : seq (bytes * F)) :
  all valid_nonce (unzip1 pads) -> uniq (unzip1 pads) -> (size pads <= block_values)%N ->
  Pr[p : pad_key | all (fun e => ideal_pad p e.1 == e.2) pads] <= draw block_values (size pads).
Proof.
move=> ok distinct room; pose part kind := [seq e <- pads | is_long e.1 == kind].
pose gives kind (p : {perm block}) := all (fun e => p (nonce_block e.1) == encode e.2) (part kind).
have sizes : (size (part false) + size (part true) = size pads)%N.
  by rewrite !size_filter -(count_predC (fun e => is_long e.1 == false)); congr addn;
    apply: eq_count => e /=; case: is_long.
have each kind : chance (gives kind) <= draw block_values (size (part kind)).
  apply: chance_maps_each; last by apply: leq_trans room; rewrite size_filter count_size.
  apply/orP; left; rewrite (map_comp nonce_block fst)
    -(filter_map fst (fun n => is_long n == kind)).
  rewrite map_inj_in_uniq ?filter_uniq // => n n'; rewrite !mem_filter.
  move=> /andP[/eqP K /(allP ok) n_ok] /andP[/eqP K' /(allP ok) n'_ok].
  by apply: nonce_block_inj; rewrite ?K ?K'.
rewrite -sizes in room *; apply: le_trans (draw_split room).
apply: le_trans (ler_wpmul2r (draw_ge0 _ _) (each false)).
apply: (chance_then (R := fun=> gives true)) (fun _ _ => each true) => short long all_pads.
apply/andP; split; rewrite /gives all_filter; apply: sub_all all_pads => e /eqP pad_e;
  by apply/implyP => /eqP kind; rewrite -pad_e /ideal_pad kind decodeK.
Qed.

(** Two distinct nonces have pads with a given difference with chance at most 1 / (N - 1). *)
Lemma chance_pad_difference n n' d : valid_nonce n -> valid_nonce n' -> n != n' ->
  Pr[p : pad_key | ideal_pad p n - ideal_pad p n' == d] <= (block_values - 1)%:R^-1.
Proof.
move=> ok ok' differ; have -> : (block_values - 1)%:R^-1 = #|{: F}|%:R * draw block_values 2.
  by rewrite card_F_block !drawS draw0 mul1r subn0 mulVKf // pnatr_eq0 -lt0n block_values_gt0.
apply: (chance_union (Q :=
  fun y p => all (fun e => ideal_pad p e.1 == e.2) [:: (n, d + y); (n', y)])).
  by move=> p /eqP<-; exists (ideal_pad p n') => //; cbn [all fst snd]; rewrite subrK !eqxx.
move=> y _; apply: chance_pads; cbn [unzip1 map fst all uniq size];
  rewrite ?ok ?ok' ?inE ?differ //.
by have := block_valuesE; lia.
Qed.

(** * The size of delta *)

(** Pairing the factors i and p - 1 - i gives the estimate that the library computes with. *)
Theorem delta_bound p : (N.of_nat p < 2 ^ 128)%num ->
  delta (p + 1) ^+ 2 * (1 - p%:R / pow2 128) ^+ (p + 1) <= 1.
Proof.
move=> few; rewrite /delta pow2_blocks addn1; have : (p < block_values)%N by have :=
  block_valuesE; lia.
move: block_values => n room; pose factor (i : nat) : rat := 1 - i%:R / n%:R.
have positive i : (i <= p)%N -> 0 < factor i.
  by move=> le; rewrite subr_gt0 ltr_pdivr_mulr ?mul1r ?ltr0n ?ltr_nat; lia.
rewrite div1r exprVn ler_pdivr_mull ?mulr1; last by apply/exprn_gt0/prodr_gt0 => i _;
  apply/positive/leq_ord.
rewrite expr2 {1}(reindex_inj rev_ord_inj) -big_split -[X in _ ^+ X]card_ord -prodr_const /=.
apply: ler_prod => i _;
  rewrite (ltW (positive _ (leqnn p))) subSS -{1}(subnK (leq_ord i)) natrD mulrDl /=.
have pair (x y : rat) : 0 <= x -> 0 <= y -> 1 - (x + y) <= (1 - x) * (1 - y).
  move=> x_ge0 y_ge0; have -> : (1 - x) * (1 - y) = 1 - (x + y) + x * y by ring.
  by rewrite ler_addl mulr_ge0.
by apply: pair; rewrite divr_ge0 ?ler0n.
Qed.
