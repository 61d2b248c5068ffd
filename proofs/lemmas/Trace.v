(** The one computation that shows the modulus to be irreducible: the trace of each x^i is 0 or
    1, and the trace of x^121 is 1. Field.v draws the conclusion. *)
From Coq Require Import NArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From Bucket Require Import Spec.

(** a + a^2 + a^4 + ..., with [n] terms. *)
Fixpoint trace_number (n : nat) (a : N) : N :=
  if n is n.+1 then a ^^ trace_number n (gf_mul a a) else N0.
Lemma trace_basis : all (fun i => N.leb (trace_number 128 (iter i times_x 1%num)) 1) (iota 0 128).
Proof. vm_cast_no_check (erefl true). Qed.

Lemma trace_one : trace_number 128 (iter 121 times_x 1%num) = 1%num.
Proof. by vm_compute. Qed.
