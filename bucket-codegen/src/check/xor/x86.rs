//! The x86-64 instructions that a tile may use, in Intel syntax.

use super::cpu::{Cpu, UNKNOWN, UNSUPPORTED};
use super::machine::{Machine, Pointer};
use crate::check::Checked;
use crate::check::reader::Reader;

/// What the `asm!` block must declare.
pub(super) const OPERANDS: &str = r#"in("rdi") input, in("rsi") output, in("rdx") partials, in("rcx") next_input, in("rax") next_output, clobber_abi("sysv64"),"#;
/// The registers of those five arguments, numbered as they are encoded.
pub(super) const ARGUMENTS: [usize; 5] = [7, 6, 2, 1, 0];
/// The general registers that `clobber_abi("sysv64")` lets a tile write, as a bit mask: rax, rcx,
/// rdx, rsi, rdi and r8 to r11. It also lets a tile write every vector register.
pub(super) const CLOBBERED: u32 = 0b1111_1100_0111;

/// How an instruction is encoded, which decides the registers and the features that it needs.
#[derive(Clone, Copy)]
enum Encoding {
    Legacy,
    Vex,
    Evex,
}

/// Runs the instruction at the start of `text`.
pub(super) fn run(text: &mut Reader, machine: &mut Machine, cpu: &Cpu) -> Checked {
    let mnemonic = text.word();
    if let b"vzeroupper" = mnemonic {
        machine.forget_vectors();
        return if cpu.has_avx2 { Ok(()) } else { Err(UNSUPPORTED) };
    }
    text.byte(b' ')?;
    let encoding = match mnemonic {
        b"vmovdqu" | b"vpxor" => Encoding::Vex,
        b"vmovdqu64" | b"vpxorq" | b"vpternlogq" => Encoding::Evex,
        _ => Encoding::Legacy,
    };
    let piece = machine.layout.piece;
    let registers = match (encoding, piece) {
        (Encoding::Legacy, 16) => 16,
        (Encoding::Vex, 16 | 32) if cpu.has_avx2 => 16,
        (Encoding::Evex, 64) if cpu.has_avx512 => 32,
        (Encoding::Evex, _) if cpu.has_avx512vl => 32,
        _ => 0,
    };
    let file = Vectors { letter: b'x' + (piece / 32) as u8, registers };
    match mnemonic {
        b"movups" | b"vmovdqu" | b"vmovdqu64" if text.is_at(b'[') => {
            let to = address(text, machine)?;
            text.comma()?;
            machine.store(to, file.register(text)?)
        }
        b"movups" | b"vmovdqu" | b"vmovdqu64" => {
            let to = file.register(text)?;
            text.comma()?;
            let sum = match text.is_at(b'[') {
                true => machine.load(address(text, machine)?)?,
                false => machine.vector(file.register(text)?)?,
            };
            machine.set_vector(to, sum);
            Ok(())
        }
        // `xorps` faults on unaligned memory, so only its form with two registers is accepted.
        b"xorps" => {
            let to = file.register(text)?;
            text.comma()?;
            let sum = machine.xor_vectors(to, file.register(text)?)?;
            machine.set_vector(to, sum);
            Ok(())
        }
        b"vpxor" | b"vpxorq" | b"vpternlogq" => {
            let to = file.register(text)?;
            text.comma()?;
            let second = file.register(text)?;
            text.comma()?;
            let mut sum = if text.is_at(b'[') {
                let (second, third) =
                    (machine.vector(second)?, machine.load(address(text, machine)?)?);
                machine.sums.xor(second, third)
            } else {
                machine.xor_vectors(second, file.register(text)?)?
            };
            if let b"vpternlogq" = mnemonic {
                // The truth table of a three-way XOR.
                text.exactly(", 0x96")?;
                sum = machine.sums.xor(machine.vector(to)?, sum);
            }
            machine.set_vector(to, sum);
            Ok(())
        }
        b"prefetcht0" | b"prefetcht1" => address(text, machine).map(drop),
        b"lea" | b"add" => {
            let to = general_register(text)?;
            text.comma()?;
            let pointer = match mnemonic {
                b"lea" => address(text, machine)?,
                _ => machine.pointer(to, displacement(text)?)?,
            };
            machine.set_pointer(to, pointer);
            Ok(())
        }
        _ => Err(UNKNOWN),
    }
}

/// The vector registers that an instruction can name. All registers in a form have one width.
struct Vectors {
    letter: u8,
    registers: usize,
}

impl Vectors {
    fn register(&self, text: &mut Reader) -> Checked<usize> {
        match text.rest {
            [letter, b'm', b'm', rest @ ..] if *letter == self.letter => text.rest = rest,
            _ => return Err("a register has the wrong width"),
        }
        match text.number()? {
            number if number < self.registers => Ok(number),
            _ => Err(UNSUPPORTED),
        }
    }
}

fn general_register(text: &mut Reader) -> Checked<usize> {
    let (number, rest) = match text.rest {
        [b'r', b'a', b'x', rest @ ..] => (0, rest),
        [b'r', b'c', b'x', rest @ ..] => (1, rest),
        [b'r', b'd', b'x', rest @ ..] => (2, rest),
        [b'r', b'b', b'x', rest @ ..] => (3, rest),
        [b'r', b's', b'i', rest @ ..] => (6, rest),
        [b'r', b'd', b'i', rest @ ..] => (7, rest),
        [b'r', digit @ b'8'..=b'9', rest @ ..] => (*digit - b'0', rest),
        [b'r', b'1', digit @ b'0'..=b'5', rest @ ..] => (10 + *digit - b'0', rest),
        _ => return Err(UNKNOWN),
    };
    text.rest = rest;
    Ok(number as usize)
}

fn address(text: &mut Reader, machine: &Machine) -> Checked<Pointer> {
    text.byte(b'[')?;
    let base = general_register(text)?;
    let sign = if text.is_at(b'-') { -1 } else { 1 };
    text.byte(if sign < 0 { b'-' } else { b'+' })?;
    let offset = sign * displacement(text)?;
    text.byte(b']')?;
    machine.pointer(base, offset)
}

fn displacement(text: &mut Reader) -> Checked<i64> {
    match text.number()? {
        number if number <= i32::MAX as usize => Ok(number as i64),
        _ => Err(UNKNOWN),
    }
}
