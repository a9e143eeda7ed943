"""Calls PEPMatch's Rust functions, without the data frames that it builds around them.

index FASTA KMER INDEX
search INDEX KMER PATTERNS MISMATCHES OUTPUT    prints the milliseconds
"""

import sys
import time
from pathlib import Path

from pepmatch._rs import rs_match, rs_preprocess


def search(index: str, kmer: str, patterns: str, mismatches: str, output: str) -> None:
    lines = Path(patterns).read_text().split()
    peptides = [(header[1:], peptide) for header, peptide in zip(lines[::2], lines[1::2], strict=True)]
    started = time.perf_counter()
    names, _, _, proteins, costs, _, starts, _ = rs_match(index, peptides, int(kmer), int(mismatches))
    print((time.perf_counter() - started) * 1e3)
    with open(output, "w") as file:
        for name, protein, start, cost in zip(names, proteins, starts, costs, strict=True):
            # A peptide with no match has a row too.
            if protein is not None:
                print(name, protein, start - 1, cost, sep="\t", file=file)


if sys.argv[1] == "index":
    rs_preprocess(sys.argv[2], int(sys.argv[3]), sys.argv[4])
else:
    search(*sys.argv[2:])
