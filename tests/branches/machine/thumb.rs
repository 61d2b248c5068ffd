//! ARMv6-M. An instruction that is not here stops the check.

use crate::machine::Machine;
use crate::word::{Word, field, signed};

pub const STACK_POINTER: usize = 13;
const LINK: usize = 14;
const PC: usize = 15;
/// The flags, as 0 or 1 in the registers that this CPU lacks.
const NEGATIVE: usize = 16;
const ZERO: usize = 17;
const CARRY: usize = 18;
const OVERFLOW: usize = 19;

type Registers = [Word; 32];

#[inline(always)]
fn test(r: &mut Registers, result: Word) -> Word {
    (r[NEGATIVE], r[ZERO]) = (result.bit(31), result.is_zero());
    result
}

#[inline(always)]
fn add(r: &mut Registers, a: Word, b: Word, carry: Word) -> Word {
    let (sum, inputs) = (a + b + carry, a.secret | b.secret | carry.secret);
    let wide = u64::from(a.value) + u64::from(b.value) + u64::from(carry.value);
    r[CARRY] = Word::flag(wide >> 32 == 1, inputs);
    r[OVERFLOW] = Word::flag(((a.value ^ sum.value) & (b.value ^ sum.value)) >> 31 == 1, inputs);
    test(r, sum)
}

#[inline(always)]
fn subtract(r: &mut Registers, a: Word, b: Word) -> Word {
    add(r, a, !b, 1.into())
}

/// Kinds 0 to 3 are left, right, arithmetic and rotating.
#[inline(always)]
fn shift(r: &mut Registers, kind: u32, word: Word, count: Word) -> Word {
    let operation = |bits: u32, count| match kind {
        0 => bits.checked_shl(count).unwrap_or(0),
        1 => bits.checked_shr(count).unwrap_or(0),
        2 => (bits as i32 >> count.min(31)) as u32,
        _ => bits.rotate_right(count),
    };
    let count = count & 0xff.into();
    if count.value != 0 {
        let all_but_one = word.shifted(count, |bits, count| operation(bits, count - 1));
        r[CARRY] = all_but_one.bit(if kind == 0 { 31 } else { 0 });
    }
    r[CARRY].secret |= u32::from(count.secret != 0);
    test(r, word.shifted(count, operation))
}

/// An operation on two registers; returns what the first then holds.
#[inline(always)]
fn operate(r: &mut Registers, kind: u32, a: Word, b: Word) -> Word {
    let result = match kind {
        0 | 8 => test(r, a & b),
        1 => test(r, a ^ b),
        2..=4 => shift(r, kind - 2, a, b),
        5 => add(r, a, b, r[CARRY]),
        6 => add(r, a, !b, r[CARRY]),
        7 => shift(r, 3, a, b),
        9 => subtract(r, 0.into(), b),
        10 => subtract(r, a, b),
        11 => add(r, a, b, 0.into()),
        12 => test(r, a | b),
        13 => test(r, Word::carrying(a.value.wrapping_mul(b.value), a.secret | b.secret)),
        14 => test(r, a & !b),
        _ => test(r, !b),
    };
    if matches!(kind, 8 | 10 | 11) { a } else { result }
}

fn holds(r: &Registers, condition: u32) -> Word {
    let not = |flag: Word| flag ^ 1.into();
    let at_least = not(r[NEGATIVE] ^ r[OVERFLOW]);
    let truths = [
        r[ZERO],
        r[CARRY],
        r[NEGATIVE],
        r[OVERFLOW],
        r[CARRY] & not(r[ZERO]),
        at_least,
        at_least & not(r[ZERO]),
    ];
    truths[condition as usize / 2] ^ (condition & 1).into()
}

#[inline(always)]
fn transfer(machine: &mut Machine, load: bool, register: usize, address: Word, bytes: u32) {
    if load {
        machine.registers[register] = machine.load(address, bytes);
    } else {
        machine.store(address, bytes, machine.registers[register]);
    }
}

/// Moves the registers in `list` to or from consecutive words, and returns the address after them.
fn transfer_all(machine: &mut Machine, load: bool, list: u32, mut address: Word) -> Word {
    for register in (0..16).filter(|register| list >> register & 1 == 1) {
        transfer(machine, load, register, address, 4);
        address = address + 4.into();
    }
    address
}

pub fn step(machine: &mut Machine) {
    machine.registers[PC] = (machine.pc + 4).into();
    machine.pc = match run(machine, machine.fetch(machine.pc)) {
        Some(target) => machine.reveal(target, "branch") & !1,
        None => machine.pc + 2,
    };
}

