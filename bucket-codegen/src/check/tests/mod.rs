//! The checker against right kernels, and against thousands of wrong ones.
//!
//! A mutant that passes must be shown to be harmless by other means: the interpreters here run it
//! on real bytes, and share nothing with the checker.

mod mutants;
mod run_carryless;
mod run_multiply;
mod run_xor;

use super::check;
use crate::{ErrorKind, Family, Kernel, Schedule};
use bucket_reference::family::Model;
use bucket_reference::stream::test_data;
use mutants::{Listing, Random};

/// For each module, and fewer for a long one. `MUTANTS=2000` makes a longer run.
const MUTANTS: usize = 120;

/// What running a module shows. `None` stands for a fault: an address out of bounds, say.
type Behaviour = Option<Outcome>;

#[derive(PartialEq)]
struct Outcome {
    results: Vec<Vec<u8>>,
    /// The lines that the interpreter does not run, which therefore must not change.
    unread: Vec<String>,
}

/// `line` with each number replaced by `#`, and the numbers.
fn shape(line: &str) -> (String, Vec<usize>) {
    let (mut shape, mut numbers) = (Vec::with_capacity(line.len()), Vec::new());
    let mut number = None;
    for &byte in line.as_bytes() {
        if byte.is_ascii_digit() {
            number = Some(number.unwrap_or(0) * 10 + usize::from(byte - b'0'));
            continue;
        }
        if let Some(number) = number.take() {
            numbers.push(number);
            shape.push(b'#');
        }
        shape.push(byte);
    }
    shape.extend(number.map(|_| b'#'));
    numbers.extend(number);
    (String::from_utf8(shape).unwrap(), numbers)
}

struct Case {
    family: Family,
    model: Model,
    material: Vec<u8>,
    is_baked: bool,
}

impl Case {
    fn new(notation: &str, is_baked: bool) -> Self {
        let family: Family = notation.parse().unwrap();
        let model = Model::new(&family.to_string());
        Self { family, material: model.expand(&[7; 32]), model, is_baked }
    }

    fn kernel(&self) -> Kernel {
        let kernel = Kernel::new(self.family.to_string());
        if self.is_baked { kernel.key_material(&self.material) } else { kernel.run_time_key() }
    }

    fn passes(&self, text: &str) -> bool {
        check(text, &self.family, self.is_baked.then_some(&self.material), &[]).is_ok()
    }

    fn is_xor(&self) -> bool {
        Schedule::for_family(&self.family).contains(&Schedule::Method1)
    }

    fn run(&self, module: &str, lines: &[&str]) -> Behaviour {
        let input = test_data(1, self.family.input_bytes());
        match self.is_xor() {
            true => run_xor::run(module, lines, &input),
            false if self.family.name() == "clnh" => {
                run_carryless::run(lines, &self.material, &input)
            }
            false => run_multiply::run(lines, &self.material, &input),
        }
    }

    /// Gives the numbers of mutants refused, and shown to be equivalent.
    fn mutate(&self, kernel: &Kernel, random: &mut Random) -> [usize; 2] {
        let (generated, mut counts) = (kernel.generate().unwrap(), [0; 2]);
        let mutants = std::env::var("MUTANTS").map_or(MUTANTS, |count| count.parse().unwrap());
        for module in generated.report().modules.iter().map(|module| module.name) {
            let listing = Listing::new(generated.source(), module, self.is_xor());
            let place = format!("{module} of {}", self.family);
            assert!(self.passes(&listing.text(&listing.lines())), "{place}");
            let right = self.run(module, &listing.lines()).expect(&place);
            // The interpreters stop at the sums, which are the whole result only in these families.
            if self.is_xor() || self.family.name().ends_with("nh") {
                let input = test_data(1, self.family.input_bytes());
                assert!(right.results[0] == self.model.hash(&self.material, &input), "{place}");
            }
            for _ in 0..mutants / (1 + listing.lines().len() / 400) {
                let mutant = listing.mutant(random);
                let lines = listing.with(&mutant);
                let passes = self.passes(&listing.text(&lines));
                if passes {
                    let is_same = self.run(module, &lines).is_some_and(|outcome| outcome == right);
                    assert!(is_same, "in {place}, this passed: {}", listing.describe(&mutant));
                }
                counts[usize::from(passes)] += 1;
            }
        }
        counts
    }
}

fn report(name: &str, counts: impl Iterator<Item = [usize; 2]>) {
    let [refused, equivalent] = counts.fold([0; 2], |[a, b], [c, d]| [a + c, b + d]);
    println!("{name}: {refused} mutants refused, {equivalent} shown to be equivalent");
    assert!(refused > 1000 && equivalent > 100 && refused > 2 * equivalent);
}

