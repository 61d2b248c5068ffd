//! The families on bytes: their keys, inputs and results.

use crate::definitions::{self, Square};
use crate::stream::{Stream, label};
use crate::{clnh, little_endian, zero_extend};
use num_bigint::BigUint;

/// A family, read from its full notation.
pub struct Model {
    name: String,
    parameters: Vec<(String, String)>,
}

fn prime(bits: usize) -> BigUint {
    let excess = [(32, 15u8), (64, 13), (96, 61), (128, 51), (160, 7)];
    (BigUint::from(1u8) << bits) + excess.iter().find(|entry| entry.0 == bits).unwrap().1
}

fn numbers(bytes: &[u8], width: usize, big_endian: bool) -> Vec<u64> {
    let place = |index: usize| 8 * if big_endian { width - 1 - index } else { index };
    let number = |bytes: &[u8]| {
        bytes.iter().enumerate().map(|(index, &byte)| u64::from(byte) << place(index)).sum()
    };
    bytes.chunks(width).map(number).collect()
}

impl Model {
    /// `notation` must give every parameter, in order.
    pub fn new(notation: &str) -> Self {
        let (name, list) = notation.trim_end_matches(')').split_once('(').unwrap();
        let pairs = list.split(", ").map(|pair| pair.split_once(" = ").unwrap());
        Self {
            name: name.into(),
            parameters: pairs.map(|(name, value)| (name.into(), value.into())).collect(),
        }
    }

    fn text(&self, name: &str) -> &str {
        &self.parameters.iter().find(|pair| pair.0 == name).unwrap().1
    }

    fn number(&self, name: &str) -> usize {
        match (self.name.as_str(), self.text(name)) {
            (_, "false" | "little" | "mmh32") | ("square", "star") => 0,
            (_, "true" | "big" | "star" | "asm") => 1,
            (_, "asm2") => 2,
            (_, "c") => 3,
            (_, "c2") => 4,
            (_, "e") => 5,
            (_, digits) => digits.parse().unwrap(),
        }
    }

    fn word_bytes(&self) -> usize {
        self.number("word_bits") / 8
    }

    /// For a cage or a grid: the buckets of each edge or cell that a word can take.
    fn places(&self) -> Vec<Vec<usize>> {
        match self.name.as_str() {
            "cage" => definitions::cage_edges(self.number("degree")),
            _ => definitions::grid_cells(self.number("side")),
        }
    }

    /// For a cage or a grid: the words in a block. A cage of even degree leaves one edge unused.
    fn placed_words(&self) -> usize {
        let has_unused = self.name == "cage" && self.number("degree").is_multiple_of(2);
        self.places().len() - usize::from(has_unused)
    }

    /// The length of a block.
    pub fn block_bytes(&self) -> usize {
        match self.name.as_str() {
            "cage" | "grid" => self.placed_words() * self.word_bytes(),
            "clnh" => 8 * self.number("words"),
            "mmh" => 4 * self.number("words"),
            "square" => self.number("elements") * self.number("element_bits") / 8,
            _ => self.number("words") * self.word_bytes(),
        }
    }

    /// The number of buckets, if the family XORs words into buckets.
    pub fn buckets(&self) -> Option<usize> {
        match self.name.as_str() {
            "bucket" => Some(self.number("buckets")),
            "cage" => Some(2 * (self.number("degree") * (self.number("degree") - 1) + 1)),
            "grid" => Some(3 * self.number("side")),
            _ => None,
        }
    }

    /// The path of the key stream that the family has for `purpose`.
    pub fn path(&self, purpose: &str) -> Vec<u64> {
        let values = self.parameters.iter().map(|(name, _)| self.number(name) as u64);
        [label(purpose), label(&self.name)].into_iter().chain(values).collect()
    }

