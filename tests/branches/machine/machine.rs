//! What both CPUs have: registers, memory, and a record of leaks.

use crate::request::PORT;
use crate::word::Word;
use std::collections::BTreeMap;

pub const MEMORY_BYTES: usize = 26 << 20;

pub struct Machine {
    pub pc: u32,
    pub registers: [Word; 32],
    pub memory: Vec<u8>,
    /// The secret bits of each byte of memory.
    pub secrets: Vec<u8>,
    /// How often the instruction at each address has leaked, and through what.
    pub leaks: BTreeMap<(u32, &'static str), usize>,
    /// The port's first two words, and its request until that is served.
    pub port: [u32; 2],
    pub request: Option<u32>,
}

impl Machine {
    pub fn new(pc: u32) -> Self {
        Self {
            pc,
            registers: Default::default(),
            memory: vec![0; MEMORY_BYTES],
            secrets: vec![0; MEMORY_BYTES],
            leaks: BTreeMap::new(),
            port: [0; 2],
            request: None,
        }
    }

    /// The value of `word`, which an attacker with a clock learns through `channel`.
    #[inline]
    pub fn reveal(&mut self, word: Word, channel: &'static str) -> u32 {
        if word.secret != 0 {
            *self.leaks.entry((self.pc, channel)).or_default() += 1;
        }
        word.value
    }

    #[inline]
    pub fn fetch(&self, address: u32) -> u32 {
        read(&self.memory, address, 2)
    }

    #[inline]
    pub fn load(&mut self, address: Word, bytes: u32) -> Word {
        let at = self.reveal(address, "address");
        let secret = if address.secret == 0 { read(&self.secrets, at, bytes) } else { !0 };
        Word { value: read(&self.memory, at, bytes), secret }
    }

    #[inline]
    pub fn store(&mut self, address: Word, bytes: u32, word: Word) {
        let at = self.reveal(address, "address");
        match at.checked_sub(PORT) {
            Some(8) => self.request = Some(word.value),
            Some(offset) => self.port[offset as usize / 4] = word.value,
            None => {
                let (at, bytes) = (at as usize, bytes as usize);
                self.memory[at..][..bytes].copy_from_slice(&word.value.to_le_bytes()[..bytes]);
                self.secrets[at..][..bytes].copy_from_slice(&word.secret.to_le_bytes()[..bytes]);
            }
        }
    }
}

#[inline]
fn read(memory: &[u8], at: u32, bytes: u32) -> u32 {
    u32::from_le_bytes(*memory[at as usize..].first_chunk().unwrap()) & !0 >> (32 - 8 * bytes)
}
