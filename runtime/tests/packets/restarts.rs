//! `CounterFile`, and a signer whose process is killed.

use bucket_runtime::macs::Umac64;
use bucket_runtime::packets::{CounterFile, SharedSigner};
use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs, thread};

/// Until a new process has loaded its program, it shares its parent's open files and their locks.
/// So a test that expects a lock to be released must not run while another test starts a process.
fn one_test_at_a_time() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The process that the next test starts and kills. It prints each counter that it signs with.
#[test]
#[ignore = "a_killed_signer_never_repeats_a_counter runs this"]
fn signing_process() {
    let Some(path) = env::var_os("COUNTER_FILE") else { return };
    let [stall_at, stall_after_writing] =
        ["STALL_AT", "STALL_AFTER_WRITING"].map(|name| env::var(name).unwrap().parse().unwrap());
    // Printing fails once the parent has gone, so this process cannot outlive it.
    let print = |line: &str| io::stdout().write_all(format!("\n{line}\n").as_bytes()).unwrap();
    let stall = move || {
        print("stalled");
        _ = io::stdin().read(&mut [0]);
        std::process::exit(1)
    };
    let (mut file, mut calls) = (CounterFile::open(path).unwrap(), 0);
    let first = file.get();
    let store = move |end| {
        calls += 1;
        if calls == stall_at && stall_after_writing == 0 {
            stall();
        }
        file.set(end)?;
        if calls == stall_at {
            stall();
        }
        Ok(())
    };
    let signer = SharedSigner::new(Umac64::new(&[7; 16]), first, 50, store).unwrap();
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                loop {
                    let (nonce, _) = signer.sign(b"packet").unwrap();
                    print(&format!("signed {}.", u64::try_from(nonce).unwrap()));
                }
            });
        }
    });
}

#[test]
fn a_killed_signer_never_repeats_a_counter() {
    let (_turn, folder) = (one_test_at_a_time(), tempfile::tempdir().unwrap());
    let path = folder.path().join("counter");
    CounterFile::create(&path).unwrap();
    let mut used = BTreeSet::new();
    // The process is killed just before or just after one of its writes, or else in full flight.
    let stalls = [(1, 0), (1, 1), (2, 0), (2, 1), (3, 0), (3, 1)].map(|stall| (stall, usize::MAX));
    let in_flight = [1, 49, 50, 51, 120].map(|signed| ((0, 0), signed));
    for ((stall_at, after_writing), signed) in in_flight.into_iter().chain(stalls).chain(in_flight)
    {
        let mut child = Command::new(env::current_exe().unwrap())
            .args(["--ignored", "--exact", "restarts::signing_process"])
            .env("COUNTER_FILE", &path)
            .env("STALL_AT", stall_at.to_string())
            .env("STALL_AFTER_WRITING", after_writing.to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (before, mut is_killed) = (used.len(), false);
        for line in BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap) {
            // A line without its full stop was cut short by the kill.
            if let Some(counter) = line.strip_prefix("signed ").and_then(|n| n.strip_suffix('.')) {
                assert!(used.insert(counter.parse::<u64>().unwrap()), "{counter} was used twice");
            }
            if !is_killed && (line == "stalled" || used.len() - before == signed) {
                assert_eq!(CounterFile::open(&path).unwrap_err().kind(), ErrorKind::WouldBlock);
                child.kill().unwrap();
                is_killed = true;
            }
        }
        assert!(!child.wait().unwrap().success() && is_killed);
        assert!(*used.last().unwrap() < CounterFile::open(&path).unwrap().get());
    }
}

#[test]
fn the_file_has_its_documented_format_and_never_goes_back() {
    let (_turn, folder) = (one_test_at_a_time(), tempfile::tempdir().unwrap());
    let path = folder.path().join("counter");
    assert_eq!(CounterFile::create(&path).unwrap().get(), 0);
    for (counter, line) in [(1234, "00000000000000001234\n"), (u64::MAX, "18446744073709551615\n")]
    {
        let mut file = CounterFile::open(&path).unwrap();
        file.set(counter).unwrap();
        assert_eq!(file.set(counter - 1).unwrap_err().kind(), ErrorKind::InvalidInput);
        assert_eq!(file.get(), counter);
        drop(file);
        assert_eq!(fs::read_to_string(&path).unwrap(), line.repeat(2));
        assert_eq!(CounterFile::open(&path).unwrap().get(), counter);
    }
}

#[test]
fn a_file_is_never_created_by_opening_nor_reset_by_creating_nor_used_twice() {
    let (_turn, folder) = (one_test_at_a_time(), tempfile::tempdir().unwrap());
    let path = folder.path().join("counter");
    let missing = CounterFile::open(&path).unwrap_err();
    assert!(missing.kind() == ErrorKind::NotFound && !path.exists());
    assert!(missing.to_string().contains(path.to_str().unwrap()));

    let mut file = CounterFile::create(&path).unwrap();
    file.set(7).unwrap();
    assert_eq!(CounterFile::open(&path).unwrap_err().kind(), ErrorKind::WouldBlock);
    drop(file);
    assert_eq!(CounterFile::create(&path).unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!(CounterFile::open(&path).unwrap().get(), 7);
}

#[test]
fn a_torn_or_damaged_file_is_refused_and_left_alone() {
    let (_turn, folder) = (one_test_at_a_time(), tempfile::tempdir().unwrap());
    let path = folder.path().join("counter");
    let [old, new] =
        ["00000000000000001900\n", "00000000000000002000\n"].map(|line| line.repeat(2));
    let mut damaged = vec![format!("{new}\n"), "+0000000000000002000\n".repeat(2)];
    damaged.push("18446744073709551616\n".repeat(2));
    for at in 0..new.len() {
        damaged.push(new[..at].into());
        damaged.extend([[&new[..at], &old[at..]].concat(), [&old[..at], &new[at..]].concat()]);
    }
    for contents in damaged.into_iter().filter(|contents| ![&old, &new].contains(&contents)) {
        fs::write(&path, &contents).unwrap();
        assert_eq!(CounterFile::open(&path).unwrap_err().kind(), ErrorKind::InvalidData);
        assert_eq!(fs::read_to_string(&path).unwrap(), contents);
    }
}
