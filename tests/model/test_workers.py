"""Sharing work among processes."""

import os
import signal
import subprocess
import sys
import time
from itertools import count, islice

import numpy as np
import pytest

from circsense import recover
from circsense.common import workers
from signals import adaptive, heartbeats

# No `__main__` guard, as in a user's script.
SCRIPT = """
import os, time
from circsense.common import workers
workers._START_SECONDS = 0
for pid in workers.mapped(lambda _: time.sleep(0.05) or os.getpid(), range(10_000), 2):
    print(pid, flush=True)
"""


def test_a_little_work_starts_no_process():
    assert set(workers.mapped(lambda _: os.getpid(), range(1000))) == {os.getpid()}


def test_a_batch_is_finished_before_the_next_is_asked_for(monkeypatch):
    monkeypatch.setattr(workers, "_START_SECONDS", 0)
    results, seen_when_asked = [], []

    def batches():
        for batch in (range(40), [], range(40, 41), range(41, 60)):
            seen_when_asked.append(len(results))
            yield batch

    for result in workers.mapped_batches(lambda k: (k, os.getpid()), batches(), 2):
        results.append(result)
    numbers, pids = zip(*results, strict=True)
    assert seen_when_asked == [0, 40, 40, 41] and numbers == tuple(range(60))
    assert pids[-1] != os.getpid()


def test_an_endless_stream_is_read_only_a_little_ahead_and_stays_in_order(monkeypatch):
    monkeypatch.setattr(workers, "_START_SECONDS", 0)
    source = count()
    results = workers.mapped(lambda k: (k, os.getpid()), source, 2)
    numbers, pids = zip(*islice(results, 3000), strict=True)
    results.close()
    assert numbers == tuple(range(3000)) and len(set(pids)) > 1
    assert next(source) < 4500


def test_results_do_not_depend_on_the_number_of_processes(monkeypatch):
    monkeypatch.setattr(workers, "_START_SECONDS", 0)
    design = adaptive()
    rows = design.sample(heartbeats(3072).reshape(-1, 512))
    alone, shared = (recover(design, rows, basis="smooth", jobs=jobs) for jobs in (1, 2))
    assert np.array_equal(alone.x, shared.x)
    assert np.array_equal(alone.estimated_prdn, shared.estimated_prdn)


def running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


@pytest.mark.parametrize(
    "number", [signal.SIGTERM, pytest.param(signal.SIGKILL, marks=pytest.mark.slow)]
)
def test_no_worker_outlives_its_parent(tmp_path, number):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "script.py"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        pids = set()
        while len(pids - {parent.pid}) < 2:
            pids.add(int(parent.stdout.readline()))
        parent.send_signal(number)
    deadline = time.monotonic() + 20
    while any(map(running, pids)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not any(map(running, pids))
