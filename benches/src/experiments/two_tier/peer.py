"""Times RapidFuzz's Levenshtein scans on one thread, and prints a line of JSON for each k.

Arguments: a file of records, a file of queries, how many queries to time one by one, and each k.
"""
import json
import sys
import time
from pathlib import Path

import numpy
import rapidfuzz
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein


def lines(path: str) -> list[str]:
    return Path(path).read_bytes().decode().split("\n")


def single(query: str, records: list[str], k: int) -> float:
    start = time.perf_counter()
    process.extract(query, records, scorer=Levenshtein.distance, score_cutoff=k, limit=None)
    return (time.perf_counter() - start) * 1e3


def batch(first: list[str], second: list[str], k: int, axis: int) -> tuple[float, list[int]]:
    """Picking the rows out of the matrix is not timed."""
    start = time.perf_counter()
    matrix = process.cdist(first, second, scorer=Levenshtein.distance, score_cutoff=k, dtype=numpy.uint8, workers=1)
    return (time.perf_counter() - start) * 1e3, numpy.count_nonzero(matrix <= k, axis=axis).tolist()


def main() -> None:
    records, queries = lines(sys.argv[1]), lines(sys.argv[2])
    # Its vectors hold several strings of the first list, so either order may be the faster.
    sample = records[:: max(1, len(records) // 100_000)]
    is_swapped = batch(sample, queries, 1, 0) < batch(queries, sample, 1, 1)
    for k in map(int, sys.argv[4:]):
        singles = [single(query, records, k) for query in queries[: int(sys.argv[3])]]
        total, rows = batch(records, queries, k, 0) if is_swapped else batch(queries, records, k, 1)
        print(json.dumps({"version": rapidfuzz.__version__, "singles": singles, "batch": total, "rows": rows}))


main()
