(** [below B] is the finite type of the binary numbers below [B]. MathComp's ordinals are unary,
    so they cannot hold numbers such as 2^128. *)
From Coq Require Import NArith Lia.
From mathcomp Require Import all_ssreflect zify.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.

Section Below.
Variable B : N.
Record below := Below { num : N; _ : N.ltb num B }.
Canonical below_subType := [subType for num].
Canonical below_eqType := EqType below [eqMixin of below by <:].
Lemma numP x : N.lt (num x) B. Proof. by case: x => x /= /N.ltb_lt. Qed.

Definition bounded n (lt : N.lt n B) := Below (proj2 (N.ltb_lt _ _) lt).
Fact to_ordP x : N.to_nat (num x) < N.to_nat B. Proof. by have := numP x; lia. Qed.
Fact of_ordP (i : 'I_(N.to_nat B)) : N.lt (N.of_nat i) B. Proof. by have := ltn_ord i; lia. Qed.

Lemma to_ordK : cancel (fun x => Ordinal (to_ordP x)) (fun i => bounded (of_ordP i)).
Proof. by move=> x; apply: val_inj => /=; lia. Qed.
Canonical below_choiceType := ChoiceType below (CanChoiceMixin to_ordK).
Canonical below_countType := CountType below (CanCountMixin to_ordK).
Fact below_finMixin : Finite.mixin_of below_eqType. Proof. exact: CanFinMixin to_ordK. Qed.
Canonical below_finType := FinType below below_finMixin.
Lemma card_below : N.of_nat #|{: below}| = B.
Proof.
rewrite -[RHS]N2Nat.id -[in RHS](card_ord (N.to_nat B)); congr N.of_nat.
by apply: bij_eq_card; apply: Bijective to_ordK _ => i; apply: val_inj => /=; lia.
Qed.
End Below.
