"""The signal comes from a Python thread, so these also show that the GIL is free."""

import os
import random
import signal
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from support import letters

import gramstore
from gramstore import _native

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals, pipes and fork")

# Work that ignores the signal runs into this, and the interrupt is raised only afterwards.
TIMEOUT = 20


@contextmanager
def interrupted():
    # A shell starts background jobs with the signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer, started = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)), time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - started < TIMEOUT


def bases(count):
    return random.Random(1).randbytes(count).translate(b"ACGT" * 64)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    data = bases(40_000_000)
    records = (data[at : at + 30_000] for at in range(0, len(data), 30_000))
    return gramstore.from_records(tmp_path_factory.mktemp("large"), records, alphabet="dna", index="none")


@pytest.mark.parametrize(
    "act",
    [
        lambda store, long: next(store.search(long, 10_000, timeout=TIMEOUT)),
        lambda store, long: store.count(long, 10_000, timeout=TIMEOUT),
        lambda store, long: store.search_many([long] * 3, 10_000, timeout=TIMEOUT),
        lambda store, long: next(store.similar(long, top=1, moves=True, timeout=TIMEOUT)),
    ],
    ids=["search", "count", "search_many", "similar"],
)
def test_a_long_scan_with_no_rows_stops(large, act):
    long = letters(2, 30_000)
    with interrupted():
        act(large, long)


def test_a_stop_flag_ends_a_scan_on_its_thread_alone(large):
    flag = _native.StopFlag()
    threading.Timer(0.05, flag.set).start()
    with flag, pytest.raises(gramstore.Error, match="cancelled"):
        large.count(letters(2, 30_000), 10_000, timeout=TIMEOUT)
    assert large.count("ACGT", limit=1) == 1


def test_a_search_for_passages_stops_short_of_its_row(large):
    rows = large.passages(letters(2, 1000), top=1)
    with interrupted():
        next(rows)
    assert list(rows) == []
    with pytest.raises(gramstore.InvalidError):
        _ = rows.stats


def test_a_build_that_waits_for_input_stops_and_leaves_nothing():
    os.mkfifo("pipe")
    with open("pipe", "r+b", buffering=0) as pipe:
        closer = threading.Timer(TIMEOUT, pipe.close)
        closer.start()
        try:
            with interrupted():
                gramstore.build("s", "pipe")
        finally:
            closer.cancel()
    assert not Path("s").exists()


def test_a_commit_stops_and_the_writer_must_roll_back():
    store = gramstore.create("s", alphabet="dna")
    with store.writer() as writer:
        writer.add("large", bases(40_000_000))
        with interrupted():
            writer.commit()
        with pytest.raises(gramstore.InvalidError, match="roll it back"):
            writer.commit()
        writer.rollback()
        writer.add("small", "ACGT")
    assert [record.name for record in store] == ["small"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_searches_afresh():
    store = gramstore.from_records("s", ["a rope"])
    assert store.count("rope") == 1
    begun = store.search("rope")
    time.sleep(0.1)
    if (child := os.fork()) == 0:
        signal.alarm(TIMEOUT)
        status = 1
        try:
            with pytest.raises(RuntimeError, match="fork"):
                next(begun)
            status = int(store.count("rope") != 1)
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0
