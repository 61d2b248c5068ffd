//! The AArch64 instructions that a tile may use.

use super::cpu::UNKNOWN;
use super::machine::{Machine, Pointer};
use crate::check::Checked;
use crate::check::reader::Reader;

/// What the `asm!` block must declare.
pub(super) const OPERANDS: &str = r#"in("x0") input, in("x1") output, in("x2") partials, in("x3") next_input, in("x4") next_output, clobber_abi("C"),"#;
/// The registers of those five arguments.
pub(super) const ARGUMENTS: [usize; 5] = [0, 1, 2, 3, 4];
/// The general registers that `clobber_abi("C")` lets a tile write on every system, as a bit mask:
/// x0 to x17. It also lets a tile write every vector register.
pub(super) const CLOBBERED: u32 = (1 << 18) - 1;

/// An immediate has 12 bits.
const IMMEDIATES: usize = 4096;

/// Runs the instruction at the start of `text`.
pub(super) fn run(text: &mut Reader, machine: &mut Machine) -> Checked {
    let mnemonic = text.word();
    text.byte(b' ')?;
    match mnemonic {
        b"ldr" | b"str" => {
            let vector = register(text, b'q')?;
            text.comma()?;
            let address = address(text, machine, 16)?;
            match mnemonic {
                b"ldr" => machine.set_vector(vector, machine.load(address)?),
                _ => machine.store(address, vector)?,
            }
        }
        b"mov" | b"eor" => {
            let to = whole_vector(text)?;
            text.comma()?;
            let first = whole_vector(text)?;
            let sum = if let b"mov" = mnemonic {
                machine.vector(first)?
            } else {
                text.comma()?;
                machine.xor_vectors(first, whole_vector(text)?)?
            };
            machine.set_vector(to, sum);
        }
        b"add" => {
            let to = register(text, b'x')?;
            text.comma()?;
            let from = register(text, b'x')?;
            let pages = immediate(text, 1)?;
            text.exactly(", lsl #12")?;
            machine.set_pointer(to, machine.pointer(from, pages << 12)?);
        }
        b"prfm" => {
            text.exactly("pldl1keep, ").or_else(|_| text.exactly("pldl2keep, "))?;
            address(text, machine, 8)?;
        }
        _ => return Err(UNKNOWN),
    }
    Ok(())
}

fn register(text: &mut Reader, letter: u8) -> Checked<usize> {
    text.byte(letter)?;
    match text.number()? {
        31 if letter == b'x' => Err(UNKNOWN),
        number @ ..32 => Ok(number),
        _ => Err(UNKNOWN),
    }
}

/// Reads a whole vector register, such as `v3.16b`.
fn whole_vector(text: &mut Reader) -> Checked<usize> {
    let number = register(text, b'v')?;
    text.exactly(".16b").or(Err("a register has the wrong width"))?;
    Ok(number)
}

fn address(text: &mut Reader, machine: &Machine, scale: usize) -> Checked<Pointer> {
    text.byte(b'[')?;
    let (base, offset) = (register(text, b'x')?, immediate(text, scale)?);
    text.byte(b']')?;
    machine.pointer(base, offset)
}

fn immediate(text: &mut Reader, scale: usize) -> Checked<i64> {
    text.comma()?;
    text.byte(b'#')?;
    match text.number()? {
        number if number % scale == 0 && number / scale < IMMEDIATES => Ok(number as i64),
        _ => Err("an offset does not fit its instruction"),
    }
}
