(** The security model: what the statements in Theorems.v mean by a probability, an attacker and a
    random key. This file has no proofs. *)
From Coq Require Import NArith.
From mathcomp Require Import all_ssreflect ssralg ssrnum rat fingroup perm.
From Bucket Require Import Spec.
From Bucket.lemmas Require Export ByteType.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.

(** * Probability *)

(** The fraction of all values of type [T] for which [event] holds. [n%:R] is n as a rational. *)
Definition chance (T : finType) (event : T -> bool) : rat := (#|event|%:R / #|T|%:R)%R.
Notation "'Pr' [ x : T | event ]" := (chance (fun x : T => event)) (x name, T at level 99).

(** 2^n, as a rational. *)
Definition pow2 (n : nat) : rat := (2%:R ^+ n)%R.

(** The manual's epsilon, for messages of up to [b] blocks. *)
Definition epsilon (b : nat) : rat := ((b + 1)%N%:R / pow2 128)%R.

(** The manual's delta: the cost of using a permutation, and not a function, at [p] points. *)
Definition delta (p : nat) : rat := (1 / \prod_(i < p) (1 - i%:R / pow2 128))%R.

(** * Valid inputs *)

Definition fits_u64 (length : nat) : bool := (N.of_nat length <? 2 ^ 64)%num.

Definition valid_message (b : nat) (message : bytes) : bool :=
  fits_u64 (size message) && (block_count message <= b).

Definition valid_nonce (nonce : bytes) : bool := 1 <= size nonce <= 16.

Definition valid_nonce_and_message (b : nat) (input : bytes * bytes) : bool :=
  valid_nonce input.1 && valid_message b input.2.

(** Two distinct inputs of one length, which fit in a block of `clnh(words = ...)`. *)
Definition clnh_inputs (words : nat) (m m' : bytes) : Prop :=
  [/\ m <> m', size m = size m', size m <= 8 * words, 16 %| words & fits_u64 (8 * words)].

(** Two distinct inputs of one length, which NH accepts. [a %| b] means that a divides b. *)
Definition nh_inputs (layout : nh_layout) (m m' : bytes) : Prop :=
  [/\ m <> m', size m = size m', size m <= words layout * word_bytes layout
    & 2 * stride layout * word_bytes layout %| size m].

(** The bound of one pass of NH: 2^-w if unsigned, and twice that if signed. *)
Definition nh_pass_epsilon (layout : nh_layout) : rat :=
  ((if signed layout then 2 else 1)%N%:R / pow2 (8 * word_bytes layout)%N)%R.

(** * Attackers

    An attacker is a strategy with unlimited computing power. [Ask] requests the tag of an input,
    and chooses how to go on from the answer. [Try] submits a forgery, and goes on if it is refused.
    An attacker that flips coins is a mixture of these strategies, so it has the same bounds. *)
Section Attackers.
  Variable Input : eqType.

  Inductive attacker : Type :=
    | Stop
    | Ask (input : Input) (next : bytes -> attacker)
    | Try (input : Input) (tag : bytes) (next : attacker).

  (** Whether some attempt is accepted for an input whose tag had not been requested before. *)
  Fixpoint forges (mac : Input -> bytes) (asked : seq Input) (a : attacker) : bool :=
    match a with
    | Stop => false
    | Ask input next => forges mac (input :: asked) (next (mac input))
    | Try input tag next => (input \notin asked) && (mac input == tag) || forges mac asked next
    end.

  (** The attacker requests at most [q] tags and makes at most [f] attempts, on valid inputs. *)
  Fixpoint within (valid : Input -> bool) (q f : nat) (a : attacker) : Prop :=
    match a with
    | Stop => True
    | Ask input next => [/\ valid input, 0 < q & forall tag, within valid (q - 1) f (next tag)]
    | Try input _ next => [/\ valid input, 0 < f & within valid q (f - 1) next]
    end.
End Attackers.

(** The attacker never requests two tags under one nonce. Its forgeries may use any nonce. *)
Fixpoint unique_nonces (used : seq bytes) (a : attacker [eqType of bytes * bytes]) : Prop :=
  match a with
  | Stop => True
  | Ask input next =>
      input.1 \notin used /\ forall tag, unique_nonces (input.1 :: used) (next tag)
  | Try _ _ next => unique_nonces used next
  end.

(** * Random keys

    [n.-tuple byte] is [u8; n], and [{perm block}] is a permutation of the 16-byte blocks. Drawing
    a tuple of these types with [Pr] draws each part uniformly and independently. *)
Notation block := (16.-tuple byte).

Definition to_block (data : bytes) : block := insubd [tuple of nseq 16 Byte.x00] data.
Definition as_cipher (p : {perm block}) : cipher := fun data => p (to_block data).

(** A uniform block key, and r, s and t. *)
Notation uniform_hash_key := ((16 * block_key_lanes).-tuple byte * (block * block * block))%type.
Definition of_uniform (key : uniform_hash_key) : hash_key :=
  let: (lanes, (r, s, t)) := key in {| block_key := lanes; key_r := r; key_s := s; key_t := t |}.

(** A random permutation in place of AES under k_e, and r, s and t. *)
Notation ideal_hash_key := ({perm block} * (block * block * block))%type.
Definition of_ideal (key : ideal_hash_key) : hash_key :=
  let: (expand, (r, s, t)) := key in expand_hash_key (as_cipher expand) r s t.

(** `Clnh128`, with random permutations in place of AES under k_s, k_l and k_t as well. *)
Notation clnh128_key := (ideal_hash_key * ({perm block} * {perm block}) * {perm block})%type.
Definition ideal_clnh128 (key : clnh128_key) (input : bytes * bytes) : bytes :=
  let: (hash, (short, long), final) := key in
  clnh128_tag (of_ideal hash) (as_cipher short) (as_cipher long) (as_cipher final) input.1 input.2.

(** `EncryptedClnh`, likewise. *)
Notation encrypted_clnh_key := (ideal_hash_key * {perm block})%type.
Definition ideal_encrypted_clnh (key : encrypted_clnh_key) (message : bytes) : bytes :=
  let: (hash, final) := key in encrypted_clnh_tag (of_ideal hash) (as_cipher final) message.

(** * The counterexample for a shift below the stride *)

(** nh(word_bits = 32, words = 4, passes = 3, stride = 2, shift = 1). *)
Definition small_shift : nh_layout :=
  {| word_bytes := 4; words := 4; passes := 3; stride := 2; shift := 1;
     signed := false; big_endian := false |}.

Definition of_u32s (values : seq N) : bytes := flatten (map (to_le 4) values).
Definition small_shift_m : bytes := of_u32s [:: 0x00000000; 0xc0000000; 0x80000000; 0x40000000]%num.
Definition small_shift_m' : bytes :=
  of_u32s [:: 0x80000000; 0xc0000000; 0x80000000; 0xc0000000]%num.
