"""Repeat the cut of the WHO series: python scripts/cut_who.py WHO-COVID-19-global-data.csv OUT"""

import hashlib
import sys
from pathlib import Path

SOURCE_SHA256 = "bd76c907e39245d1d6251fb6ebb295add57fd535dd9343cdd41e106876401363"
COUNTRY_CODES = (b"BY", b"CN", b"IT")


def cut(source: bytes) -> bytes:
    """The header, and the rows of Belarus, China and Italy in 2020, each byte for byte."""
    header, *rows = source.splitlines(keepends=True)
    kept = [row for row in rows if row.startswith(b"2020-") and row.split(b",")[1] in COUNTRY_CODES]
    return b"".join([header, *kept])


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    whole_file = Path(sys.argv[1]).read_bytes()
    if hashlib.sha256(whole_file).hexdigest() != SOURCE_SHA256:
        sys.exit(f"{sys.argv[1]} is not the file that data/README.md names: its checksum differs.")
    Path(sys.argv[2]).write_bytes(cut(whole_file))
