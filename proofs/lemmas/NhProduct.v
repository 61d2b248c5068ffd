(** One product of NH, for inputs that differ in it: at most one value of a key word gives a wanted
    difference if the factors are unsigned, and at most two do if they are signed. *)
From Coq Require Import ZArith Lia.
From mathcomp Require Import all_ssreflect zify.
From Bucket Require Import Spec.
From Bucket.lemmas Require Import Counting Toeplitz.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.
Local Open Scope Z_scope.

Lemma small_multiple B x q : - B < x < B -> x = q * B -> x = 0.
Proof. by move=> small E; have q0 : q = 0; [nia | rewrite E q0]. Qed.

(** Two numbers that are congruent modulo B, and smaller than B, are equal if their signs agree. *)
Lemma same_sign B a b r : - B < a < B -> - B < b < B -> a - b = r * B -> (a <? 0) = (b <? 0) ->
  a = b.
Proof. by move=> A A' /(@small_multiple B) E sign; move: E; lia. Qed.

(** A factor can be cancelled modulo B^2, because both products are small. *)
Lemma cancel_factor B x x' e q :
  - B < x - x' < B -> - B < e < B -> e <> 0 -> x * e - x' * e = q * (B * B) -> x = x'.
Proof.
move=> X E nonzero; rewrite -Z.mul_sub_distr_r => /small_multiple zero.
by move: (x - x') X zero (Z.sub_move_0_r x x') => y X /(_ ltac:(clear -X E; nia)); clear -nonzero;
  nia.
Qed.

(** For unsigned x and x', the factor may also be e on one side and e - B on the other: the two
    products have opposite signs, and are less than B^2 apart. *)
Lemma cancel_unsigned B x x' e f q r : 0 <= x < B -> 0 <= x' < B -> - B < e < B -> - B < f < B ->
  e <> 0 -> e - f = r * B -> x * e - x' * f = q * (B * B) -> x = x'.
Proof.
move=> X X' E F nonzero R; have cases : r = 0 \/ r = 1 \/ r = -1 by clear -E F R; nia.
have [->|[Ef|Ef]] : f = e \/ f = e - B \/ f = e + B by case: cases R => [|[]] ->; lia.
- by apply: cancel_factor; lia.
- have range : 0 < e < B by lia.
  rewrite Ef => /small_multiple zero; clear -X X' range zero.
  by have {}zero := zero ltac:(clear zero; nia); nia.
have range : - B < e < 0 by lia.
rewrite Ef => /small_multiple zero; clear -X X' range zero.
by have {}zero := zero ltac:(clear zero; nia); nia.
Qed.

Lemma congruent_both M a b c : 0 < M -> congruent M a c -> congruent M b c ->
  exists q, a - b = q * M.
