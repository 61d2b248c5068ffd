(** The executable specification of `clnh`, `Clnh128`, `EncryptedClnh` and NH. This file has no
    proofs. Read it beside docs/clnh.md and docs/families.md.

    The theorems in Theorems.v are about these functions. The same functions are extracted to a
    program (see runner/), whose results CI compares with the Rust library's.

    For readers who know Rust and not Coq:
    - [f x y] is the call f(x, y), and [fun i => e] is the closure |i| e.
    - [nat] is used for lengths and indices. Its subtraction saturates at zero, [a %/ b] is its
      division, [a %% b] is its remainder, and [n.+1] is n + 1.
    - [N] and [Z] are unsigned and signed integers of unlimited size, used for data. [(e)%num] and
      [(e)%Z] say that the literals and operators in [e] have those types.
    - [seq T] is a list, [++] joins two lists, [iota 0 n] is the range 0..n, and [mkseq f n] is
      (0..n).map(f). *)
From Coq Require Import NArith ZArith String.
From Coq Require Strings.Byte.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq div.

(** * Bytes and numbers *)

Notation byte := Coq.Init.Byte.byte.
Notation bytes := (seq byte).
Infix "^^" := N.lxor (at level 50, left associativity).

Definition div_ceil (a b : nat) : nat := (a + b.-1) %/ b.

(** Piece [i] of [data], cut into pieces of [width] bytes. It is short or empty at the end. *)
Definition chunk (width : nat) (data : bytes) (i : nat) : bytes :=
  take width (drop (i * width) data).

(** A little-endian number. Missing bytes count as zeros, which is how inputs get their padding. *)
Fixpoint from_le (data : bytes) : N :=
  if data is low :: rest then (Byte.to_N low + 256 * from_le rest)%num else 0%num.

Definition low_byte (n : N) : byte := odflt Byte.x00 (Byte.of_N (N.modulo n 256)).

(** The lowest [width] bytes of [n], in little-endian order. *)
Fixpoint to_le (width : nat) (n : N) : bytes :=
  if width is rest.+1 then low_byte n :: to_le rest (N.div n 256) else [::].

Definition lane (data : bytes) (i : nat) : N := from_le (chunk 16 data i).

(** f(0) ^ f(1) ^ ... ^ f(count - 1). *)
Definition xor_sum (count : nat) (f : nat -> N) : N :=
  foldr (fun i sum => f i ^^ sum) 0%num (iota 0 count).

(** * The field GF(2^128) *)

(** x^128 + x^7 + x^2 + x + 1. *)
Definition modulus : N := 0x100000000000000000000000000000087.

Definition times_x (a : N) : N := if N.testbit a 127 then N.double a ^^ modulus else N.double a.

