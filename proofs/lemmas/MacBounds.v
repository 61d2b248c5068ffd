(** The forgery bounds of `Clnh128` and `EncryptedClnh`: WegmanCarter.v and HashThenEncrypt.v,
    applied to the functions of Spec.v. *)
From Coq Require Import NArith Lia.
From mathcomp Require Import all_ssreflect ssralg ssrnum rat countalg finalg fingroup perm zify
  ring.
From Bucket Require Import Spec Model.
From Bucket.lemmas Require Import Chance Field HashThenEncrypt IdealCiphers Lanes Numbers.
From Bucket.lemmas Require Import Permutations WegmanCarter.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Import GRing.Theory Num.Theory Order.TTheory.
Local Open Scope ring_scope.

(** Only a MAC's values on valid inputs matter to an attacker. *)
Lemma eq_forges (Input : eqType) (valid : Input -> bool) (mac mac' : Input -> bytes) a :
  (forall x, valid x -> mac x = mac' x) ->
  forall q f asked, within valid q f a -> forges mac asked a = forges mac' asked a.
Proof.
move=> same; elim: a => [|x next IH|x tag next IH] q f asked //= [/same-> _ rest].
  exact: IH (rest _).
by rewrite (IH _ _ _ rest).
Qed.

Lemma ideal_clnh128E b key input : valid_nonce_and_message b input ->
  ideal_clnh128 key input = key.2 (encode (ideal_hash key.1.1 input.2 + ideal_pad key.1.2 input.1)).
Proof.
case: key => [[hash [short long]] final] /and3P[_ fits _].
by rewrite /encode numD (num_ideal_hash _ fits) num_ideal_pad.
Qed.

Lemma ideal_encrypted_clnhE b key m : valid_message b m ->
  ideal_encrypted_clnh key m = key.2 (encode (ideal_hash key.1 m)).
Proof. by case: key => hash final /andP[fits _]; rewrite /encode (num_ideal_hash _ fits). Qed.

Lemma encode_inj : injective encode.
Proof. exact: (can_inj (g := fun data : block => decode data) encodeK). Qed.

(** H's bound under the ideal key is at least 1/n, for any n of at least N / (b + 1). *)
Lemma hash_epsilon_large b n :
  (0 < n)%N -> (block_values <= (b + 1) * n)%N -> n%:R^-1 <= epsilon b * delta 520.
Proof.
move=> n_gt0 large; rewrite (deltaE lanes_few) /epsilon pow2_blocks.
move: (excess _ _) (excess_ge1 lanes_few) => c c_ge1;
  move: block_values block_values_gt0 large => N N_gt0 large.
apply: le_trans (ler_pemulr _ c_ge1); last by rewrite divr_ge0 ?ler0n.
by rewrite ler_pdivl_mulr ?ltr0n // ler_pdivr_mull ?ltr0n // -natrM ler_nat mulnC.
Qed.

Lemma hash_epsilon_least b : block_values%:R^-1 <= epsilon b * delta 520.
Proof. by apply: (hash_epsilon_large block_values_gt0); rewrite leq_pmull // addn1. Qed.

Lemma hash_epsilon_ge0 b : 0 <= epsilon b * delta 520.
Proof. by apply: le_trans (hash_epsilon_least b); rewrite invr_ge0 ler0n. Qed.

Theorem clnh128_unique_bound b q f a : (N.of_nat q < 2 ^ 128)%num ->
  within (valid_nonce_and_message b) q f a -> unique_nonces [::] a ->
  Pr[key : clnh128_key | forges (ideal_clnh128 key) [::] a]
    <= f%:R * epsilon b * delta (q + 1) * delta 520.
Proof.
move=> few limits unique; have room : (q.+1 <= block_values)%N by have := block_valuesE; lia.
have cost_ge0 := le_trans ler01 (excess_ge1 room).
have regroup (w x y z : rat) : w * x * y * z = w * (x * z * y) by ring.
rewrite regroup addn1 (deltaE room); apply: chance_fix_second => [|final].
  exact: mulr_ge0 (ler0n _ _) (mulr_ge0 (hash_epsilon_ge0 b) cost_ge0).
rewrite (eq_chance (fun key => eq_forges (@ideal_clnh128E b (key, final)) [::] limits)).
apply: (@wegman_carter _ _ _ ideal_hash ideal_pad (fun y =>
  final (encode y)) valid_nonce (valid_message b) q
  _ _ _ cost_ge0 _ (@ideal_hash_bound b) _ a f limits unique).
- by move=> y y' /val_inj/perm_inj/encode_inj.
- by rewrite [#|_|]card_F_block; apply: hash_epsilon_least.
move=> pads ok distinct short; apply: le_trans (chance_pads ok distinct (leq_trans short room)) _.
rewrite [#|F_finZmodType|]card_F_block (drawE _ block_values_gt0).
by apply: ler_wpmul2r (excess_mono short room); rewrite invr_ge0 exprn_ge0 ?ler0n.
Qed.

(** Hash-then-encrypt, for any hash into blocks that collides no more often than H. *)
Lemma encrypted_bound (Key : finType) (Input : eqType) (hash : Key -> Input -> F) valid b q f a :
  (0 < b)%N -> (N.of_nat q <= 2 ^ 127)%num -> within valid q f a ->
  (forall x x', valid x -> valid x' -> x != x' ->
     Pr[k : Key | hash k x - hash k x' == 0] <= epsilon b * delta 520) ->
  Pr[key : Key * {perm block} | forges (fun x => key.2 (encode (hash key.1 x))) [::] a]
    <= (q ^ 2 + f)%:R * epsilon b * delta 520.
Proof.
move=> b_gt0 few limits collision; have count := block_valuesE; rewrite -mulrA.
apply: (@hash_then_encrypt Key _ Input (fun k x => encode (hash k x)) (@tval 16 byte) valid q _
  val_inj _ _ _ a f limits).
- by move: count; move: block_values; lia.
- apply: hash_epsilon_large; move: count; move: block_values => n count; first by lia.
  by apply: leq_trans (leq_mul (_ : 2 <= b + 1)%N (leqnn _)); lia.
move=> x x' ok ok' differ; apply: le_trans (collision _ _ ok ok' differ).
by apply: chance_mono => k /eqP/encode_inj->; rewrite subrr.
Qed.

Theorem encrypted_clnh_bound b q f a : (0 < b)%N -> (N.of_nat q <= 2 ^ 127)%num ->
  within (valid_message b) q f a ->
  Pr[key : encrypted_clnh_key | forges (ideal_encrypted_clnh key) [::] a]
    <= (q ^ 2 + f)%:R * epsilon b * delta 520.
Proof.
move=> b_gt0 few limits;
  rewrite (eq_chance (fun key => eq_forges (@ideal_encrypted_clnhE b key) [::] limits)).
exact: (encrypted_bound b_gt0 few limits (fun m m' => @ideal_hash_bound b m m' 0)).
Qed.

(** H plus the pad collides no more often than H: by H's bound if the nonces are equal, and by the
    pads' if they are not. *)
Definition padded_hash (key : ideal_hash_key * pad_key) (input : bytes * bytes) : F :=
  ideal_hash key.1 input.2 + ideal_pad key.2 input.1.

Lemma padded_hash_bound b x x' : (0 < b)%N ->
  valid_nonce_and_message b x -> valid_nonce_and_message b x' -> x != x' ->
  chance (fun key => padded_hash key x - padded_hash key x' == 0) <= epsilon b * delta 520.
Proof.
case: x x' => [n m] [n' m'] b_gt0 /andP[n_ok m_ok] /andP[n'_ok m'_ok].
have split_difference key : padded_hash key (n, m) - padded_hash key (n', m') =
    (ideal_hash key.1 m - ideal_hash key.1 m') + (ideal_pad key.2 n - ideal_pad key.2 n').
  by rewrite opprD addrACA.
rewrite xpair_eqE; have [same differ|differ _] := eqVneq n n'.
  apply: (chance_fix_second (hash_epsilon_ge0 b)) => p.
  apply: le_trans (ideal_hash_bound 0 m_ok m'_ok differ); apply: chance_mono => k.
  by rewrite split_difference same subrr addr0.
apply: (chance_fix_first (hash_epsilon_ge0 b)) => k.
apply: le_trans (@hash_epsilon_large b (block_values - 1) _ _); first last.
- move: block_values block_valuesE => count E.
  by apply: leq_trans (leq_mul (_ : 2 <= b + 1)%N (leqnn _)); clear -E b_gt0; lia.
- by move: block_values block_valuesE; clear; lia.
apply: le_trans (chance_pad_difference (- (ideal_hash k m - ideal_hash k m')) n_ok n'_ok differ).
by apply: chance_mono => p; rewrite split_difference addrC addr_eq0.
Qed.

Theorem clnh128_repeated_bound b q f a : (0 < b)%N -> (N.of_nat q <= 2 ^ 127)%num ->
  within (valid_nonce_and_message b) q f a ->
  Pr[key : clnh128_key | forges (ideal_clnh128 key) [::] a]
    <= (q ^ 2 + f)%:R * epsilon b * delta 520.
Proof.
move=> b_gt0 few limits;
  rewrite (eq_chance (fun key => eq_forges (@ideal_clnh128E b key) [::] limits)).
exact: (encrypted_bound b_gt0 few limits (fun x x' => @padded_hash_bound b x x' b_gt0)).
Qed.

(** The model is not vacuous: an attacker within the limits can win, by guessing a tag. *)
Theorem guessing_wins : exists a,
  [/\ within (valid_nonce_and_message 1) 0 1 a, unique_nonces [::] a
    & 0 < Pr[key : clnh128_key | forges (ideal_clnh128 key) [::] a]].
Proof.
pose zero := to_block [::]; pose same : {perm block} := 1%g; pose input : bytes * bytes :=
  ([:: Byte.x00], [::]).
have key : clnh128_key := (same, (zero, zero, zero), (same, same), same).
exists (Try input (ideal_clnh128 key input) (Stop _)); split; [by split | exact: I |].
apply: divr_gt0; rewrite ltr0n; apply/card_gt0P; exists key; last exact: isT.
by apply/orP; left; apply/andP; split; [exact: isT | exact: eqxx].
Qed.
