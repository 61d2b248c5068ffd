//! Prints the functions of an XOR kernel, each of which consists of an `asm!` block.
//!
//! Written as intrinsics, thousands of XORs take LLVM tens of seconds to compile. LLVM also merges
//! the loads of each word, which undoes the schedule, and an unoptimised build needs a megabyte of
//! stack for the temporaries. Assembly has none of these costs.
//!
//! The text consists of instructions only. Rust guarantees few assembler directives, and users store
//! these kernels and compile them with later versions.

use super::text::Text;
use crate::isa::{CACHE_LINE, Syntax};
use crate::schedule::xor::Instruction::{self, Load, Prefetch, Store, Xor, Xor3, Zero};
use crate::schedule::xor::{Buffer, Cache, Form, Operand, PrefetchBase};

/// The registers for the input, the output, the partial sums, the next input and the next output.
const INTEL_POINTERS: [&str; 5] = ["rdi", "rsi", "rdx", "rcx", "rax"];
const ARM_POINTERS: [&str; 5] = ["x0", "x1", "x2", "x3", "x4"];
/// Instruction fetch limits these kernels, and AVX-512 has a shorter encoding for an address within
/// 128 vectors of its base register. So these four registers point at equal intervals into the
/// input, and the pointers to the output and the partial sums are moved 128 vectors forward.
const INPUT_BASES: [&str; 4] = ["r8", "r9", "r10", "r11"];

/// Adds `unsafe fn tileN(input, output, partials, next_input, next_output)` for each function.
pub(super) fn functions(text: &mut Text, form: &Form, syntax: &Syntax) {
    let register = |number| match (syntax, form.register_bytes) {
        (Syntax::Arm, _) => format!("v{number}.16b"),
        (_, 64) => format!("zmm{number}"),
        (_, 32) => format!("ymm{number}"),
        _ => format!("xmm{number}"),
    };
    let registers: &[String; 32] = &std::array::from_fn(register);
    // The assembly overwrites registers that Windows expects a function to preserve. Declaring the
    // System V convention's clobbers makes the compiler save them there.
    let (pointers, abi) = match syntax {
        Syntax::Intel { .. } => (INTEL_POINTERS, "sysv64"),
        Syntax::Arm => (ARM_POINTERS, "C"),
    };
    let arguments = ["input", "output", "partials", "next_input", "next_output"];
    for (index, function) in form.functions.iter().enumerate() {
        // A compiler diagnostic quotes the whole `unsafe` block that it is about, and the
        // instructions reveal the key. So they are in a macro outside that block.
        let name = format!("tile{index}");
        text.lines(&format!("\nmacro_rules! {name}_assembly {{ () => {{ r\""));
        Assembler { text, syntax, form, registers, pointers }.body(&function.instructions);
        text.unindented("\" }; }");
        let mut values = vec![("name", &*name), ("abi", abi)];
        values.extend(arguments.into_iter().zip(pointers));
        text.fill(include_str!("templates/tile.txt"), &values);
    }
}

struct Assembler<'a> {
    text: &'a mut Text,
    syntax: &'a Syntax,
    form: &'a Form,
    /// The names of the vector registers.
    registers: &'a [String],
    pointers: [&'a str; 5],
}

