"""Times `search_many` against the Rust call that it wraps, on patterns drawn from a store.

    python tools/python/scripts/benchmark.py STORE 50/8 15/1

The package must be a release build of this checkout. It exits with 1 if any ratio passes the goal.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import gramstore

GOAL = 1.2


def rust_program() -> str:
    command = ["cargo", "build", "--release", "--example", "search_many", "--message-format", "json"]
    output = subprocess.run(command, cwd=Path(__file__).parents[1], check=True, stdout=subprocess.PIPE).stdout
    return str(next(path for line in output.splitlines() if (path := json.loads(line).get("executable"))))


def draw(store: gramstore.Store, length: int, k: int, count: int) -> list[str]:
    """Substrings of records from all over the store, each with up to k symbols changed."""
    chance, stride = random.Random(1), max(len(store) // (8 * count), 1)
    records = [record for number, record in enumerate(store) if number % stride == 0 and record.size >= length]
    patterns = []
    for record in chance.choices(records, k=count):
        start = chance.randrange(record.size - length + 1)
        symbols = [symbol if symbol.isprintable() else " " for symbol in record.read(start, start + length)]
        for _ in range(chance.randint(0, k)):
            symbols[chance.randrange(len(symbols))] = chance.choice(symbols)
        patterns.append("".join(symbols))
    return patterns


def compare(
    program: str, path: str, patterns: list[str], k: int, threads: int, rounds: int
) -> tuple[int, float, float]:
    """The rows, and the median seconds of Rust and of Python. They take turns, after a round to warm up."""
    with tempfile.TemporaryDirectory() as folder, gramstore.open(path) as store:
        listing = Path(folder, "patterns")
        listing.write_text("\n".join(patterns), encoding="utf-8")
        command = [program, path, str(listing), str(k), str(threads)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as rust:
            assert rust.stdin and rust.stdout
            theirs, ours = [], []
            for _ in range(1 + rounds):
                print(file=rust.stdin, flush=True)
                rows, seconds = rust.stdout.readline().split()
                theirs.append(float(seconds))
                started = time.perf_counter()
                columns = store.search_many(patterns, k, threads=threads)
                ours.append(time.perf_counter() - started)
                if len(columns["record"]) != int(rows):
                    sys.exit(f"Python found {len(columns['record'])} rows, and Rust {rows}")
                del columns
    return int(rows), median(theirs[1:]), median(ours[1:])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("store", help="a store of text, DNA or protein")
    parser.add_argument("shapes", nargs="+", metavar="LENGTH/K")
    parser.add_argument("--patterns", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    program, worst = rust_program(), 0.0
    print("length/k\trows\tRust ms\tPython ms\tratio")
    for shape in arguments.shapes:
        length, k = map(int, shape.split("/"))
        patterns = draw(gramstore.open(arguments.store), length, k, arguments.patterns)
        rows, rust, python = compare(program, arguments.store, patterns, k, arguments.threads, arguments.rounds)
        print(f"{shape}\t{rows}\t{rust * 1e3:.1f}\t{python * 1e3:.1f}\t{python / rust:.2f}")
        worst = max(worst, python / rust)
    return int(worst > GOAL)


if __name__ == "__main__":
    sys.exit(main())
