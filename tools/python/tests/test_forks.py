"""Each of these runs as a program of its own, so that a hang ends and a child's exit is a real one."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import gramstore

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork")

TIMEOUT = 40


def run(script):
    Path("script.py").write_text(script)
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "script.py"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        try:
            output, errors = process.communicate(timeout=TIMEOUT)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            pytest.fail("the program hangs")
    assert (process.returncode, errors) == (0, "")
    return output.split()


EXIT_IN_A_WRITER = """
import os, sys, gramstore

store = gramstore.from_records("s", {"keep": "a rope", "x": "a lantern"})
with store.writer() as writer:
    writer.delete("x")
    writer.add("a", "a ladder")
    writer.delete("a")
    writer.add("new", "a tent")
    writer.delete("nothing")
    if os.fork() == 0:
        try:
            writer.commit()
        except gramstore.InvalidError:
            print("refused")
        sys.exit()
    os.wait()
    try:
        store.writer()
    except gramstore.LockedError:
        print("locked")
"""


def test_a_child_that_exits_inside_a_writer_leaves_the_parents_work_alone():
    assert run(EXIT_IN_A_WRITER) == ["refused", "locked"]
    assert [record.name for record in gramstore.open("s")] == ["keep", "new"]
    assert gramstore.check("s") == []


POOL_AFTER_A_BUILD = """
import multiprocessing, pathlib, warnings, gramstore

warnings.filterwarnings("ignore", "cannot write the ledger")

def build(name):
    return len(gramstore.build(name, "in"))

def sync(name):
    store = gramstore.open(name)
    store.sync("in")
    return len(store)

pathlib.Path("in").mkdir()
pathlib.Path("in/a.txt").write_text("a rope")
build("first")
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(*pool.map(build, ["second", "third"]))
    pathlib.Path("in/b.txt").write_text("a lantern")
    print(*pool.map(sync, ["first", "second"]))
print(sync("first"), sync("third"))
"""


def test_a_pool_builds_and_syncs_after_its_parent_has_built():
    assert run(POOL_AFTER_A_BUILD) == ["1", "1", "2", "2", "2", "2"]


FORK_DURING_SEARCHES = """
import os, random, signal, threading, time, gramstore

text = "".join(random.Random(1).choices("abcdefgé ", k=400_000))
gramstore.from_records("s", {str(n): text[n:] for n in range(3)})
store = gramstore.open("s", cache="1MiB")
snapshot = store.snapshot()
pattern = text[-30:]
expected = list(store.search(pattern, 2))
done = threading.Event()

def agrees():
    searches = [store.search(pattern, 2), snapshot.search(pattern, 2, method="scan")]
    return all(list(rows) == expected for rows in searches)

def search():
    global snapshot
    while not done.is_set():
        snapshot = store.snapshot()
        assert agrees()

def take_snapshots():
    while not done.is_set():
        store.snapshot()

threads = [threading.Thread(target=work) for work in (search, search, take_snapshots)]
for thread in threads:
    thread.start()
children = []
for _ in range(24):
    time.sleep(0.005)
    if (child := os.fork()) == 0:
        signal.alarm(20)
        os._exit(0 if agrees() else 1)
    children.append(child)
done.set()
for thread in threads:
    thread.join()
print(*(os.waitpid(child, 0)[1] for child in children))
"""


def test_a_child_searches_though_other_threads_did_at_the_fork():
    assert run(FORK_DURING_SEARCHES) == ["0"] * 24
