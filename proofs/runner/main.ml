(* Runs the extracted specification for the test in tests/proofs/.

   Each line of standard input is a request: a name, a family's parameters as in its notation, and
   byte strings in hexadecimal, separated by single spaces. The answer is "result HEX". To use AES
   or ChaCha20, this program prints "aes KEY BLOCK" or "chacha20 KEY NONCE COUNT", and reads the
   output in hexadecimal from the next line. *)

module Spec = Specification

let of_hex (text : string) : char list =
  let byte (i : int) : char = Char.chr (int_of_string ("0x" ^ String.sub text (2 * i) 2)) in
  List.init (String.length text / 2) byte

let to_hex (data : char list) : string =
  String.concat "" (List.map (fun byte -> Printf.sprintf "%02x" (Char.code byte)) data)

let rec of_nat (n : Spec.nat) : int = match n with Spec.O -> 0 | Spec.S n -> 1 + of_nat n

let to_nat (text : string) : Spec.nat =
  let rec count (n : int) : Spec.nat = if n = 0 then Spec.O else Spec.S (count (n - 1)) in
  count (int_of_string text)

let ask (fields : string list) : char list =
  print_endline (String.concat " " fields);
  of_hex (read_line ())

let aes (key : char list) (block : char list) : char list = ask [ "aes"; to_hex key; to_hex block ]

let chacha20 (key : char list) (nonce : char list) (count : Spec.nat) : char list =
  ask [ "chacha20"; to_hex key; to_hex nonce; string_of_int (of_nat count) ]

(* The theorems are about keys of one exact length, so the library must use that length too. *)
let key_of_length (length : Spec.nat) (text : string) : char list =
  let key = of_hex text in
  if List.length key <> of_nat length then
    failwith (Printf.sprintf "the specification's key has %d bytes" (of_nat length));
  key

let answer (request : string list) : char list =
  match request with
  | [ "clnh"; words; (("1" | "2") as distance); key; input ] ->
      let key = key_of_length (Spec.clnh_key_bytes (to_nat words) (to_nat distance)) key in
      (if distance = "1" then Spec.clnh1_bytes else Spec.clnh2_bytes) key (of_hex input)
  | [ "nh"; word_bits; words; passes; stride; shift; signed; endian; key; input ] ->
      let layout : Spec.nh_layout =
        {
          Spec.word_bytes = to_nat (string_of_int (int_of_string word_bits / 8));
          words = to_nat words;
          passes = to_nat passes;
          stride = to_nat stride;
          shift = to_nat shift;
          signed = bool_of_string signed;
          big_endian = String.equal endian "big";
        }
      in
      Spec.nh_bytes layout (key_of_length (Spec.nh_key_bytes layout) key) (of_hex input)
  | [ "clnh128"; key; nonce; message ] ->
      Spec.clnh128 aes chacha20 (of_hex key) (of_hex nonce) (of_hex message)
  | [ "encrypted-clnh"; key; message ] ->
      Spec.encrypted_clnh aes chacha20 (of_hex key) (of_hex message)
  | _ -> failwith "unknown request; see runner/main.ml for the requests and their fields"

let rec serve () : unit =
  match read_line () with
  | exception End_of_file -> ()
  | line ->
      print_endline ("result " ^ to_hex (answer (String.split_on_char ' ' line)));
      serve ()

let () = serve ()
