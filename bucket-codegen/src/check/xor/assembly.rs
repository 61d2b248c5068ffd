//! Checks one tile: it runs the instructions, and reads what the `asm!` block declares to the compiler.

use super::cpu::Cpu;
use super::machine::Machine;
use super::{neon, x86};
use crate::check::reader::Reader;
use crate::check::{Checked, require};
use std::ops::Range;

/// Runs tile `number` on `words`. `text` is just inside the opening quote of its instructions.
pub(super) fn run_tile(
    text: &mut Reader,
    machine: &mut Machine,
    cpu: &Cpu,
    number: usize,
    words: Range<usize>,
) -> Checked {
    machine.enter(words, if cpu.is_arm { neon::ARGUMENTS } else { x86::ARGUMENTS });
    loop {
        text.byte(b'\n')?;
        match text.rest {
            [b'"', ..] => break,
            [b'.', ..] => return Err("the assembly has a directive, which Rust may not support"),
            _ if cpu.is_arm => neon::run(text, machine)?,
            _ => x86::run(text, machine, cpu)?,
        }
        machine.instructions += 1;
    }
    text.expect("\" }; }", &[])?;
    text.skip_attributes();
    text.expect(
        "unsafe fn tile$(input: *const u8, output: *mut u8, partials: *mut u8, next_input: *const u8, \
         next_output: *const u8) { unsafe { ::core::arch::asm!( tile$_assembly!(),",
        &[number, number],
    )?;
    let (operands, clobbered) = match cpu.is_arm {
        true => (neon::OPERANDS, neon::CLOBBERED),
        false => (x86::OPERANDS, x86::CLOBBERED),
    };
    text.expect(operands, &[])?;
    require(machine.written_pointers & !clobbered == 0, "a register is written but not declared")?;
    text.expect("options(nostack), ); } }", &[])
}
