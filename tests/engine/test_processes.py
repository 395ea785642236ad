"""Tasks in other processes, by fork and as Windows and macOS start them."""

import multiprocessing
import operator
import os
import signal
import subprocess
import sys

import pytest
from helpers import cli

from riskgis import InputError
from riskgis.engine import processes, workers
from riskgis.engine.processes import in_processes, standing_by

linux = pytest.mark.skipif(sys.platform != "linux", reason="forks")


def test_results_keep_their_order_and_errors_their_kind():
    found = in_processes((operator.truediv, 60, range(1, 41)), 3, ordered=True)
    assert list(found) == [60 / each for each in range(1, 41)]
    with pytest.raises(ZeroDivisionError):
        list(in_processes((operator.truediv, 1, [1, 0, 2]), 2, ordered=False))
    assert not multiprocessing.active_children()


@linux
def test_a_child_that_is_killed_is_noticed():
    plan = (lambda _, number: os.kill(os.getpid(), number), None, [0, signal.SIGKILL, 0])
    with pytest.raises(InputError, match="killed.*cell_size_m"):
        list(in_processes(plan, 2, ordered=False))


@linux
def test_a_sweep_is_the_same_however_it_is_shared(town_file, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_SPAWNING", 0)
    tables = set()
    for start, cores in (("fork", 1), ("fork", 3), ("spawn", 2)):
        monkeypatch.setattr(processes, "START", start)
        monkeypatch.setattr(workers, "cores", lambda cores=cores: cores)
        out = tmp_path / str(cores)
        options = ("--magnitudes", "5:7:0.5", "--set", "uncertainty.samples=20", "--no-maps")
        assert cli("sweep", town_file, "--out", out, *options).exit_code == 0
        names = ("earthquakes.csv", "worst_by_district.csv")
        tables.add(tuple((out / name).read_bytes() for name in names))
    assert len(tables) == 1


@linux
def test_maps_drawn_by_forks_are_those_drawn_in_turn(town_file, tmp_path, monkeypatch):
    some = ["grid", "intensity", "pga", "deaths", "economic_loss"]
    monkeypatch.setattr("riskgis.views.report.page.map_names", lambda _: some)
    found = []
    for cores in (1, 3):
        monkeypatch.setattr(workers, "cores", lambda cores=cores: cores)
        assert cli("run", town_file, "--out", out := tmp_path / str(cores)).exit_code == 0
        found.append({p.name: p.read_bytes() for p in (*out.glob("maps/*"), out / "report.html")})
    assert len(found[0]) == 6 and found[0] == found[1]


BUSY = """
import os, signal, time
from riskgis.engine.processes import in_processes
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
def work(_, task):
    os.write(1, b"busy\\n")
    time.sleep(600)
try:
    list(in_processes((work, None, range(9)), 3, False))
except KeyboardInterrupt:
    pass
"""


@linux
@pytest.mark.parametrize(("send", "name"), [("kill", "SIGKILL"), ("killpg", "SIGINT")])
def test_busy_children_end_quietly_with_their_parent(send, name):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", BUSY], start_new_session=True, **pipes) as parent:
        assert [parent.stdout.readline() for _ in range(3)] == [b"busy\n"] * 3
        getattr(os, send)(parent.pid, getattr(signal, name))
        # The pipes close only when the last child has gone.
        assert parent.communicate(timeout=30) == (b"", b"")


@linux
def test_a_child_that_stands_by_has_its_module_and_passes_errors_on(monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)

    def divide(a, b):
        return a / b, "colorsys" in sys.modules

    with standing_by(divide, "colorsys") as call:
        assert call(1, 4) == (0.25, True) and "colorsys" not in sys.modules
        with pytest.raises(ZeroDivisionError):
            call(1, 0)
    assert not multiprocessing.active_children()
