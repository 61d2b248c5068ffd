//! Prints one function of an XOR kernel, which consists of an `asm!` block.
//!
//! Written as intrinsics, thousands of XORs take LLVM tens of seconds to compile. LLVM also merges
//! the loads of each word, which undoes the schedule, and an unoptimised build needs a megabyte of
//! stack for the temporaries. Assembly has none of these costs.
//!
//! The text consists of instructions only. Rust guarantees few assembler directives, and users store
//! these kernels and compile them with later versions.

use super::text::Text;
use crate::isa::{CACHE_LINE, Syntax};
use crate::schedule::xor::{Buffer, Cache, Form, Function, Instruction, Operand, PrefetchBase};
use std::fmt::Write;

/// The registers for the input, the output, the partial sums, the next input and the next output.
const INTEL_POINTERS: [&str; 5] = ["rdi", "rsi", "rdx", "rcx", "rax"];
const ARM_POINTERS: [&str; 5] = ["x0", "x1", "x2", "x3", "x4"];
/// Instruction fetch limits these kernels, and AVX-512 has a shorter encoding for an address within
/// 128 vectors of its base register. So these four registers point at equal intervals into the
/// input, and the pointers to the output and the partial sums are moved 128 vectors forward.
const INPUT_BASES: [&str; 4] = ["r8", "r9", "r10", "r11"];

/// Adds `unsafe fn name(input, output, partials, next_input, next_output)`.
pub(super) fn function(
    text: &mut Text,
    name: &str,
    function: &Function<Operand>,
    form: &Form,
    syntax: &Syntax,
) {
    let (width, cache) = (form.register_bytes, form.prefetching.cache);
    let mut assembler = Assembler { syntax, width, cache, lines: String::new() };
    assembler.prologue();
    function.instructions.iter().for_each(|instruction| assembler.instruction(instruction));
    if let Syntax::Intel { epilogue: Some(epilogue), .. } = syntax {
        assembler.line(format_args!("{epilogue}"));
    }
    // A compiler diagnostic quotes the whole `unsafe` block that it is about, and the instructions
    // reveal the key. So they are in a macro outside that block.
    text.lines(&format!("\nmacro_rules! {name}_assembly {{ () => {{ r\""));
    text.verbatim(&assembler.lines);
    text.verbatim("\" }; }\n");
    // The assembly overwrites registers that Windows expects a function to preserve. Declaring the
    // System V convention's clobbers makes the compiler save them there.
    let ([input, output, partials, next_input, next_output], abi) = match syntax {
        Syntax::Intel { .. } => (INTEL_POINTERS, "sysv64"),
        Syntax::Arm => (ARM_POINTERS, "C"),
    };
    let values = [
        ("name", name),
        ("input", input),
        ("output", output),
        ("partials", partials),
        ("next_input", next_input),
        ("next_output", next_output),
        ("abi", abi),
    ];
    text.fill(include_str!("templates/tile.txt"), &values);
}

struct Assembler<'a> {
    syntax: &'a Syntax,
    /// The bytes of a register.
    width: usize,
    cache: Cache,
    lines: String,
}

impl Assembler<'_> {
    fn line(&mut self, line: std::fmt::Arguments<'_>) {
        writeln!(self.lines, "{line}").expect("a string takes any text");
    }

    /// The largest distance from a base register that has the short encoding.
    fn reach(&self) -> usize {
        128 * self.width
    }

    fn prologue(&mut self) {
        if let Syntax::Intel { short_displacements: true, .. } = self.syntax {
            let reach = self.reach();
            for (index, base) in INPUT_BASES.iter().enumerate() {
                self.line(format_args!("lea {base}, [rdi+{}]", (2 * index + 1) * reach));
            }
            self.line(format_args!("add rsi, {reach}\nadd rdx, {reach}"));
        }
    }

    fn register(&self, number: usize) -> String {
        match (self.syntax, self.width) {
            (Syntax::Arm, _) => format!("v{number}.16b"),
            (_, 64) => format!("zmm{number}"),
            (_, 32) => format!("ymm{number}"),
            _ => format!("xmm{number}"),
        }
    }

    /// Returns the text of `operand`. On Arm, this may first add an instruction for its address.
    fn operand(&mut self, operand: Operand) -> String {
        let (buffer, offset) = match operand {
            Operand::Register(number) => return self.register(number),
            Operand::Memory(buffer, offset) => (buffer, offset),
        };
        let base = INTEL_POINTERS[buffer as usize];
        match self.syntax {
            Syntax::Arm => self.arm_address(ARM_POINTERS[buffer as usize], offset, 16),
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
        self.line(format_args!("add x9, {base}, #{}, lsl #12", offset >> 12));
        format!("[x9, #{}]", offset & 0xfff)
    }

    fn instruction(&mut self, instruction: &Instruction<Operand>) {
        match *instruction {
            Instruction::Zero(register) => {
                self.xor(register, register, Operand::Register(register))
            }
            Instruction::Xor(to, a, b) => self.xor(to, a, b),
            Instruction::Load(to, from) => {
                let (register, operand) = (self.register(to), self.operand(from));
                match (self.syntax, from) {
                    (Syntax::Intel { copy, .. }, _) => {
                        self.line(format_args!("{copy} {register}, {operand}"))
                    }
                    (Syntax::Arm, Operand::Register(_)) => {
                        self.line(format_args!("mov {register}, {operand}"))
                    }
                    (Syntax::Arm, Operand::Memory(..)) => {
                        self.line(format_args!("ldr q{to}, {operand}"))
                    }
                }
            }
            Instruction::Xor3(to, second, third) => {
                let (to, second, third) =
                    (self.register(to), self.register(second), self.operand(third));
                self.line(format_args!("vpternlogq {to}, {second}, {third}, 0x96"));
            }
            Instruction::Store(to, from) => {
                let (to, register) = (self.operand(to), self.register(from));
                match self.syntax {
                    Syntax::Intel { copy, .. } => {
                        self.line(format_args!("{copy} {to}, {register}"))
                    }
                    Syntax::Arm => self.line(format_args!("str q{from}, {to}")),
                }
            }
            Instruction::Prefetch(base, line) => self.prefetch(base, CACHE_LINE * line),
        }
    }

    /// Adds `to = a ^ b`.
    fn xor(&mut self, to: usize, a: usize, b: Operand) {
        let (to, a, b) = (self.register(to), self.register(a), self.operand(b));
        match self.syntax {
            // The scheduler makes `a` the same register as `to` for these instruction sets.
            Syntax::Intel { xor, three_operands: false, .. } => {
                self.line(format_args!("{xor} {to}, {b}"))
            }
            Syntax::Intel { xor, .. } => self.line(format_args!("{xor} {to}, {a}, {b}")),
            Syntax::Arm => self.line(format_args!("eor {to}, {a}, {b}")),
        }
    }

    fn prefetch(&mut self, base: PrefetchBase, offset: usize) {
        let pointer = match base {
            PrefetchBase::NextInput => 3,
            PrefetchBase::NextOutput => 4,
        };
        let (intel, arm) = match self.cache {
            Cache::L1 => ("prefetcht0", "pldl1keep"),
            Cache::L2 => ("prefetcht1", "pldl2keep"),
        };
        match self.syntax {
            Syntax::Intel { .. } => {
                self.line(format_args!("{intel} [{}+{offset}]", INTEL_POINTERS[pointer]));
            }
            Syntax::Arm => {
                let address = self.arm_address(ARM_POINTERS[pointer], offset, 8);
                self.line(format_args!("prfm {arm}, {address}"));
            }
        }
    }
}
