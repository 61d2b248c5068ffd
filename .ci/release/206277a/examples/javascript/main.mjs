// Tags a message with Wide60. src/lib.rs says how to build the module and run this.
import assert from 'node:assert';
import { readFileSync } from 'node:fs';

// In a browser: await WebAssembly.instantiateStreaming(fetch('example_javascript.wasm'))
const { exports } = (await WebAssembly.instantiate(readFileSync(process.argv[2]))).instance;

function write(bytes) {
  // Growing the memory replaces `memory.buffer`, so ask for the address first.
  const address = exports.buffer(bytes.length) >>> 0;
  new Uint8Array(exports.memory.buffer, address, bytes.length).set(bytes);
}

const utf8 = (text) => new TextEncoder().encode(text);

// A real key is 32 secret bytes, such as crypto.getRandomValues(new Uint8Array(32)).
write(utf8('example key: public, never use. '));
assert(exports.set_key());

// Never use a nonce twice under one key. A counter will do.
const nonce = 1n;
write(utf8('Pay Bob 10 euros.'));
const tag = BigInt.asUintN(64, exports.tag(nonce));
console.log(tag.toString(16).padStart(16, '0'));
assert(exports.verify(nonce, tag));

write(utf8('Pay Bob 99 euros.'));
assert(!exports.verify(nonce, tag));
