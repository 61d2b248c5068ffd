"""Calls libbucket_c from Python with ctypes, and checks the golden vectors with it.

usage: python3 c/tests/list_vectors.py | python3 c/examples/verify.py target/release/libbucket_c.so
"""

import sys
import weakref
from ctypes import CDLL, POINTER, Structure, byref, c_char_p, c_int, c_size_t, c_uint64, c_void_p
from ctypes import create_string_buffer as buffer


class BucketError(Exception):
    """A call failed. That includes a tag that does not match."""


class Lengths(Structure):
    _fields_ = (
        ("key_len", c_size_t),
        ("tag_len", c_size_t),
        ("min_nonce_len", c_size_t),
        ("max_nonce_len", c_size_t),
        ("max_message_len", c_uint64),
    )


def load(path: str) -> CDLL:
    """Loads the library, and declares the functions of bucket.h that `Mac` calls."""
    library, data = CDLL(path), (c_char_p, c_size_t)
    library.bucket_mac_lengths.argtypes = [POINTER(Lengths), c_char_p]
    library.bucket_mac_new.argtypes = [POINTER(c_void_p), c_char_p, *data]
    library.bucket_mac_tag.argtypes = [c_void_p, *data, *data, *data]
    library.bucket_mac_verify.argtypes = [c_void_p, *data, *data, *data]
    library.bucket_mac_free.argtypes = [c_void_p]
    library.bucket_mac_free.restype = None
    library.bucket_error_message.argtypes = [c_int]
    library.bucket_error_message.restype = c_char_p
    return library


class Mac:
    """A keyed MAC. Its key is wiped when it is garbage-collected."""

    def __init__(self, library: CDLL, name: str, key: bytes) -> None:
        self._library, self._mac, self.lengths = library, c_void_p(), Lengths()
        self._check(library.bucket_mac_lengths(byref(self.lengths), name.encode()))
        self._check(library.bucket_mac_new(byref(self._mac), name.encode(), key, len(key)))
        weakref.finalize(self, library.bucket_mac_free, self._mac)

    def tag(self, nonce: bytes, message: bytes) -> bytes:
        tag = buffer(self.lengths.tag_len)
        arguments = nonce, len(nonce), message, len(message), tag, len(tag)
        self._check(self._library.bucket_mac_tag(self._mac, *arguments))
        return tag.raw

    def verify(self, nonce: bytes, message: bytes, tag: bytes) -> None:
        """Raises `BucketError` unless `tag` is the tag of `message`."""
        arguments = nonce, len(nonce), message, len(message), tag, len(tag)
        self._check(self._library.bucket_mac_verify(self._mac, *arguments))

    def _check(self, status: int) -> None:
        if status != 0:
            raise BucketError(self._library.bucket_error_message(status).decode())


def main() -> None:
    library, lines = load(sys.argv[1]), sys.stdin.read().splitlines()
    for number, line in enumerate(lines, 1):
        name, *fields, runs = line.split("\t")
        key, nonce, tag = map(bytes.fromhex, fields)
        pairs = (run.split("*") for run in runs.split())
        message = b"".join(bytes.fromhex(pattern) * int(repeat) for pattern, repeat in pairs)

        mac = Mac(library, name, key)
        if mac.tag(nonce, message) != tag:
            sys.exit(f"vector {number}: {name} gave the wrong tag")
        mac.verify(nonce, message, tag)
        try:
            mac.verify(nonce, message, bytes([tag[0] ^ 1]) + tag[1:])
        except BucketError:
            continue
        sys.exit(f"vector {number}: {name} accepted a wrong tag")
    if not lines:
        sys.exit("stdin has no vectors")
    print(len(lines), "vectors passed in Python")


if __name__ == "__main__":
    main()
