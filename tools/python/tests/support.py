import random
from pathlib import Path


def letters(seed, count, alphabet="ACGT"):
    return "".join(random.Random(seed).choices(alphabet, k=count))


def mutated(seed, text, edits, alphabet="ACGT"):
    chance, symbols = random.Random(seed), list(text)
    for _ in range(edits):
        at = chance.randrange(len(symbols))
        symbols[at : at + chance.randint(0, 1)] = chance.choices(alphabet, k=chance.randint(0, 1))
    return "".join(symbols)


def damage(store):
    """Changes a byte in every page of its segments but the last, which is read when it is opened."""
    for segment in Path(store).glob("*.seg"):
        data = bytearray(segment.read_bytes())
        for at in range(100, len(data) - 4096, 4096):
            data[at] ^= 1
        segment.write_bytes(data)


def contents(records):
    return [(record.name, record.description, record.source, record.text) for record in records]


def as_columns(patterns, search):
    rows = [(key, pattern, *row) for key, pattern in patterns for row in search(pattern)]
    names = ["pat_id", "pattern", "record", "start", "end", "cost", "strand", "text", "cigar"]
    return {name: [row[field] for row in rows] for field, name in enumerate(names)}