(** Horner's rule on the bits of [a]. A [positive] is 1 ([xH]), 2a ([xO a]) or 2a + 1 ([xI a]). *)
Fixpoint shift_and_add (a : positive) (b : N) : N :=
  match a with
  | xH => b
  | xO a => times_x (shift_and_add a b)
  | xI a => b ^^ times_x (shift_and_add a b)
  end.

Definition gf_mul (a b : N) : N := if a is Npos bits then shift_and_add bits b else 0%num.

(** * The family `clnh`, on an input that is not empty *)

(** The manual's h: the product of the two words of a lane. *)
Definition lane_product (c : N) : N := gf_mul (N.land c (N.ones 64)) (N.shiftr c 64).

(** The manual's L: the number of lanes after padding to a multiple of 64 bytes. *)
Definition lane_count (input : bytes) : nat := 4 * div_ceil (size input) 64.

Definition clnh_key_bytes (words distance : nat) : nat := 8 * words + 128 * (distance - 1).

(** Distance 1. The result is P. *)
Definition clnh1 (key input : bytes) : N :=
  xor_sum (lane_count input) (fun i => lane_product (lane input i ^^ lane key i)).

Definition covered (L i : nat) : bool := (i < L) || (8 <= i < L + 8).

(** The manual's c_i: a lane XORed with the lane one stripe before it. *)
Definition chained_lane (input : bytes) (i : nat) : N :=
  lane input i ^^ (if 8 <= i then lane input (i - 8) else 0%num).

(** The manual's h_j. *)
Definition stripe_sum (key input : bytes) (j : nat) : N :=
  let L := lane_count input in
  xor_sum 8 (fun offset =>
    let i := j * 8 + offset in
    if covered L i then lane_product (chained_lane input i ^^ lane key i) else 0%num).

Definition gray (j : nat) : N := N.of_nat j ^^ N.div2 (N.of_nat j).

(** Distance 2. The result is the pair (P, Q). *)
Definition clnh2 (key input : bytes) : N * N :=
  let n := div_ceil (lane_count input) 8 in
  (xor_sum n.+1 (stripe_sum key input),
   xor_sum n.+1 (fun j => gf_mul (gray j ^^ gray n) (stripe_sum key input j))).

(** The results as the library returns them. *)
Definition clnh1_bytes (key input : bytes) : bytes := to_le 16 (clnh1 key input).
Definition clnh2_bytes (key input : bytes) : bytes :=
  let PQ := clnh2 key input in to_le 16 PQ.1 ++ to_le 16 PQ.2.

(** * The hash H of a whole message *)

Definition block_bytes : nat := 8 * 1024.
Definition block_key_lanes : nat := 520.
Definition block_count (message : bytes) : nat := div_ceil (size message) block_bytes.

Record hash_key : Type := { block_key : bytes; key_r : bytes; key_s : bytes; key_t : bytes }.

Definition message_hash (key : hash_key) (message : bytes) : N :=
  let r := from_le (key_r key) in
  let s := from_le (key_s key) in
  let t := from_le (key_t key) in
  let absorb (H : N) (i : nat) :=
    let PQ := clnh2 (block_key key) (chunk block_bytes message i) in
    gf_mul H t ^^ PQ.1 ^^ gf_mul PQ.2 r in
  foldl absorb 0%num (iota 0 (block_count message)) ^^ gf_mul (N.of_nat (size message)) s.

(** * The MACs, given their subkeys *)

(** AES-128 under one key: a function from 16 bytes to 16 bytes. *)
Definition cipher : Type := bytes -> bytes.

Definition expand_hash_key (expand : cipher) (r s t : bytes) : hash_key :=
  {| block_key := flatten (mkseq (fun i => expand (to_le 16 (N.of_nat i))) block_key_lanes);
     key_r := r; key_s := s; key_t := t |}.

(** A nonce of 1 to 15 bytes, extended with zeros to 15 bytes and followed by its length. *)
Definition short_nonce_block (nonce : bytes) : bytes :=
  nonce ++ nseq (15 - size nonce) Byte.x00 ++ [:: low_byte (N.of_nat (size nonce))].

Definition nonce_pad (short long : cipher) (nonce : bytes) : N :=
  from_le (if size nonce == 16 then long nonce else short (short_nonce_block nonce)).

Definition clnh128_tag (key : hash_key) (short long final : cipher) (nonce message : bytes)
    : bytes :=
  final (to_le 16 (message_hash key message ^^ nonce_pad short long nonce)).

Definition encrypted_clnh_tag (key : hash_key) (final : cipher) (message : bytes) : bytes :=
  final (to_le 16 (message_hash key message)).

(** * The MACs, given their 32-byte key

    The test harness supplies AES and ChaCha20. The theorems are about the functions above, with
    each [aes (subkey i)] replaced by a random permutation, and r, s and t by random bytes. *)
Section FromKey.
  Variable aes : bytes -> cipher.
  (** [chacha20 key nonce count] is the first [count] bytes of the stream, from counter 0. *)
  Variable chacha20 : bytes -> bytes -> nat -> bytes.

  (** ChaCha20's nonce is an ASCII label, extended with zeros to 8 bytes. *)
  Definition subkeys (key : bytes) (label : string) (count : nat) : nat -> bytes :=
    let nonce := to_le 8 (from_le (list_byte_of_string label)) in
    chunk 16 (chacha20 key nonce (16 * count)).

  Definition clnh128 (key nonce message : bytes) : bytes :=
    let subkey := subkeys key "clnh128" 7 in
    clnh128_tag (expand_hash_key (aes (subkey 0)) (subkey 4) (subkey 5) (subkey 6))
      (aes (subkey 1)) (aes (subkey 2)) (aes (subkey 3)) nonce message.

  Definition encrypted_clnh (key message : bytes) : bytes :=
    let subkey := subkeys key "enc-clnh" 5 in
    encrypted_clnh_tag (expand_hash_key (aes (subkey 0)) (subkey 1) (subkey 2) (subkey 3))
      (aes (subkey 4)) message.
End FromKey.

(** * The family `nh` *)

(** The parameters of `nh(...)`, with `word_bits` = 8 * [word_bytes]. *)
Record nh_layout : Type := {
  word_bytes : nat; words : nat; passes : nat; stride : nat; shift : nat;
  signed : bool; big_endian : bool }.

(** f(0) + f(1) + ... + f(count - 1). *)
Fixpoint integer_sum (count : nat) (f : nat -> Z) : Z :=
  if count is last.+1 then (integer_sum last f + f last)%Z else 0%Z.

Section Nh.
  Variable layout : nh_layout.

  Definition nh_key_bytes : nat :=
    (words layout + (passes layout - 1) * shift layout) * word_bytes layout.

  (** 2^w, where w is `word_bits`. *)
  Definition word_modulus : Z := (256 ^ Z.of_nat (word_bytes layout))%Z.

  Definition key_word (key : bytes) (i : nat) : Z :=
    Z.of_N (from_le (chunk (word_bytes layout) key i)).

  Definition input_word (input : bytes) (i : nat) : Z :=
    let word := chunk (word_bytes layout) input i in
    Z.of_N (from_le (if big_endian layout then rev word else word)).

  (** [sum] cut to w bits, and read as an unsigned or a two's-complement number. *)
  Definition wrap (sum : Z) : Z :=
    let low := (sum mod word_modulus)%Z in
    if signed layout && (word_modulus <=? 2 * low)%Z then (low - word_modulus)%Z else low.

  (** Product j multiplies the word at this index by the word one stride after it. *)
  Definition left_index (j : nat) : nat :=
    j %/ stride layout * (2 * stride layout) + j %% stride layout.

  (** The result of one pass, modulo 2^2w. *)
  Definition nh_pass (key input : bytes) (pass : nat) : Z :=
    let factor (i : nat) :=
      wrap (Z.add (input_word input i) (key_word key (pass * shift layout + i))) in
    let product (j : nat) :=
      Z.mul (factor (left_index j)) (factor (left_index j + stride layout)) in
    let products := size input %/ (2 * word_bytes layout) in
    (integer_sum products product mod (word_modulus * word_modulus))%Z.

  (** The result as the library returns it. *)
  Definition nh_bytes (key input : bytes) : bytes :=
    let encode (pass : nat) := to_le (2 * word_bytes layout) (Z.to_N (nh_pass key input pass)) in
    flatten (mkseq encode (passes layout)).

  (** What NH's bound is about: the difference of two results in each pass, modulo 2^2w. *)
  Definition nh_difference (key input input' : bytes) : seq N :=
    let subtract (pass : nat) := (nh_pass key input pass - nh_pass key input' pass)%Z in
    mkseq (fun pass => Z.to_N (subtract pass mod (word_modulus * word_modulus))) (passes layout).
End Nh.