#[test]
fn mutants_of_bucket_cage_and_grid_are_refused_or_equivalent() {
    let mut random = Random(1);
    let cases = [
        ("cage(word_bits = 32, degree = 4)", Schedule::Interleaved),
        ("bucket(word_bits = 64, words = 270, buckets = 32)", Schedule::Interleaved),
        ("bucket(word_bits = 32, words = 20, buckets = 32)", Schedule::Method1),
        ("bucket(word_bits = 512, words = 40, buckets = 40)", Schedule::Method1),
        ("bucket(word_bits = 128, words = 12, buckets = 32)", Schedule::Method2),
        ("bucket(word_bits = 512, words = 30, buckets = 33)", Schedule::Grouped),
        ("bucket(word_bits = 512, words = 260, buckets = 32)", Schedule::Tiled),
        ("cage(word_bits = 256, degree = 5)", Schedule::Sweep),
        ("grid(word_bits = 128, side = 25)", Schedule::Sweep),
    ];
    let counts = cases.map(|(notation, schedule)| {
        let case = Case::new(notation, true);
        case.mutate(&case.kernel().schedule(schedule), &mut random)
    });
    // So many loads of wide words make the portable code a table alone.
    let table = Case::new("bucket(word_bits = 512, words = 2001, buckets = 56)", true);
    let by_table = table.mutate(&table.kernel().portable(), &mut random);
    report("bucket, cage and grid", counts.into_iter().chain([by_table]));
}

#[test]
fn mutants_of_the_multiplying_families_are_refused_or_equivalent() {
    let mut random = Random(2);
    let notations = [
        "nh(words = 38, passes = 2, endian = big)",
        "nh(word_bits = 16, words = 128, passes = 4, stride = 32, signed = true)",
        "nh(words = 280, passes = 4, stride = 2)",
        "nh(words = 136)",
        "nh(word_bits = 64, words = 12, stride = 3, passes = 2, shift = 1)",
        "nh(words = 96, signed = true)",
        "nh(words = 80, stride = 4)",
        "nh(words = 40, passes = 2, stride = 4, shift = 4, endian = big)",
        "nh(word_bits = 16, words = 96, passes = 3, signed = true)",
        "nh(word_bits = 16, words = 64, stride = 4)",
        "mmh(words = 32)",
        "mmh(words = 19, passes = 3)",
        "mmh(words = 9, passes = 2, variant = star)",
        "square(variant = star, element_bits = 32, elements = 9, strong = true)",
        "square(variant = asm, element_bits = 64, elements = 3, strong = true)",
        "square(variant = asm2, elements = 5)",
        "square(variant = c, element_bits = 64, elements = 5)",
        "square(variant = c2, word_bits = 64, elements = 2)",
        "square(variant = e, element_bits = 64, elements = 5)",
    ];
    let counts = notations.into_iter().enumerate().map(|(index, notation)| {
        let case = Case::new(notation, index % 2 == 0);
        case.mutate(&case.kernel(), &mut random)
    });
    report("NH, MMH and Square Hash", counts);
}

#[test]
fn mutants_of_carry_less_nh_are_refused_or_equivalent() {
    let mut random = Random(4);
    let notations = ["clnh(words = 256)", "clnh(words = 48)", "clnh(words = 144, distance = 1)"];
    let counts = notations.into_iter().enumerate().map(|(index, notation)| {
        let case = Case::new(notation, index == 1);
        case.mutate(&case.kernel(), &mut random)
    });
    report("carry-less NH", counts);
}

/// A refusal of a right kernel would stop a user's build. `FAMILIES=2000` makes a longer run.
#[test]
fn right_kernels_pass() {
    let (mut random, mut left) =
        (Random(3), std::env::var("FAMILIES").map_or(60, |count| count.parse().unwrap()));
    while left > 0 {
        let size = 1 + random.below(*[8, 80, 1200].get(left % 3).unwrap());
        let (wide, stride) = (32 << random.below(5), random.pick(&[1, 2, 3, 4, 8, 16, 24, 32, 64]));
        let flags = [0; 2].map(|_| random.pick(&[false, true]));
        let notation = match random.below(9) {
            0 => format!(
                "bucket(word_bits={wide}, words={size}, buckets={})",
                32 + random.below(400)
            ),
            1 => format!(
                "cage(word_bits={wide}, degree={})",
                random.pick(&[4, 5, 6, 8, 9, 10, 12, 14])
            ),
            2 => format!(
                "mmh(words={size}, passes={}, variant={})",
                1 + random.below(3),
                random.pick(&["mmh32", "star"])
            ),
            3 => format!(
                "square(variant={}, word_bits={}, element_bits={}, elements={size}, strong={})",
                random.pick(&["star", "asm", "asm2", "c", "c2", "e"]),
                random.pick(&[32, 32, 64]),
                32 + 32 * random.below(5),
                flags[0]
            ),
            5 => format!("grid(word_bits={wide}, side={})", 25 + 2 * random.below(6)),
            4 => format!("clnh(words={}, distance={})", 16 * size, 1 + random.below(2)),
            _ => format!(
                "nh(word_bits={}, words={}, passes={}, stride={stride}, shift={}, signed={}, endian={})",
                16 << random.below(3),
                (2 * size).next_multiple_of(2 * stride),
                random.pick(&[1, 2, 3, 4, 6, 8, 32]),
                random.pick(&[2 * stride, 2 * stride, stride, 1, 64, 700]),
                flags[0],
                if flags[1] { "big" } else { "little" }
            ),
        };
        let Ok(family) = notation.parse::<Family>() else { continue };
        let kernel = Kernel::new(&notation).seed(&[left as u8; 32]);
        let kernel = match random.below(4) {
            _ if Schedule::for_family(&family).contains(&Schedule::Method1) => {
                kernel.schedule(random.pick(Schedule::for_family(&family)))
            }
            0 => kernel.run_time_key(),
            // Streams of equal bytes must not be mistaken for one another.
            1 => kernel.key_material(&vec![0; family.key_bytes()]),
            2 => kernel.standalone(),
            _ => kernel,
        };
        for module in &kernel.generate().unwrap().report().modules {
            assert!(module.checked.contains("for every input"), "{notation}");
        }
        left -= 1;
    }
}