    /// The key material that `seed` expands to.
    pub fn expand(&self, seed: &[u8]) -> Vec<u8> {
        let mut stream = Stream::new(seed, &self.path("hash"));
        let as_bytes = |numbers: &[usize]| {
            numbers.iter().flat_map(|&number| (number as u16).to_le_bytes()).collect()
        };
        match self.name.as_str() {
            "bucket" => {
                let mut triples: Vec<[usize; 3]> = Vec::new();
                while triples.len() < self.number("words") {
                    let mut triple = [0; 3].map(|_| stream.below(self.number("buckets")));
                    triple.sort();
                    if triple[0] < triple[1] && triple[1] < triple[2] && !triples.contains(&triple)
                    {
                        triples.push(triple);
                    }
                }
                as_bytes(triples.as_flattened())
            }
            "cage" | "grid" => {
                let (mut places, words): (Vec<usize>, _) =
                    ((0..self.places().len()).collect(), self.placed_words());
                for word in 0..words {
                    let chosen = word + stream.below(places.len() - word);
                    places.swap(word, chosen);
                }
                as_bytes(&places[..words])
            }
            "clnh" => stream.bytes(self.block_bytes() + 128 * (self.number("distance") - 1)),
            "nh" => {
                let words =
                    self.number("words") + (self.number("passes") - 1) * self.number("shift");
                stream.bytes(words * self.word_bytes())
            }
            "mmh" => {
                let star = self.text("variant") == "star";
                let element = |_| if star { stream.residue(&prime(32)) } else { stream.bytes(4) };
                (1..self.number("words") + self.number("passes")).flat_map(element).collect()
            }
            _ => {
                let (bits, variant) = (self.number("element_bits"), self.text("variant"));
                let mut is_residue =
                    vec![matches!(variant, "star" | "asm" | "c"); self.number("elements")];
                is_residue.extend(
                    (self.text("strong") == "true").then_some(!matches!(variant, "asm" | "e")),
                );
                let value = |is_residue| {
                    if is_residue { stream.residue(&prime(bits)) } else { stream.bytes(bits / 8) }
                };
                is_residue.into_iter().flat_map(value).collect()
            }
        }
    }

    /// The hash of up to one block, padded with zeros to the next length of the domain.
    pub fn hash(&self, key: &[u8], input: &[u8]) -> Vec<u8> {
        let unit = match self.name.as_str() {
            "nh" => 2 * self.number("stride") * self.word_bytes(),
            "clnh" => 64,
            _ => self.block_bytes(),
        };
        let input = zero_extend(input, input.len().max(1).next_multiple_of(unit));
        assert!(input.len() <= self.block_bytes());
        match self.name.as_str() {
            "bucket" | "cage" | "grid" => self.linear(key, &input),
            "clnh" => clnh::hash(self.number("distance"), key, &input),
            "nh" => {
                let (word, signed) = (self.word_bytes(), self.text("signed") == "true");
                let (key, message) = (
                    numbers(key, word, false),
                    numbers(&input, word, self.text("endian") == "big"),
                );
                let pass = |pass: usize| {
                    let key = &key[pass * self.number("shift")..];
                    definitions::nh(8 * word as u32, signed, self.number("stride"), key, &message)
                        .to_le_bytes()[..2 * word]
                        .to_vec()
                };
                (0..self.number("passes")).flat_map(pass).collect()
            }
            "mmh" => {
                let star = self.text("variant") == "star";
                let width = if star { 5 } else { 4 };
                let (key, message) = (numbers(key, width, false), numbers(&input, 4, false));
                let pass = |pass: usize| {
                    definitions::mmh(star, 32, (1 << 32) + 15, &key[pass..], &message).to_le_bytes()
                        [..width]
                        .to_vec()
                };
                (0..self.number("passes")).flat_map(pass).collect()
            }
            _ => self.square(key, &input),
        }
    }

    fn linear(&self, key: &[u8], input: &[u8]) -> Vec<u8> {
        let entries: Vec<usize> =
            numbers(key, 2, false).into_iter().map(|entry| entry as usize).collect();
        let (places, buckets): (Vec<_>, _) = if self.name == "bucket" {
            (entries.chunks(3).map(<[usize]>::to_vec).collect(), self.number("buckets"))
        } else {
            let places = self.places();
            let last_bucket = places.iter().flatten().max().unwrap();
            (entries.iter().map(|&place| places[place].clone()).collect(), last_bucket + 1)
        };
        definitions::cast(&places, buckets, &input.chunks(self.word_bytes()).collect::<Vec<_>>())
    }

    fn square(&self, key: &[u8], input: &[u8]) -> Vec<u8> {
        let (bits, word_bits, variant) =
            (self.number("element_bits"), self.number("word_bits"), self.text("variant"));
        let square = Square { word_bits, words: bits / word_bits, prime: prime(bits) };
        let read = |bytes: &[u8], width| {
            bytes.chunks(width).map(BigUint::from_bytes_le).collect::<Vec<_>>()
        };
        let key_width = bits / 8 + usize::from(matches!(variant, "star" | "asm" | "c"));
        let (key, offset) = key.split_at(self.number("elements") * key_width);
        let hash = square.hash(variant, &read(key, key_width), &read(input, bits / 8));
        let result = (hash + BigUint::from_bytes_le(offset)) % square.modulus(variant);
        little_endian(&result, bits / 8 + usize::from(!matches!(variant, "asm" | "e")))
    }

    /// The hash that `seed` expands to, as a function.
    pub fn keyed(self, seed: &[u8]) -> impl Fn(&[u8]) -> Vec<u8> + use<> {
        let key = self.expand(seed);
        move |input| self.hash(&key, input)
    }
}
