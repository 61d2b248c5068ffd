//! RV32IMC. An instruction that is not here stops the check.

use crate::machine::Machine;
use crate::word::{Word, field, signed};

pub const STACK_POINTER: usize = 2;

pub fn step(machine: &mut Machine) {
    let low = machine.fetch(machine.pc);
    machine.pc = if low & 3 == 3 {
        full(machine, low | machine.fetch(machine.pc + 2) << 16)
    } else {
        compressed(machine, low)
    };
    machine.registers[0] = Word::default();
}

/// An immediate that is scattered as (highest bit, lowest bit, place of the lowest).
#[inline(always)]
fn gather(code: u32, pieces: &[(u32, u32, u32)]) -> u32 {
    pieces.iter().fold(0, |sum, &(high, low, place)| sum | field(code, high, low) << place)
}

/// The operation numbered `kind`; `other` makes it a subtraction or an arithmetic shift.
#[inline(always)]
fn arithmetic(kind: u32, other: bool, a: Word, b: Word) -> Word {
    let (inputs, count) = (a.secret | b.secret, b & 31.into());
    match (kind, other) {
        (0, false) => a + b,
        (0, true) => Word::carrying(a.value.wrapping_sub(b.value), inputs),
        (1, _) => a.shifted(count, |bits, count| bits << count),
        (2, _) => Word::flag((a.value as i32) < b.value as i32, inputs),
        (3, _) => Word::flag(a.value < b.value, inputs),
        (4, _) => a ^ b,
        (5, false) => a.shifted(count, |bits, count| bits >> count),
        (5, true) => a.shifted(count, |bits, count| (bits as i32 >> count) as u32),
        (6, _) => a | b,
        _ => a & b,
    }
}

fn multiply(machine: &mut Machine, kind: u32, a: Word, b: Word) -> Word {
    let inputs = a.secret | b.secret;
    let extend =
        |word: Word, sign| if sign { i128::from(word.value as i32) } else { word.value.into() };
    if kind == 0 {
        return Word::carrying(a.value.wrapping_mul(b.value), inputs);
    } else if kind < 4 {
        return Word::mixing(((extend(a, kind < 3) * extend(b, kind == 1)) >> 32) as u32, inputs);
    }
    machine.reveal(a ^ b, "division");
    let (a, b) = (extend(a, kind & 1 == 0), extend(b, kind & 1 == 0));
    let result =
        if kind < 6 { a.checked_div(b).unwrap_or(-1) } else { a.checked_rem(b).unwrap_or(a) };
    Word::mixing(result as u32, inputs)
}

/// Runs a 32-bit instruction, and returns the address of the next.
#[inline(always)]
fn full(machine: &mut Machine, code: u32) -> u32 {
    let (pc, kind) = (machine.pc, field(code, 14, 12));
    let [a, b] = [15, 20].map(|low| machine.registers[field(code, low + 4, low) as usize]);
    let (immediate, other) = (Word::from(signed(code >> 20, 12)), code >> 30 & 1 == 1);
    let mut next = pc + 4;
    machine.registers[field(code, 11, 7) as usize] = match code & 0x7f {
        0x03 => {
            let (word, width) = (machine.load(a + immediate, 1 << (kind & 3)), 8 << (kind & 3));
            if kind < 4 { word.moved(|bits| signed(bits, width)) } else { word }
        }
        0x0f => return next,
        0x13 => arithmetic(kind, other && kind == 5, a, immediate),
        0x17 => pc.wrapping_add(code & !0xfff).into(),
        0x23 => {
            let offset = signed(gather(code, &[(31, 25, 5), (11, 7, 0)]), 12);
            machine.store(a + offset.into(), 1 << kind, b);
            return next;
        }
        0x33 if code >> 25 == 1 => multiply(machine, kind, a, b),
        0x33 if code >> 25 & !0x20 == 0 => arithmetic(kind, other, a, b),
        0x37 => (code & !0xfff).into(),
        0x63 => {
            let truth =
                if kind < 2 { (a ^ b).is_zero() } else { arithmetic(kind / 2, false, a, b) };
            let offset = gather(code, &[(31, 31, 12), (30, 25, 5), (11, 8, 1), (7, 7, 11)]);
            let taken = machine.reveal(truth, "branch") != kind & 1;
            return if taken { pc.wrapping_add(signed(offset, 13)) } else { next };
        }
        0x67 => {
            next = machine.reveal(a + immediate, "branch") & !1;
            (pc + 4).into()
        }
        0x6f => {
            let offset = gather(code, &[(31, 31, 20), (30, 21, 1), (20, 20, 11), (19, 12, 12)]);
            next = pc.wrapping_add(signed(offset, 21));
            (pc + 4).into()
        }
        _ => panic!("unknown instruction {code:08x} at {pc:x}"),
    };
    next
}

