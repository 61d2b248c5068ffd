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

/// Runs the instruction at the start of `text`.
pub(super) fn run(text: &mut Reader, machine: &mut Machine, cpu: &Cpu) -> Checked {
    let mnemonic = text.word();
    if let b"vzeroupper" = mnemonic {
        machine.forget_vectors();
        return if cpu.has_avx2 { Ok(()) } else { Err(UNSUPPORTED) };
    }
    text.byte(b' ')?;
    let piece = machine.layout.piece;
    let registers = vector_registers(mnemonic, piece, cpu);
    let register = |text: &mut Reader| vector_register(text, piece, registers);
    match mnemonic {
        b"prefetcht0" | b"prefetcht1" => _ = address(text, machine)?,
        b"lea" | b"add" => {
            let to = general_register(text)?;
            text.comma()?;
            let pointer = match mnemonic {
                b"lea" => address(text, machine)?,
                _ => machine.pointer(to, text.number()? as i64)?,
            };
            machine.set_pointer(to, pointer);
        }
        b"movups" | b"vmovdqu" | b"vmovdqu64" if text.is_at(b'[') => {
            let to = address(text, machine)?;
            text.comma()?;
            machine.store(to, register(text)?)?;
        }
        b"movups" | b"vmovdqu" | b"vmovdqu64" => {
            let to = register(text)?;
            text.comma()?;
            let sum = match text.is_at(b'[') {
                true => machine.load(address(text, machine)?)?,
                false => machine.vector(register(text)?)?,
            };
            machine.set_vector(to, sum);
        }
        // `xorps` faults on unaligned memory, so only its form with two registers is accepted.
        b"xorps" => {
            let to = register(text)?;
            text.comma()?;
            let sum = machine.xor_vectors(to, register(text)?)?;
            machine.set_vector(to, sum);
        }
        b"vpxor" | b"vpxorq" | b"vpternlogq" => {
            let to = register(text)?;
            text.comma()?;
            let second = register(text)?;
            text.comma()?;
            let mut sum = match text.is_at(b'[') {
                true => machine
                    .sums
                    .xor(machine.vector(second)?, machine.load(address(text, machine)?)?),
                false => machine.xor_vectors(second, register(text)?)?,
            };
            if let b"vpternlogq" = mnemonic {
                // The truth table of a three-way XOR.
                text.exactly(", 0x96")?;
                sum = machine.sums.xor(machine.vector(to)?, sum);
            }
            machine.set_vector(to, sum);
        }
        _ => return Err(UNKNOWN),
    }
    Ok(())
}

/// How many vector registers of `bytes` bytes an instruction can name on `cpu`. That depends on its
/// encoding, which is the legacy one, VEX or EVEX.
fn vector_registers(mnemonic: &[u8], bytes: usize, cpu: &Cpu) -> usize {
    let has_evex = cpu.has_avx512vl || bytes == 64 && cpu.has_avx512;
    match (mnemonic, bytes) {
        (b"movups" | b"xorps", 16) => 16,
        (b"vmovdqu" | b"vpxor", 16 | 32) if cpu.has_avx2 => 16,
        (b"vmovdqu64" | b"vpxorq" | b"vpternlogq", _) if has_evex => 32,
        _ => 0,
    }
}

/// Reads one of the first `registers` vector registers. All registers in a form have `bytes` bytes.
fn vector_register(text: &mut Reader, bytes: usize, registers: usize) -> Checked<usize> {
    match (text.rest, bytes) {
        ([b'x', b'm', b'm', rest @ ..], 16)
        | ([b'y', b'm', b'm', rest @ ..], 32)
        | ([b'z', b'm', b'm', rest @ ..], 64) => text.rest = rest,
        _ => return Err("a register has the wrong width"),
    }
    let number = text.number()?;
    if number < registers { Ok(number) } else { Err(UNSUPPORTED) }
}

fn general_register(text: &mut Reader) -> Checked<usize> {
    Ok(match text.word() {
        b"rax" => 0,
        b"rcx" => 1,
        b"rdx" => 2,
        b"rbx" => 3,
        b"rsi" => 6,
        b"rdi" => 7,
        [b'r', digit @ b'8'..=b'9'] => usize::from(digit - b'0'),
        [b'r', b'1', digit @ b'0'..=b'5'] => 10 + usize::from(digit - b'0'),
        _ => return Err(UNKNOWN),
    })
}

fn address(text: &mut Reader, machine: &Machine) -> Checked<Pointer> {
    text.byte(b'[')?;
    let base = general_register(text)?;
    let sign = if text.is_at(b'-') { -1 } else { 1 };
    text.byte(if sign < 0 { b'-' } else { b'+' })?;
    let offset = sign * text.number()? as i64;
    text.byte(b']')?;
    machine.pointer(base, offset)
}
