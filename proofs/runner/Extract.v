(** Translates the functions of Spec.v to OCaml, for main.ml. Bytes become OCaml's characters, and
    lists and booleans become OCaml's. Numbers and all functions stay as Coq defines them. *)
From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlChar.
From Bucket Require Import Spec.

(* Extraction looks inside the proof that comes with the equality test on [nat], which is
   harmless. *)
Set Warnings "-extraction-opaque-accessed".

Extraction "specification.ml"
  clnh_key_bytes clnh1_bytes clnh2_bytes clnh128 encrypted_clnh nh_key_bytes nh_bytes.