impl Assembler<'_> {
    /// The largest distance from a base register that has the short encoding.
    fn reach(&self) -> usize {
        128 * self.form.register_bytes
    }

    fn body(&mut self, instructions: &[Instruction<Operand>]) {
        if let Syntax::Intel { short_displacements: true, .. } = self.syntax {
            let reach = self.reach();
            for (index, base) in INPUT_BASES.iter().enumerate() {
                self.text.unindented(&format!("lea {base}, [rdi+{}]", (2 * index + 1) * reach));
            }
            self.text.unindented(&format!("add rsi, {reach}\nadd rdx, {reach}"));
        }
        for &instruction in instructions {
            let line = self.instruction(instruction);
            self.text.unindented(&line);
        }
        if let Syntax::Intel { epilogue: Some(epilogue), .. } = self.syntax {
            self.text.unindented(epilogue);
        }
    }

    /// Returns the text of `operand`. On Arm, this may first add an instruction for its address.
    fn operand(&mut self, operand: Operand) -> String {
        let (buffer, offset) = match operand {
            Operand::Register(number) => return self.registers[number].clone(),
            Operand::Memory(buffer, offset) => (buffer, offset),
        };
        let base = self.pointers[buffer as usize];
        match self.syntax {
            Syntax::Arm => self.arm_address(base, offset, 16),
            Syntax::Intel { short_displacements: false, .. } => format!("[{base}+{offset}]"),
            Syntax::Intel { .. } => {
                let window = (offset / (2 * self.reach())).min(INPUT_BASES.len() - 1);
                let (base, window) = match buffer {
                    Buffer::Input => (INPUT_BASES[window], window),
                    Buffer::Output | Buffer::Partials => (base, 0),
                };
                format!("[{base}{:+}]", offset as i64 - ((2 * window + 1) * self.reach()) as i64)
            }
        }
    }

    /// An Arm instruction's offset has 12 bits, in units of `scale` bytes. For a larger offset, the
    /// upper bits are first added into x9.
    fn arm_address(&mut self, base: &str, offset: usize, scale: usize) -> String {
        if offset < 4096 * scale {
            return format!("[{base}, #{offset}]");
        }
        self.text.unindented(&format!("add x9, {base}, #{}, lsl #12", offset >> 12));
        format!("[x9, #{}]", offset & 0xfff)
    }

    fn instruction(&mut self, instruction: Instruction<Operand>) -> String {
        use Syntax::{Arm, Intel};
        let names = self.registers;
        match (instruction, self.syntax) {
            (Zero(to), _) => self.instruction(Xor(to, to, Operand::Register(to))),
            (Load(to, from), Intel { copy, .. }) => {
                format!("{copy} {}, {}", names[to], self.operand(from))
            }
            (Load(to, Operand::Register(from)), Arm) => {
                format!("mov {}, {}", names[to], names[from])
            }
            (Load(to, from), Arm) => format!("ldr q{to}, {}", self.operand(from)),
            (Store(to, from), Intel { copy, .. }) => {
                format!("{copy} {}, {}", self.operand(to), names[from])
            }
            (Store(to, from), Arm) => format!("str q{from}, {}", self.operand(to)),
            // The scheduler makes the first source the same register as `to` for these instruction sets.
            (Xor(to, _, b), Intel { xor, three_operands: false, .. }) => {
                format!("{xor} {}, {}", names[to], self.operand(b))
            }
            (Xor(to, a, b), Intel { xor, .. }) => {
                format!("{xor} {}, {}, {}", names[to], names[a], self.operand(b))
            }
            (Xor(to, a, b), Arm) => format!("eor {}, {}, {}", names[to], names[a], self.operand(b)),
            (Xor3(to, a, b), _) => {
                format!("vpternlogq {}, {}, {}, 0x96", names[to], names[a], self.operand(b))
            }
            (Prefetch(base, line), _) => self.prefetch(base, CACHE_LINE * line),
        }
    }

    fn prefetch(&mut self, base: PrefetchBase, offset: usize) -> String {
        let base = match base {
            PrefetchBase::NextInput => self.pointers[3],
            PrefetchBase::NextOutput => self.pointers[4],
        };
        let (intel, arm) = match self.form.prefetching.cache {
            Cache::L1 => ("prefetcht0", "pldl1keep"),
            Cache::L2 => ("prefetcht1", "pldl2keep"),
        };
        match self.syntax {
            Syntax::Intel { .. } => format!("{intel} [{base}+{offset}]"),
            Syntax::Arm => format!("prfm {arm}, {}", self.arm_address(base, offset, 8)),
        }
    }
}
