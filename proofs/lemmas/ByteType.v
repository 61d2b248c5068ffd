(** Declares Coq's bytes as a finite type of 256 values, so that keys can be drawn at random. *)
From Coq Require Import NArith Lia.
From Coq Require Strings.Byte.
From mathcomp Require Import all_ssreflect zify.
From Bucket Require Import Spec.

Definition byte_index (b : byte) : 'I_256 := inord (Byte.to_nat b).
Definition byte_at (i : 'I_256) : byte := odflt Byte.x00 (Byte.of_nat i).

Lemma byte_indexK : cancel byte_index byte_at.
Proof.
move=> b; rewrite /byte_at inordK ?Byte.of_to_nat //.
by have := Byte.to_nat_bounded b; lia.
Qed.

Lemma byte_atK : cancel byte_at byte_index.
Proof.
move=> i; rewrite /byte_at; case E: (Byte.of_nat i) => [b|].
  by rewrite /byte_index (Byte.to_of_nat _ E) inord_val.
by move/Byte.of_nat_None_iff: E (ltn_ord i); lia.
Qed.

Canonical byte_eqType := EqType byte (PcanEqMixin Byte.of_to_N).
Canonical byte_choiceType := ChoiceType byte (CanChoiceMixin byte_indexK).
Canonical byte_countType := CountType byte (CanCountMixin byte_indexK).
Canonical byte_finType := FinType byte (CanFinMixin byte_indexK).

Lemma card_byte : #|{: byte}| = 256.
Proof. by rewrite (bij_eq_card (Bijective byte_indexK byte_atK)) card_ord. Qed.
