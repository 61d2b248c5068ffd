//! Calls `proofs/Spec.v` through its runner. `proofs/runner/main.ml` describes the protocol.

use bucket_reference::{aes, stream::chacha20_block};
use bucket_runtime::Family;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

pub(crate) struct Specification {
    runner: Child,
    output: BufReader<ChildStdout>,
}

impl Specification {
    pub(crate) fn start() -> Self {
        let path = std::env::var_os("BUCKET_SPEC_RUNNER")
            .expect("set BUCKET_SPEC_RUNNER to the program that `make -C proofs runner` builds");
        // The extracted list functions recurse once for each byte, so they need a large stack.
        let mut runner = Command::new("sh")
            .args(["-c", r#"ulimit -s 262144 && exec "$0""#])
            .arg(path)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(runner.stdout.take().unwrap());
        Self { runner, output }
    }

    /// The result of a `clnh` or `nh` family under the given key material.
    pub(crate) fn hash(&mut self, family: &Family, key: &[u8], input: &[u8]) -> Vec<u8> {
        // The full notation has every parameter, in the order in which the runner takes them.
        let notation = family.to_string();
        let values = notation.split([',', ')']).filter_map(|pair| pair.split(" = ").nth(1));
        let fields: Vec<_> = [family.name()].into_iter().chain(values).collect();
        self.request(&fields.join(" "), &[key, input])
    }

    pub(crate) fn clnh128(&mut self, key: &[u8], nonce: &[u8], message: &[u8]) -> Vec<u8> {
        self.request("clnh128", &[key, nonce, message])
    }

    pub(crate) fn encrypted_clnh(&mut self, key: &[u8], message: &[u8]) -> Vec<u8> {
        self.request("encrypted-clnh", &[key, message])
    }

    /// Sends a request, and serves the runner's calls to AES and ChaCha20 until it has the result.
    fn request(&mut self, name: &str, arguments: &[&[u8]]) -> Vec<u8> {
        let arguments: Vec<_> = arguments.iter().map(hex::encode).collect();
        self.send(format!("{name} {}", arguments.join(" ")));
        let bytes = |text: &str| hex::decode(text).unwrap();
        loop {
            let mut line = String::new();
            self.output.read_line(&mut line).unwrap();
            let answer = match line.trim_end_matches('\n').split(' ').collect::<Vec<_>>()[..] {
                ["result", result] => return bytes(result),
                ["aes", key, block] => aes(&bytes(key), &bytes(block)),
                ["chacha20", key, nonce, count] => {
                    let nonce = u64::from_le_bytes(bytes(nonce).try_into().unwrap());
                    let block = |counter| chacha20_block(&bytes(key), nonce, counter);
                    (0..).flat_map(block).take(count.parse().unwrap()).collect()
                }
                _ => panic!("the runner answered {line:?} to `{name}`"),
            };
            self.send(hex::encode(answer));
        }
    }

    fn send(&mut self, line: String) {
        self.runner.stdin.as_mut().unwrap().write_all((line + "\n").as_bytes()).unwrap();
    }
}

impl Drop for Specification {
    fn drop(&mut self) {
        // `wait` closes the runner's input, which ends it.
        self.runner.wait().unwrap();
    }
}