/// Runs a 16-bit instruction, and returns the address of the next.
#[inline(always)]
fn compressed(machine: &mut Machine, code: u32) -> u32 {
    let (pc, x) = (machine.pc, &mut machine.registers);
    let (first, second) = (field(code, 11, 7) as usize, field(code, 6, 2) as usize);
    let (high, low, stack) = (8 + first % 8, 8 + second % 8, x[STACK_POINTER]);
    let immediate = signed(gather(code, &[(12, 12, 5), (6, 2, 0)]), 6);
    let offset = |pieces: &[_]| Word::from(gather(code, pieces));
    let member = x[high] + offset(&[(12, 10, 3), (6, 6, 2), (5, 5, 6)]);
    match (code & 3, code >> 13) {
        (0, 0) if code != 0 => {
            x[low] = stack + offset(&[(12, 11, 4), (10, 7, 6), (6, 6, 2), (5, 5, 3)])
        }
        (0, 2) => machine.registers[low] = machine.load(member, 4),
        (0, 6) => machine.store(member, 4, machine.registers[low]),
        (1, 0) => x[first] = x[first] + immediate.into(),
        (1, kind @ (1 | 5)) => {
            x[usize::from(kind == 1)] = (pc + 2).into();
            let upper = gather(code, &[(12, 12, 11), (11, 11, 4), (10, 9, 8), (8, 8, 10)]);
            let lower = gather(code, &[(7, 7, 6), (6, 6, 7), (5, 3, 1), (2, 2, 5)]);
            return pc.wrapping_add(signed(upper | lower, 12));
        }
        (1, 2) => x[first] = immediate.into(),
        (1, 3) if first == STACK_POINTER => {
            let step = gather(code, &[(12, 12, 9), (6, 6, 4), (5, 5, 6), (4, 3, 7), (2, 2, 5)]);
            x[first] = stack + signed(step, 10).into();
        }
        (1, 3) => x[first] = (immediate << 12).into(),
        (1, 4) => {
            x[high] = match (field(code, 11, 10), field(code, 6, 5)) {
                (shift @ (0 | 1), _) => arithmetic(5, shift == 1, x[high], immediate.into()),
                (2, _) => x[high] & immediate.into(),
                (_, kind) => arithmetic([0, 4, 6, 7][kind as usize], true, x[high], x[low]),
            }
        }
        (1, kind @ (6 | 7)) => {
            let step = gather(code, &[(12, 12, 8), (11, 10, 3), (6, 5, 6), (4, 3, 1), (2, 2, 5)]);
            if machine.reveal(machine.registers[high].is_zero(), "branch") != kind & 1 {
                return pc.wrapping_add(signed(step, 9));
            }
        }
        (2, 0) => x[first] = arithmetic(1, false, x[first], immediate.into()),
        (2, 2) => {
            let address = stack + offset(&[(12, 12, 5), (6, 4, 2), (3, 2, 6)]);
            machine.registers[first] = machine.load(address, 4);
        }
        (2, 4) if second == 0 && first != 0 => {
            let target = x[first];
            x[field(code, 12, 12) as usize] = (pc + 2).into();
            return machine.reveal(target, "branch");
        }
        (2, 4) if second != 0 => {
            x[first] = if code >> 12 & 1 == 1 { x[first] + x[second] } else { x[second] }
        }
        (2, 6) => {
            machine.store(stack + offset(&[(12, 9, 2), (8, 7, 6)]), 4, machine.registers[second])
        }
        _ => panic!("unknown instruction {code:04x} at {pc:x}"),
    }
    pc + 2
}
