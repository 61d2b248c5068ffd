(** Every final statement. The functions are defined in Spec.v, and the probabilities, attackers
    and keys in Model.v. To know what is proved, these three files are all that you need to read.

    [Pr[key : T | event]] is the fraction of all keys of type [T] for which [event] holds, and
    [n.-tuple byte] is [u8; n]. [A -> B] means that A implies B, and [x ^+ n] is x to the power n.
    Each theorem holds for all values of the variables that follow its name. *)
From Coq Require Import NArith.
From mathcomp Require Import all_ssreflect ssralg ssrnum rat fingroup perm.
From Bucket Require Import Spec Model.
From Bucket.lemmas Require ClnhBounds IdealCiphers MacBounds NhBounds.
Local Open Scope ring_scope.

(** * `clnh` and H are almost XOR-universal *)

Theorem clnh_distance_1 (words : nat) (m m' : bytes) (d : N) :
  clnh_inputs words m m' ->
  Pr[key : (clnh_key_bytes words 1).-tuple byte | clnh1 key m ^^ clnh1 key m' == d]
    <= 1 / pow2 64.
Proof. exact: ClnhBounds.clnh1_bound. Qed.

Theorem clnh_distance_2 (words : nat) (m m' : bytes) (dP dQ : N) :
  clnh_inputs words m m' ->
  Pr[key : (clnh_key_bytes words 2).-tuple byte |
     ((clnh2 key m).1 ^^ (clnh2 key m').1 == dP) && ((clnh2 key m).2 ^^ (clnh2 key m').2 == dQ)]
    <= 1 / pow2 128.
Proof. exact: ClnhBounds.clnh2_bound. Qed.

Theorem clnh_message_hash (b : nat) (m m' : bytes) (d : N) :
  m <> m' -> valid_message b m -> valid_message b m' ->
  Pr[key : uniform_hash_key |
     message_hash (of_uniform key) m ^^ message_hash (of_uniform key) m' == d]
    <= epsilon b.
Proof. exact: ClnhBounds.message_hash_bound. Qed.

(** * Forgery, with [q] tags and [f] attempts on messages of up to [b] blocks *)

Theorem clnh128_unique_nonces (b q f : nat) (a : attacker _) :
  (N.of_nat q < 2 ^ 128)%num -> within (valid_nonce_and_message b) q f a -> unique_nonces [::] a ->
  Pr[key : clnh128_key | forges (ideal_clnh128 key) [::] a]
    <= f%:R * epsilon b * delta (q + 1) * delta 520.
Proof. exact: MacBounds.clnh128_unique_bound. Qed.

Theorem clnh128_repeated_nonces (b q f : nat) (a : attacker _) :
  (0 < b)%nat -> (N.of_nat q <= 2 ^ 127)%num -> within (valid_nonce_and_message b) q f a ->
  Pr[key : clnh128_key | forges (ideal_clnh128 key) [::] a]
    <= (q ^ 2 + f)%:R * epsilon b * delta 520.
Proof. exact: MacBounds.clnh128_repeated_bound. Qed.

Theorem encrypted_clnh_forgery (b q f : nat) (a : attacker _) :
  (0 < b)%nat -> (N.of_nat q <= 2 ^ 127)%num -> within (valid_message b) q f a ->
  Pr[key : encrypted_clnh_key | forges (ideal_encrypted_clnh key) [::] a]
    <= (q ^ 2 + f)%:R * epsilon b * delta 520.
Proof. exact: MacBounds.encrypted_clnh_bound. Qed.

(** delta(q + 1) <= (1 - q/2^128)^(-(q + 1)/2), which is how the library computes delta. *)
Theorem delta_estimate (q : nat) :
  (N.of_nat q < 2 ^ 128)%num ->
  delta (q + 1) ^+ 2 * (1 - q%:R / pow2 128) ^+ (q + 1)
    <= 1.
Proof. exact: IdealCiphers.delta_bound. Qed.

(** A check of the model itself: the limits can be met, and an attacker can win. *)
Theorem forgery_is_possible : exists a : attacker _,
  [/\ within (valid_nonce_and_message 1) 0 1 a, unique_nonces [::] a
    & 0 < Pr[key : clnh128_key | forges (ideal_clnh128 key) [::] a]].
Proof. exact: MacBounds.guessing_wins. Qed.

(** * NH, unsigned and signed, is almost additive-universal *)

Theorem nh_toeplitz (layout : nh_layout) (m m' : bytes) (d : seq N) :
  nh_inputs layout m m' -> (stride layout <= shift layout)%nat ->
  Pr[key : (nh_key_bytes layout).-tuple byte | nh_difference layout key m m' == d]
    <= nh_pass_epsilon layout ^+ passes layout.
Proof. by move=> ok large; apply: NhBounds.nh_bound_of_passes ok (leqnn _) (fun=> large). Qed.

Theorem nh_any_shift (layout : nh_layout) (m m' : bytes) (d : seq N) :
  nh_inputs layout m m' -> (0 < passes layout)%nat ->
  Pr[key : (nh_key_bytes layout).-tuple byte | nh_difference layout key m m' == d]
    <= nh_pass_epsilon layout.
Proof. by move=> ok some; apply: (@NhBounds.nh_bound_of_passes layout 1 m m' d ok some). Qed.

(** With a shift below the stride, the formula of [nh_toeplitz] would give 2^-96 here. *)
Theorem nh_small_shift_counterexample :
  nh_inputs small_shift small_shift_m small_shift_m' /\
  Pr[key : (nh_key_bytes small_shift).-tuple byte |
     nh_difference small_shift key small_shift_m small_shift_m' == nseq 3 (2 ^ 62)%num]
    > 3%:R / pow2 97.
Proof. by split; [split | exact: NhBounds.small_shift_bound]. Qed.
