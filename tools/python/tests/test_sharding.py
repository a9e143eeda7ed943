"""Shards hold the records of a single store, under the same names and in the same order."""

import gzip
import os
import warnings
from pathlib import Path

import pytest
from support import contents, letters

import gramstore
import gramstore.dask
from gramstore.dask import _parts

LINES = "".join(f"\ufeff{letters(n, n % 40, 'abé中 ')}\n" if n % 5 else "\n" for n in range(1, 120))
FASTA = "".join(f">{f'r{n} about' if n % 7 else ''}\n{letters(n, 30)}\n{letters(-n, n % 9)}\n" for n in range(60))
FASTQ = "".join(f"@r{n}\n{letters(n, 20)}\n+\n{'@+'[n % 2]}{letters(n, 19, '@+I')}\n" for n in range(60))
WRAPPED = "".join(f"@r{n}\nACGT\nACGT\n+\n@III\n+III\n" for n in range(60))
LATIN = "".join(f"ligne {n}: déjà vu à la fenêtre\n" for n in range(90))


def build_both(client, inputs, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", gramstore.InputWarning)
        single = gramstore.build("single", inputs, **options)
        caught.clear()
        shards = gramstore.dask.build("set", inputs, client=client, shards=5, **options)
    assert [record for path in shards.stores for record in contents(gramstore.open(path))] == contents(single)
    assert (shards.alphabet, len(shards)) == (single.info().alphabet, len(single))
    return shards, "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("name", "data", "options"),
    [
        ("lines.txt", LINES.encode(), {}),
        ("crlf.txt", LINES.replace("\n", "\r\n").replace("ab", "a\rb").encode()[:-2], {"normalize": False}),
        ("magic.txt", b"plain\n" + b"%PDF-1.4\n\x1f\x8b\0\0\n" * 200, {"alphabet": "bytes"}),
        ("quoted.txt", ("To whom it may concern:\n" + FASTA).encode(), {}),
        ("latin.txt", LATIN.encode("latin1"), {"encoding": "latin1"}),
        ("stray.txt", LATIN.encode("latin1"), {"encoding": "utf-8"}),
        ("genes.fa", FASTA.encode(), {}),
        ("mixed.fa", FASTA.replace("A\n", "A\r").replace("C\n", "C\r\n").encode(), {}),
        ("reads.fq", FASTQ.encode(), {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_file_is_cut_between_records(client, name, data, options):
    Path(name).write_bytes(data)
    assert len(build_both(client, name, **options)[0].stores) == 5


@pytest.mark.parametrize(
    ("name", "data", "options"),
    [
        ("genes.fa.gz", gzip.compress(FASTA.encode()), {}),
        ("wrapped.fq", WRAPPED.encode(), {}),
        ("wide.txt", LATIN.encode("utf-16"), {}),
        ("latin.txt", LATIN.encode("latin1"), {}),
        ("mac.txt", LATIN.replace("\n", "\r").encode(), {}),
        ("whole.txt", LATIN.encode(), {"records": "file"}),
        ("table.csv", b"name\n" + b'"two\nlines"\n' * 50, {"text_field": "name"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_cut_stays_whole_with_a_warning(client, name, data, options):
    Path(name).write_bytes(data)
    shards, said = build_both(client, name, **options)
    assert len(shards.stores) == 1
    assert f"{name}: all of it goes into one shard" in said


def test_a_directory_is_spread_and_has_one_alphabet(client):
    Path("in").mkdir()
    for n in range(12):
        Path(f"in/{n:02}.fa").write_text(f">p{n}\n{letters(n, 99, 'ACGT' if n < 3 else 'EFILPQ')}\n")
    Path("in/empty.fa").touch()
    Path("in/image.png").write_bytes(bytes(range(32)))
    shards, said = build_both(client, "in")
    assert (shards.alphabet, len(shards.stores)) == ("protein", 5)
    assert "in/image.png: skipped: binary" in said


def test_no_input_makes_a_set_that_still_checks_queries(client):
    shards, _ = build_both(client, [])
    assert shards.search("rope") == []
    with pytest.raises(gramstore.InvalidError):
        shards.search("")


def test_a_fault_in_a_part_is_told_by_its_line_and_leaves_nothing(client):
    Path("bad.fa").write_text(FASTA + ">last\nAC7\n")
    with pytest.raises(gramstore.InputError, match=r"^bad\.fa:182:"):
        gramstore.dask.build("set", "bad.fa", client=client, shards=2, alphabet="dna")
    assert not Path("set/shards.json").exists()


def test_blocks_may_end_anywhere(monkeypatch):
    data = "é>\r\n>中\rA\n\r\n".encode() * 3
    Path("f").write_bytes(data)
    part = _parts.Part("f", "f", True, _parts.stamp_of(os.stat("f")), 0, len(data), format="fasta")
    for block in range(1, 9):
        monkeypatch.setattr(_parts, "_BLOCK", block)
        assert _parts.count_lines(part) == (12, True)
        assert _parts.find_cut("f", "fasta", 6, len(data)) == data.index(b"\n>", 5) + 1
    Path("f").write_bytes(data + b"more")
    with pytest.raises(gramstore.InputError, match="changed"):
        _parts.count_lines(part)


def test_zstd_that_starts_with_a_skippable_frame_stays_whole(client):
    text = LATIN.encode()
    skippable = b"\x5a\x2a\x4d\x18" + (4).to_bytes(4, "little") + b"skip"
    header = b"\x28\xb5\x2f\xfd\x60" + (len(text) - 256).to_bytes(2, "little")
    raw_block = (len(text) << 3 | 1).to_bytes(3, "little") + text
    Path("lines.zst").write_bytes(skippable + header + raw_block)
    shards, said = build_both(client, "lines.zst", alphabet="bytes")
    assert (len(shards.stores), len(shards)) == (1, 90)
    assert "lines.zst: all of it goes into one shard" in said