#[test]
fn a_fault_is_ours_and_shows_nothing_of_the_key() {
    for notation in ["cage(word_bits = 128, degree = 4)", "nh(words = 16)", "square"] {
        let case = Case::new(notation, true);
        let source = case.kernel().source().unwrap();
        let [error, other] = [8, 9].map(|seed| {
            let fault = check(&source, &case.family, Some(&case.model.expand(&[seed; 32])), &[]);
            fault.expect_err("the kernel has another key").into_error(&case.family)
        });
        assert_eq!((error.kind(), error.to_string()), (ErrorKind::Check, other.to_string()));
        for words in [
            "nothing was written",
            "module `portable`",
            "a fault in bucket-codegen",
            "Never send the key",
        ] {
            assert!(error.to_string().contains(words), "{error}");
        }
        assert!(check(&source, &case.family, None, &[]).is_err() && !case.passes(""));
        let has = |name| check(&source, &case.family, Some(&case.material), &[name]).is_ok();
        assert!(has("portable") && !has("other"));
    }
}

/// These would give right sums, and still break the program around them.
#[test]
fn assembly_must_keep_to_its_buffers_registers_and_features() {
    let case = Case::new("cage(word_bits = 128, degree = 4)", true);
    let source = case.kernel().source().unwrap();
    for (module, instructions, reason) in [
        ("sse2", "movups xmm0, [rdi+816]", "outside its buffer"),
        ("sse2", "movups xmm0, [rdi-16]", "outside its buffer"),
        ("sse2", "movups xmm0, [rcx+0]", "outside its buffer"),
        ("sse2", "xorps xmm0, xmm0\nmovups [rax+0], xmm0", "outside its buffer"),
        ("sse2", "movups xmm0, [rdi+8]", "not that of a word"),
        ("sse2", "movups xmm0, [rdi+0]\nmovups [rdi+0], xmm0", "input is written"),
        ("sse2", "movups xmm0, [rsi+0]", "from memory before"),
        ("sse2", "movups xmm0, xmm1", "register is read before"),
        ("sse2", "lea rbx, [rdi+0]", "not declared"),
        ("sse2", "vpxor xmm0, xmm0, xmm0", "module lacks"),
        ("sse2", "vzeroupper", "module lacks"),
        ("avx2", "vpxorq xmm0, xmm0, xmm0", "module lacks"),
        ("avx2", "vpxor xmm16, xmm0, xmm0", "module lacks"),
        ("avx2", ".if 1\nprefetcht1 [rcx+0]\n.endif", "a directive"),
        ("avx512", "vpxorq zmm0, zmm0, zmm0", "wrong width"),
        ("neon", "add x19, x0, #0, lsl #12", "not declared"),
        ("neon", "ldr q0, [x0, #65536]", "does not fit"),
        ("neon", "ldr q0, [x9, #0]", "no pointer"),
        ("neon", ".irp n, 1\n.endr", "a directive"),
    ] {
        let (before, after) = source.split_at(source.find(&format!("mod {module} {{")).unwrap());
        let text =
            before.to_owned() + &after.replacen("r\"\n", &format!("r\"\n{instructions}\n"), 1);
        let fault = check(&text, &case.family, Some(&case.material), &[]).expect_err(instructions);
        assert!(fault.reason.contains(reason), "{instructions}: {fault:?}");
    }
}

/// The checker's own files may name nothing of the stages that it checks.
#[test]
fn the_checker_shares_no_code_with_the_generator() {
    let mut folders = vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src/check")];
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.extend((!path.ends_with("tests")).then_some(path));
                continue;
            }
            let text = std::fs::read_to_string(&path).unwrap();
            for import in text.split("crate::").skip(1) {
                let allowed = ["check", "{Error, ErrorKind}", "primitives::{\""];
                assert!(
                    allowed.iter().any(|start| import.starts_with(start)),
                    "{}",
                    path.display()
                );
            }
        }
    }
}
