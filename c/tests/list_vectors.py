"""Prints the golden vectors of every MAC in one format, for the C and Python programs.

Each line has five fields, separated by tabs: the MAC's name, then its key, nonce and tag in hex,
then the message. The message is a list of runs, separated by spaces. The run `6162*3` is "ababab".
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path

VECTORS = Path(__file__).resolve().parents[2] / "tests" / "vectors"
UMACS = ("umac32", "umac64", "umac96", "umac128")
MAC_COLUMNS = re.compile(r"# (MAC\t)?message bytes\tnonce[^\t]*\ttag")

Vector = tuple[str, str, str, str, str]


def counting_vectors(path: Path) -> Iterator[Vector]:
    """Reads a table whose key is the bytes from 0 on, and whose message has i mod 251 at byte i.

    The last comment names the columns. They are the MAC, unless the file is named after it, and
    then the message's length, the nonce and the tag. Tables with other columns are not about MACs.
    """
    lines = path.read_text().splitlines()
    comments = [line for line in lines if line.startswith("#")]
    if not comments or not MAC_COLUMNS.fullmatch(comments[-1]):
        return
    for line in lines[len(comments) :]:
        name, length, nonce, tag = [path.stem, *line.split("\t")][-4:]
        key = bytes(range(16 if name in UMACS else 32))
        periods, rest = divmod(int(length), 251)
        message = f"{bytes(range(251)).hex()}*{periods} {bytes(range(rest)).hex()}*1"
        yield name, key.hex(), nonce, tag, message


def umac_vectors() -> Iterator[Vector]:
    """Reads the vectors of RFC 4418, and those that reach the polynomials' marker case."""
    for line in (VECTORS / "umac-rfc4418.tsv").read_text().splitlines()[1:]:
        key, nonce, pattern, repeat, *tags = line.split("\t")
        for name, tag in zip(UMACS, tags, strict=True):
            yield name, key, nonce, tag, f"{pattern}*{repeat}"
    for vector in json.loads((VECTORS / "umac-marker.json").read_text()):
        message = " ".join(f"{pattern}*{repeat}" for pattern, repeat in vector["message"])
        for name in UMACS:
            yield name, vector["key_hex"], vector["nonce_hex"], vector[name], message


def main() -> None:
    for vectors in [*map(counting_vectors, sorted(VECTORS.glob("*.tsv"))), umac_vectors()]:
        for vector in vectors:
            print(*vector, sep="\t")


if __name__ == "__main__":
    main()
