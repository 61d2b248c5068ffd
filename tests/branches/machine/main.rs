//! Runs the guest, and fails if a secret bit reaches a branch, an address or a division.
//!
//! A branch is reported whichever way it goes, so rare cases need no input that reaches them.
//! Every result is compared with the reference model, which checks this emulator too.

mod machine;
#[path = "../request.rs"]
mod request;
mod riscv;
mod thumb;
mod word;

use bucket_reference::{family::Model, macs, stream::test_data};
use machine::{MEMORY_BYTES, Machine};
use object::{Architecture, File, Object, ObjectSegment, ObjectSymbol};
use request::{MESSAGE, Request, Request::*};
use std::process::ExitCode;
use std::{env, fs, mem};

const REQUESTS: [Request; 10] =
    [Secret, Argument, Tag, Hash, Clean, Verdict, Leaky, Excused, Panic, Exit];

fn main() -> ExitCode {
    let bytes = fs::read(env::args().nth(1).expect("give the guest's path")).unwrap();
    let program = File::parse(&*bytes).unwrap();
    let (step, stack_pointer): (fn(&mut Machine), _) = match program.architecture() {
        Architecture::Arm => (thumb::step, thumb::STACK_POINTER),
        Architecture::Riscv32 => (riscv::step, riscv::STACK_POINTER),
        other => panic!("there is no emulator for {other:?}"),
    };
    let mut machine = load(&program);
    machine.registers[stack_pointer] = MESSAGE.into();

    let (mut arguments, mut result_is_secret, mut checks, mut failures) = (vec![], false, 0, 0);
    loop {
        while machine.request.is_none() {
            step(&mut machine);
        }
        let [start, length] = machine.port.map(|word| word as usize);
        match REQUESTS[machine.request.take().unwrap() as usize] {
            Secret => machine.secrets[start..][..length].fill(0xff),
            Argument => {
                arguments.push(machine.memory[start..][..length].to_vec());
                result_is_secret = machine.secrets[start..][..length].iter().any(|&bits| bits != 0);
            }
            Exit => break,
            request => {
                let (arguments, leaks) = (mem::take(&mut arguments), mem::take(&mut machine.leaks));
                checks += 1;
                if let Err(fault) =
                    judge(request, &arguments, leaks.values().sum(), result_is_secret)
                {
                    failures += 1;
                    println!("{fault}");
                    for (&(address, channel), count) in leaks.iter().take(4) {
                        println!(
                            "    {count} × {channel} at {address:x} in {}",
                            function(&program, address)
                        );
                    }
                }
            }
        }
    }
    println!("{checks} checks, {failures} failed");
    if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn load(program: &File) -> Machine {
    let mut machine = Machine::new(program.entry() as u32 & !1);
    for segment in program.segments() {
        let data = segment.data().unwrap();
        machine.memory[segment.address() as usize..][..data.len()].copy_from_slice(data);
    }
    let message = MESSAGE as usize..MEMORY_BYTES;
    machine.memory[message.clone()].copy_from_slice(&test_data(1, message.len()));
    machine
}

fn judge(
    request: Request,
    arguments: &[Vec<u8>],
    leaks: usize,
    result_is_secret: bool,
) -> Result<(), String> {
    let text = |index: usize| String::from_utf8_lossy(&arguments[index]);
    let (name, is_right) = match (request, arguments) {
        (Excused, _) => return Ok(()),
        (Panic, _) => panic!("the guest panicked in {}", text(0)),
        (Tag, [_, key, nonce, message, tag]) => (
            format!("{}, {} bytes", text(0), message.len()),
            macs::tag(&text(0), key, nonce, message) == *tag,
        ),
        (Hash, [_, _, seed, input, result]) => {
            (format!("{} {}", text(0), text(1)), Model::new(&text(1)).keyed(seed)(input) == *result)
        }
        _ => (text(0).into_owned(), true),
    };
    let fault = match request {
        _ if !is_right => "the result differs from the model's",
        Leaky if leaks == 0 => "this control's leak went unnoticed",
        Leaky => return Ok(()),
        _ if leaks > usize::from(request == Verdict) => "its timing depends on the key",
        Tag | Hash if !result_is_secret => "the result lost the key's mark",
        _ => return Ok(()),
    };
    Err(format!("{name}: {fault}"))
}

fn function<'a>(program: &'a File, address: u32) -> &'a str {
    let mut symbols = program.symbols();
    let around = symbols
        .find(|symbol| u64::from(address).wrapping_sub(symbol.address() & !1) < symbol.size());
    around.and_then(|symbol| symbol.name().ok()).unwrap_or("?")
}
