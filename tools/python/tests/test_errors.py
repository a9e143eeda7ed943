import os
import pickle
import zlib
from pathlib import Path

import pytest
from support import damage, letters

import gramstore
from gramstore import InvalidError, LimitError


@pytest.fixture
def store():
    return gramstore.from_records("s", [letters(1, 20_000)])


def raised(kind, act, match=None):
    """The exception, after a journey such as Dask gives it."""
    with pytest.raises(kind, match=match) as caught:
        act()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (kind, str(caught.value))
    return copy


def test_each_trouble_with_a_store_has_its_exception(store):
    assert raised(gramstore.NotAStoreError, lambda: gramstore.open("none")).path == os.path.abspath("none")
    raised(gramstore.ExistsError, lambda: gramstore.create("s"), "force=True")
    with store.writer():
        raised(gramstore.LockedError, store.writer)
    raised(gramstore.TimedOutError, lambda: list(store.search("ACGT", timeout=0)))
    damage("s")
    error = raised(gramstore.DamagedError, lambda: list(gramstore.open("s").search("ACGT")))
    assert error.path.endswith(".seg")
    assert f"page {error.page}" in str(error)
    raised(gramstore.DamagedError, lambda: gramstore.open("s").search_many(["ACGT"]))
    assert {type(problem) for problem in gramstore.check("s")} == {gramstore.DamagedError}


def test_a_newer_format_is_not_taken_for_damage(store):
    page = bytearray(Path("s/manifest").read_bytes()[:4092])
    page[8] = 99
    Path("s/manifest").write_bytes(page + zlib.crc32(bytes(16) + page).to_bytes(4, "little"))
    raised(gramstore.NewerFormatError, lambda: gramstore.open("s"))


def test_bad_inputs_are_named():
    assert raised(FileNotFoundError, lambda: gramstore.build("s", "none.fa")).filename == "none.fa"
    Path("bad.fa").write_text(">a\nAC\nG7\n")
    assert raised(gramstore.InputError, lambda: gramstore.build("s", "bad.fa"), r"bad\.fa:3").path == "bad.fa"
    raised(InvalidError, lambda: gramstore.build("s", "bad.fa", name_field="x"), "needs text_field=")


@pytest.mark.parametrize(
    ("kind", "message", "act"),
    [
        (InvalidError, "empty", lambda store: store.search("")),
        (InvalidError, "k=-1", lambda store: store.search("AC", -1)),
        (InvalidError, "not both", lambda store: store.search("ACGT", 1, error_rate=0.1)),
        (InvalidError, "choose from", lambda store: store.search("AC", report="all")),
        (InvalidError, "timeout", lambda store: store.search("AC", timeout=-1)),
        (InvalidError, "pattern 'b'", lambda store: store.search_many({"a": "ACGT", "b": "A"}, 1)),
        (InvalidError, "threads", lambda store: store.search_many(["A"], threads=0)),
        (InvalidError, "no size", lambda store: store.writer(memory="lots")),
        (InvalidError, "full or ordered", lambda _: gramstore.create("t", index={"2ti": {"trie": "tall"}})),
        (InvalidError, "closed", lambda store: store.close() or store.search("A")),
        (LimitError, "32000", lambda store: store.search("A" * 32_001)),
        (LimitError, "a name", lambda store: store.writer().add("n" * 65_536, "")),
        (TypeError, "ignorecase", lambda store: store.search("A", ignorecase=True)),
        (TypeError, "^k: ", lambda store: store.search("AC", 0.5)),
        (TypeError, "not int", lambda store: store.search(5)),
        (TypeError, "collection", lambda store: store.search_many("ACGT")),
        (KeyError, "none", lambda store: store["none"]),
    ],
)
def test_bad_arguments_are_refused_at_the_call(store, kind, message, act):
    raised(kind, lambda: act(store), message)
