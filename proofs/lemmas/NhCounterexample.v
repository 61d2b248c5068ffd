(** With a shift below the stride, three passes of 32-bit NH do not reach 2^-96.

    Write each of the six key words as Q * quarter + rest, where Q = 2^30. The two inputs have words
    that are multiples of Q, so the difference in a pass is linear in the rests of two of the words
    1 to 4. Let each of those four rests be x or Q - x. For 128 of the 4096 choices of quarters,
    x cancels and the difference is 2^62 in every pass. The rests of the words 0 and 5 are free.
    That gives about 128 Q^3 = 2 * 2^96 of the 2^192 keys. *)
From Coq Require Import ZArith Lia.
From mathcomp Require Import all_ssreflect zify.
From Bucket Require Import Spec.
From Bucket.lemmas Require Import Bytes Counting Numbers.
From Bucket Require Import Model.
Set Implicit Arguments. Unset Strict Implicit. Unset Printing Implicit Defensive.

(** A pattern gives each key word's quarter, and says whether its rest is Q - x and not x. *)
Definition pattern : Type := seq nat * seq nat.

Section Arithmetic.
Local Open Scope Z_scope.
Definition Q : Z := 2 ^ 30.
Definition quarter (pat : pattern) (i : nat) : Z := Z.of_nat (nth O pat.1 i).
Definition flip (pat : pattern) (i : nat) : Z := if nth O pat.2 i is O then 0 else 1.

(** The quarter of key word [i] after a message word Q * c has been added to it. *)
Definition moved (pat : pattern) (i : nat) (c : Z) : Z := (quarter pat i + c) mod 4.

Definition pass_works (pat : pattern) (p : nat) : bool :=
  let a := moved pat p 0 - moved pat p 2 in
  let b := moved pat p.+3 1 - moved pat p.+3 3 in
  (a * (1 - 2 * flip pat p.+2) + b * (1 - 2 * flip pat p.+1) =? 0) &&
  ((a * (moved pat p.+2 2 + flip pat p.+2) + b * (moved pat p.+1 3 + flip pat p.+1)) mod 16 =? 4).

Lemma wrap_quarters c q r : 0 <= r < Q -> wrap small_shift (Q * c + (Q * q + r)) =
  Q * ((q + c) mod 4) + r.
Proof.
rewrite -[wrap _ _]/((Q * c + (Q * q + r)) mod 4294967296) -[Q]/1073741824.
by Z.div_mod_to_equations; lia.
Qed.

Lemma pass_difference pat key p (rest : nat -> Z) x : pass_works pat p ->
  (forall i, leq i p.+3 -> key_word small_shift key i = Q * quarter pat i + rest i) ->
  (forall i, 0 <= rest i < Q) ->
  rest p.+1 = Q * flip pat p.+1 + (1 - 2 * flip pat p.+1) * x ->
  rest p.+2 = Q * flip pat p.+2 + (1 - 2 * flip pat p.+2) * x ->
  (nh_pass small_shift key small_shift_m p - nh_pass small_shift key small_shift_m' p) mod 2 ^ 64 =
    2 ^ 62.
Proof.
move=> /andP[/Z.eqb_eq cancels /Z.eqb_eq constant] keyE small rest1 rest2.
pose factor c i := wrap small_shift (Q * c + key_word small_shift key (addn (muln p 1) i)).
pose sum c0 c3 := 0 + factor c0 0%nat * factor 2 2%nat + factor 3 1%nat * factor c3 3%nat.
have -> : nh_pass small_shift key small_shift_m p = sum 0 1 mod 2 ^ 64 by [].
have -> : nh_pass small_shift key small_shift_m' p = sum 2 3 mod 2 ^ 64 by [].
rewrite -Zminus_mod /sum /factor muln1 addn0 addn1 addn2 addn3 !keyE ?wrap_quarters //;
  try by clear; lia.
rewrite -!/(moved _ _ _); move: cancels constant; set slope := (X in X = 0); set level :=
  (X in X mod 16).
move=> cancels constant; rewrite (_ : Z.sub _ _ = Q * Q * level + Q * x * slope); last first.
  by rewrite rest1 rest2 /slope /level; ring.
rewrite cancels; move: (level) constant; clear => level; rewrite -[Q]/1073741824.
by rewrite -[2 ^ 64]/18446744073709551616 -[2 ^ 62]/4611686018427387904; Z.div_mod_to_equations;
  lia.
Qed.
End Arithmetic.

(** The search for patterns. *)
Definition sequences (limit length : nat) : seq (seq nat) :=
  iter length (allpairs cons (iota 0 limit)) [:: [::]].

Definition works (pat : pattern) : bool :=
  [&& size pat.1 == 6, all (gtn 4) pat.1 & all (pass_works pat) (iota 0 3)].

Definition patterns : seq pattern := Eval vm_compute in
  let flips := [seq [:: 0, 0 & later] | later <- sequences 2 3] in
  pmap (fun quarters => ohead (filter works (map (pair quarters) flips))) (sequences 4 6).

Lemma patterns_found : [&& size patterns == 128, uniq (unzip1 patterns) & all works patterns].
Proof. by vm_compute. Qed.

(** A choice is a pattern's number, x - 1, and the rests of the words 0 and 5. *)
Notation free := (below (2 ^ 30 - 1)%num).
Notation choice := ('I_128 * (free * free * free))%type.

Section OneChoice.
Variable c : choice.
Definition pattern_of : pattern := nth ([::], [::]) patterns c.1.
Definition x_of : Z := (Z.of_N (num c.2.1.1) + 1)%Z.

Definition rest_of (i : nat) : Z :=
  match i with
  | 0 => Z.of_N (num c.2.1.2)
  | 5 => Z.of_N (num c.2.2)
  | _ => (Q * flip pattern_of i + (1 - 2 * flip pattern_of i) * x_of)%Z
  end.

Definition word_of (i : nat) : bytes := to_le 4 (Z.to_N (Q * quarter pattern_of i + rest_of i)).

Fact size_key_of : size (flatten (mkseq word_of 6)) == nh_key_bytes small_shift.
Proof. by rewrite (@size_pieces 4) // => i; apply: size_to_le. Qed.

Definition key_of : (nh_key_bytes small_shift).-tuple byte := Tuple size_key_of.

Lemma pattern_works : works pattern_of.
Proof. by case/and3P: patterns_found => /eqP count _ /all_nthP; apply; rewrite count. Qed.

Lemma rest_small i : (0 <= rest_of i < Q)%Z.
Proof.
have middle : (0 <= Q * flip pattern_of i + (1 - 2 * flip pattern_of i) * x_of < Q)%Z.
  by have := numP c.2.1.1; rewrite /flip /x_of /Q; case: (nth _ _ _); lia.
case: i middle => [_|[|[|[|[|[_|]]]]]] //; rewrite /rest_of /Q.
  by have := numP c.2.1.2; lia.
by have := numP c.2.2; lia.
Qed.

Lemma key_word_of i : i < 6 ->
  key_word small_shift key_of i = (Q * quarter pattern_of i + rest_of i)%Z.
Proof.
move=> inside; case/and3P: pattern_works => /eqP six /(all_nthP 0)/(_ i) + _;
  rewrite six => /(_ inside) small.
rewrite /key_word (@chunk_pieces 4 word_of (fun _ => size_to_le _ _) _ _ inside) /word_of /quarter.
move: (rest_of i) (rest_small i) (nth _ _ _) small; rewrite /Q => r r_small q q_small.
by have {}q_small : q < 4 := q_small; rewrite to_leK; lia.
Qed.

Lemma key_of_collides : nh_difference small_shift key_of small_shift_m small_shift_m' =
  nseq 3 (2 ^ 62)%num.
Proof.
case/and3P: pattern_works => _ _ /allP passes_work.
rewrite -[RHS]/(mkseq (fun=> Z.to_N (2 ^ 62)) 3); apply/eq_in_map => p p_in; congr Z.to_N.
have := p_in; rewrite mem_iota => /andP[_ p_lt]; have {}p_lt : p < 3 := p_lt.
apply: (@pass_difference pattern_of _ _ rest_of x_of (passes_work _ p_in) _ rest_small).
- by move=> i le; apply: key_word_of; clear -le p_lt; lia.
- by case: (p) p_lt => [|[|[|]]].
by case: (p) p_lt => [|[|[|]]].
Qed.
End OneChoice.

Lemma key_of_inj : injective key_of.
Proof.
move=> c c' same_key.
have same i : i < 6 -> nth 0 (pattern_of c).1 i = nth 0 (pattern_of c').1 i /\ rest_of c i =
  rest_of c' i.
  move=> inside; move: (key_word_of c inside) (rest_small c i) (rest_small c' i).
  by rewrite same_key (key_word_of _ inside) /quarter /Q; clear; lia.
have same_number : c.1 = c'.1.
  case/and3P: patterns_found => /eqP count distinct _; apply/val_inj/eqP.
  have listed (n : 'I_128) : n < size patterns by rewrite count.
  have listed' (n : 'I_128) : n < size (unzip1 patterns) by rewrite size_map.
  rewrite -(nth_uniq [::] (listed' _) (listed' _) distinct) !(nth_map ([::], [::]) _ _ (listed _)).
  have /andP[/eqP six _] := pattern_works c; have /andP[/eqP six' _] := pattern_works c'.
  by apply/eqP/(@eq_from_nth _ 0); rewrite six ?six' // => i /same[].
move: (same 0 isT).2 (same 1 isT).2 (same 5 isT).2;
  rewrite /rest_of /pattern_of /x_of same_number /flip.
move: (nth 0 _ 1) => flipped;
  case: c c' same_number {same same_key} => [n [[x u] v]] [n' [[x' u'] v']].
cbn [fst snd] => -> /N2Z.inj/val_inj-> same_x /N2Z.inj/val_inj->.
by congr (_, (_, _, _)); apply: val_inj; cbn [val below_subType]; case: flipped same_x; lia.
Qed.

(** More than 3 keys in 2^97 give that difference. *)
Lemma many_keys_collide denominator : N.of_nat denominator = (2 ^ 97)%num ->
  3 * #|{: (nh_key_bytes small_shift).-tuple byte}| <
  how_many (fun key : (nh_key_bytes small_shift).-tuple byte =>
    nh_difference small_shift key small_shift_m small_shift_m' == nseq 3 (2 ^ 62)%num) *
      denominator.
Proof.
move=> denominatorE; apply: (@leq_trans (#|{: choice}| * denominator)).
  rewrite card_tuple card_byte !card_prod card_ord -[nh_key_bytes _]/24.
  have := card_below (2 ^ 30 - 1)%num; move: #|_| => n nE.
  suff : (N.of_nat (3 * 256 ^ 24) < 128 * (N.of_nat n * N.of_nat n * N.of_nat n) * N.of_nat
    denominator)%num by clear; lia.
  by rewrite nE denominatorE; clear; lia.
apply: leq_mul (leqnn _); rewrite how_manyE -(card_image key_of_inj).
by apply/subset_leq_card/subsetP => _ /imageP[c _ ->]; apply/eqP/key_of_collides.
Qed.
