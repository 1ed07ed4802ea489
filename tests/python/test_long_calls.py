import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pyarrow as pa
import pytest

import flyby

MANY = {"workload": "injection", "objects": 100, "ticks": 1000}
ENDLESS = {"workload": "injection", "objects": 1000, "ticks": 1_000_000}


def wait_for_engine():
    for thread in threading.enumerate():
        if thread.name == "flyby":
            thread.join(60)
            assert not thread.is_alive()


def test_a_reader_gives_the_same_rows_in_batches():
    batches = list(flyby.generate(**MANY, stream=True))
    assert len(batches) > 2
    assert pa.Table.from_batches(batches).equals(flyby.generate(**MANY))


def test_one_call_streams_into_another():
    assert flyby.load("lab:gas", flyby.generate(**MANY, stream=True)).added == 200_000


def test_dropping_a_reader_stops_the_engine():
    reader = flyby.generate(**ENDLESS, stream=True)
    assert len(reader.read_next_batch()) > 0
    del reader
    wait_for_engine()


def test_the_interpreter_exits_with_a_reader_unread():
    code = f"import flyby; reader = flyby.generate(**{ENDLESS}, stream=True)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_ctrl_c_ends_a_join_that_leaves_other_threads_running():
    """This join has minutes of work. The timer could not fire if the engine held the GIL."""
    code = """if True:
        import os, signal, threading, flyby, polars
        source = flyby.Source(flyby.generate("injection", objects=30_000, ticks=2))
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            flyby.join(source, within=1e9, min_duration=1e9, memory="64MB")
        except KeyboardInterrupt:
            print([thread for thread in threading.enumerate() if thread.name == "flyby"])
    """

    def heed_ctrl_c():  # A shell makes its background jobs ignore it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    words = [sys.executable, "-c", code]
    assert subprocess.check_output(words, preexec_fn=heed_ctrl_c, timeout=60) == b"[]\n"


def test_an_exception_from_progress_undoes_a_load(ships):
    flyby.load("lab:ships", ships.slice(0, 10))

    def give_up(stage, fraction):
        raise TimeoutError(stage)

    with pytest.raises(TimeoutError, match="reading"):
        flyby.load("lab:ships", ships.slice(10), progress=give_up)
    assert flyby.load("lab:ships", ships.slice(10), lock_timeout=0).added == len(ships) - 10


def test_a_load_that_spills_prints_nothing_and_leaves_nothing(folder, capfd):
    times = np.random.default_rng(1).permutation(600_000)
    (folder / "spill").mkdir()
    stats = {}
    shuffled = {"id": times % 100, "time": times, "x": times}
    flyby.load("lab:a", shuffled, memory="16MB", temp_dir="spill", stats=stats)
    assert stats["spilled_samples"] > 0
    assert np.array_equal(flyby.export("lab")["x"], np.arange(600_000))
    assert capfd.readouterr() == ("", "")
    assert sorted(os.listdir()) == ["lab", "spill"] and os.listdir("spill") == []