/// Returns where the instruction jumps, if it does.
#[inline(always)]
fn run(machine: &mut Machine, code: u32) -> Option<Word> {
    let (pc, r) = (machine.pc, &mut machine.registers);
    let [low, middle, third, high] = [0, 3, 6, 8].map(|at| field(code, at + 2, at) as usize);
    let (five, eight, load) = (field(code, 10, 6), code & 0xff, code >> 11 & 1 == 1);
    let (stack, literals) = (r[STACK_POINTER], Word::from((pc + 4) & !3));
    let relative = |offset, width| Some((pc + 4).wrapping_add(signed(offset, width) << 1).into());
    match code >> 8 {
        0x00..=0x07 => r[low] = shift(r, 0, r[middle], five.into()),
        0x08..=0x17 => r[low] = shift(r, code >> 11, r[middle], ((five + 31) % 32 + 1).into()),
        0x18..=0x1f => {
            let other = if code >> 10 & 1 == 1 { (third as u32).into() } else { r[third] };
            r[low] = if code >> 9 & 1 == 1 {
                subtract(r, r[middle], other)
            } else {
                add(r, r[middle], other, 0.into())
            };
        }
        0x20..=0x27 => r[high] = test(r, eight.into()),
        0x28..=0x2f => _ = subtract(r, r[high], eight.into()),
        0x30..=0x37 => r[high] = add(r, r[high], eight.into(), 0.into()),
        0x38..=0x3f => r[high] = subtract(r, r[high], eight.into()),
        0x40..=0x43 => r[low] = operate(r, field(code, 9, 6), r[low], r[middle]),
        kind @ 0x44..=0x47 => {
            let (first, second) =
                (low + 8 * field(code, 7, 7) as usize, r[field(code, 6, 3) as usize]);
            match kind {
                0x44 => r[first] = r[first] + second,
                0x45 => _ = subtract(r, r[first], second),
                0x46 => r[first] = second,
                _ if first < 8 => return Some(second),
                _ => {
                    r[LINK] = (pc + 3).into();
                    return Some(second);
                }
            }
            return (first == PC && kind != 0x45).then_some(r[PC]);
        }
        0x48..=0x4f => transfer(machine, true, high, literals + (4 * eight).into(), 4),
        0x50..=0x5f => {
            let (kind, address) = (field(code, 11, 9), r[middle] + r[third]);
            let bytes = [4, 2, 1, 1, 4, 2, 1, 2][kind as usize];
            transfer(machine, kind >= 3, low, address, bytes);
            if kind & 3 == 3 {
                machine.registers[low] =
                    machine.registers[low].moved(|bits| signed(bits, 8 * bytes));
            }
        }
        0x60..=0x8f => {
            let bytes = [4, 1, 2][(code >> 12) as usize - 6];
            let address = r[middle] + (five * bytes).into();
            transfer(machine, load, low, address, bytes);
        }
        0x90..=0x9f => transfer(machine, load, high, stack + (4 * eight).into(), 4),
        0xa0..=0xaf => r[high] = if load { stack } else { literals } + (4 * eight).into(),
        0xb0 if eight < 0x80 => r[STACK_POINTER] = stack + (4 * eight).into(),
        0xb0 => r[STACK_POINTER] = stack + (4 * (eight - 0x80)).wrapping_neg().into(),
        0xb2 | 0xba => {
            r[low] = r[middle].moved(|bits| match (load, third & 3) {
                (false, 0) => signed(bits, 16),
                (false, 1) => signed(bits, 8),
                (false, 2) => bits & 0xffff,
                (false, _) => bits & 0xff,
                (true, 0) => bits.swap_bytes(),
                (true, 1) => bits.swap_bytes().rotate_left(16),
                (true, _) => signed(bits.swap_bytes() >> 16, 16),
            })
        }
        0xb4 | 0xb5 => {
            let list = eight | field(code, 8, 8) << LINK;
            let below = stack + (4 * list.count_ones()).wrapping_neg().into();
            r[STACK_POINTER] = below;
            transfer_all(machine, false, list, below);
        }
        0xbc | 0xbd => {
            let list = eight | field(code, 8, 8) << PC;
            machine.registers[STACK_POINTER] = transfer_all(machine, true, list, stack);
            return (list >> PC == 1).then_some(machine.registers[PC]);
        }
        0xbf if eight == 0 => {}
        0xc0..=0xcf => {
            let end = transfer_all(machine, load, eight, machine.registers[high]);
            if !load || eight >> high & 1 == 0 {
                machine.registers[high] = end;
            }
        }
        0xd0..=0xdd => {
            let truth = holds(r, field(code, 11, 8));
            return relative(eight, 8).filter(|_| machine.reveal(truth, "branch") == 1);
        }
        0xe0..=0xe7 => return relative(code, 11),
        0xf0..=0xf7 => {
            let second = machine.fetch(pc + 2);
            if second >> 14 == 3 {
                // The two J bits only matter beyond 4 MiB.
                machine.registers[LINK] = (pc + 5).into();
                return relative(field(code, 10, 0) << 11 | field(second, 10, 0), 22);
            }
            assert_eq!((code, second), (0xf3bf, 0x8f5f), "not a barrier at {pc:x}");
            return Some((pc + 4).into());
        }
        _ => panic!("unknown instruction {code:04x} at {pc:x}"),
    }
    None
}