Proof.
move=> positive; have nonzero : M <> 0 by lia.
move=> /Z.eqb_eq/(Z.mod_divide _ _ nonzero)[q A] /Z.eqb_eq/(Z.mod_divide _ _ nonzero)[q' B].
by exists (q - q'); lia.
Qed.

(** Counts solutions that fall into two classes, with at most one in each, or into one class. *)
Lemma how_many_classes (T : finType) (two : bool) (R : bool -> T -> bool) (P : T -> bool) :
  (forall x, P x -> exists class, R class x) ->
  (forall x y class class', R class x -> R class' y -> (two -> class = class') -> x = y) ->
  leq (how_many P) (if two then 2%nat else 1%nat).
Proof.
case: two => classify unique; last first.
  by apply: how_many_unique => x y /classify[c X] /classify[c' Y]; apply: unique X Y _.
rewrite -card_bool; apply: (how_many_inj (f := R true)) => x y /classify[[] X] /classify[[] Y] same.
- exact: unique X Y _.
- by apply: (unique _ _ true true X) => //; rewrite -same.
- by apply: (unique _ _ true true _ Y) => //; rewrite same.
exact: unique X Y _.
Qed.

Section OneProduct.
Variables (layout : nh_layout) (T : finType) (value : T -> Z).
Notation B := (word_modulus layout).
Notation wrap := (wrap layout).

Definition is_word (m : Z) : Prop := 0 <= m < B.
Definition nh_factor (m : Z) (x : T) : Z := wrap (m + value x).
Definition solutions : nat := if signed layout then 2%nat else 1%nat.

Hypothesis value_inj : injective value.
Hypothesis value_word : forall x, is_word (value x).

Lemma modulus_gt0 : 0 < B.
Proof. by apply: Z.pow_pos_nonneg; lia. Qed.

Lemma square_gt0 : 0 < B * B.
Proof. exact: Z.mul_pos_pos modulus_gt0 modulus_gt0. Qed.

Lemma wrap_congruent a : exists q, wrap a = a + q * B.
Proof.
rewrite /Spec.wrap Z.mod_eq; last by have := modulus_gt0; lia.
by move: (a / B) => q; case: ifP => _; [exists (- q - 1) | exists (- q)]; lia.
Qed.

Lemma wrap_close a b : - B < wrap a - wrap b < B.
Proof.
rewrite /Spec.wrap; move: (Z.mod_pos_bound a _ modulus_gt0) (Z.mod_pos_bound b _ modulus_gt0).
by move: (a mod B) (b mod B) (signed layout) => x y sign; do 2!case: ifP; lia.
Qed.

Lemma wrap_unsigned a : signed layout = false -> 0 <= wrap a < B.
Proof. by rewrite /Spec.wrap => ->; apply: Z.mod_pos_bound modulus_gt0. Qed.

Lemma wrap_inj a b : - B < a - b < B -> wrap a = wrap b -> a = b.
Proof.
move=> close; have [q ->] := wrap_congruent a; have [q' ->] := wrap_congruent b.
by have := @small_multiple B (a - b) (q' - q) close; lia.
Qed.

Lemma factor_inj m : injective (nh_factor m).
Proof.
move=> x y /wrap_inj same; apply: value_inj.
by move: (value_word x) (value_word y) same; rewrite /is_word; lia.
Qed.

Lemma factors_differ m m' x : is_word m -> is_word m' -> m <> m' -> nh_factor m x <> nh_factor m' x.
Proof. by rewrite /is_word => ? ? ? /wrap_inj; lia. Qed.

Lemma factors_congruent m m' x y :
  exists r, (nh_factor m x - nh_factor m' x) - (nh_factor m y - nh_factor m' y) = r * B.
Proof.
rewrite /nh_factor; have [a ->] := wrap_congruent (m + value x); have [b ->] :=
  wrap_congruent (m' + value x).
have [c ->] := wrap_congruent (m + value y); have [d ->] := wrap_congruent (m' + value y).
by exists (a - b - c + d); lia.
Qed.

(** A key word's class. The two right factors differ by one of two amounts, of opposite signs. *)
Definition falls (r r' : Z) (y : T) : bool := nh_factor r y - nh_factor r' y <? 0.

Lemma same_class r r' y y' : falls r r' y = falls r r' y' ->
  nh_factor r y - nh_factor r' y = nh_factor r y' - nh_factor r' y'.
Proof.
by have [q E] := factors_congruent r r' y y'; apply: (same_sign _ _ E); apply: wrap_close.
Qed.

Lemma cancel_wrapped a a' e f q r : - B < e < B -> - B < f < B -> e <> 0 -> e - f = r * B ->
  (signed layout -> e = f) -> wrap a * e - wrap a' * f = q * (B * B) -> wrap a = wrap a'.
Proof.
move=> E F nonzero R; case sign: (signed layout) => same.
  by rewrite -(same isT); apply: cancel_factor (wrap_close _ _) E nonzero.
exact: cancel_unsigned (wrap_unsigned _ sign) (wrap_unsigned _ sign) E F nonzero R.
Qed.

Theorem nh_left_differs l r l' r' x c : is_word l -> is_word l' -> l <> l' ->
  leq (how_many (fun y => congruent (B * B) (product_difference nh_factor l r l' r' x y) c))
    solutions.
Proof.
move=> L L' /(factors_differ (x := x) L L') differ.
apply: (how_many_classes (R := fun class y =>
  (falls r r' y == class) && congruent (B * B) (product_difference nh_factor l r l' r' x y) c)).
  by move=> y solved; exists (falls r r' y); rewrite eqxx.
move=> y y' ? ? /andP[/eqP<- Y] /andP[/eqP<- Y'] class; apply: (@factor_inj r).
have [q Q] := congruent_both square_gt0 Y Y'; have [n R] := factors_congruent r r' y y'.
have [//|right_ne] := Z.eq_dec (nh_factor r y) (nh_factor r y'); case: differ.
apply: (@cancel_wrapped _ _ (nh_factor r y - nh_factor r y') (nh_factor r' y - nh_factor r' y') q
  n).
- exact: wrap_close.
- exact: wrap_close.
- by clear -right_ne; lia.
- by clear -R; lia.
- by move/class/same_class; clear; lia.
by rewrite -Q /product_difference /nh_factor; clear; lia.
Qed.

Theorem nh_right_differs l r r' c : is_word r -> is_word r' -> r <> r' ->
  leq (how_many (fun x =>
    [exists y, congruent (B * B) (product_difference nh_factor l r l r' x y) c]))
    solutions.
Proof.
move=> W W' differ; apply: (how_many_classes (R := fun class x => [exists y,
  (falls r r' y == class) && congruent (B * B) (product_difference nh_factor l r l r' x y) c])).
  by move=> x /existsP[y solved]; exists (falls r r' y); apply/existsP; exists y; rewrite eqxx.
move=> x x' ? ? /existsP[y /andP[/eqP<- Y]] /existsP[y' /andP[/eqP<- Y']] class;
  apply: (@factor_inj l).
have [q Q] := congruent_both square_gt0 Y Y'; have [n R] := factors_congruent r r' y y'.
apply: (@cancel_wrapped _ _ _ _ q n (wrap_close _ _) (wrap_close _ _) _ R).
- by move/Z.sub_move_0_r; apply: factors_differ.
- by move/class/same_class.
by rewrite -Q /product_difference /nh_factor; clear; lia.
Qed.
End OneProduct.
