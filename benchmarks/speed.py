"""Times riskgis beside its targets, the last release and OpenQuake. For Linux.

python benchmarks/speed.py [--old PATH] [--oq PATH] [PART ...]

The parts are commands, stages, peer, sweep, doubt, region, ground and scaling; with none, all run.
--old is a checkout of commit d6e177e, which is run in this environment. Without --oq, an `oq` on
the PATH is used. docs/method/performance.md says how to set it up.
"""

import argparse
import compileall
import contextlib
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

HERE = Path(__file__).resolve().parent
NEW = HERE.parent
RISKGIS = Path(sys.executable).with_name("riskgis")
NO_SAMPLES = ("--set", "uncertainty.samples=0")
MUMBAI_M2 = 482e6


def resident_mb(session):
    """The memory of every process of a session, with shared pages counted once."""
    total = 0
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, IndexError):
            if os.getsid(int(process.name)) == session:
                total += int((process / "smaps_rollup").read_text().split("Pss:")[1].split()[0])
    return total * 1024 / 1e6


def timed(*command, repeats=3, **options):
    """The median seconds, and the most MB, of a whole process."""
    seconds, most_mb = [], 0
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as log:
            start = time.perf_counter()
            process = subprocess.Popen(
                list(map(str, command)), stdout=log, stderr=log, start_new_session=True, **options
            )
            for tick in itertools.count(1):
                done, status, usage = os.wait4(process.pid, os.WNOHANG)
                if done:
                    break
                time.sleep(0.005)
                if tick % 200 == 0:
                    most_mb = max(most_mb, resident_mb(process.pid))
            seconds.append(time.perf_counter() - start)
            log.seek(0)
            if status:
                sys.exit(f"{command} failed:\n{log.read()[-3000:]}")
        most_mb = max(most_mb, usage.ru_maxrss * 1024 / 1e6)
    return sorted(seconds)[len(seconds) // 2], most_mb


def show(what, seconds, mb, more=""):
    print(f"{what:58} {seconds:8.3f} s {mb:7,.0f} MB  {more}", flush=True)


def judge(what, value, *, least=None, most=None):
    verdict = ""
    if least or most:
        met = value >= least if least else value <= most
        target = f"at least {least:.3g}" if least else f"at most {most:,.4g}"
        verdict = f"    target {target}: {'met' if met else 'MISSED'}"
    print(f"  {what:56} {value:8.2f}{verdict}", flush=True)


def using(checkout):
    return os.environ | {"PYTHONPATH": str(checkout)}


def command(checkout, *arguments, before=(), repeats=3):
    """Each time in an empty folder, where a sweep has nothing to resume."""
    costs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            options = {"repeats": 1, "cwd": folder, "env": using(checkout)}
            costs.append(timed(*before, RISKGIS, *arguments, **options))
    return sorted(costs)[repeats // 2]


def by_turns(*jobs, turns=5):
    """The median cost of each. They take turns, since the machine's speed drifts."""
    costs = [[each() for each in jobs] for _ in range(turns)]
    return [sorted(each, key=lambda cost: cost[0])[turns // 2] for each in zip(*costs, strict=True)]


def beside_old(what, old, work, most=None):
    """`work` is given a checkout."""
    ours, *theirs = by_turns(*(partial(work, each) for each in (NEW, old) if each))
    show(what, *ours)
    if theirs:
        show("  The release", *theirs[0])
        judge("Share of the release's time", ours[0] / theirs[0][0], most=most)
    return ours


def typed(*arguments):
    return lambda checkout: command(checkout, *arguments, repeats=1)


def job(name, *arguments, checkout=NEW):
    """One of speed_jobs.py, in a process of its own, so that the memory is this job's."""
    with tempfile.TemporaryDirectory() as folder:
        options = {"repeats": 1, "cwd": folder, "env": using(checkout)}
        _, mb = timed(sys.executable, HERE / "speed_jobs.py", name, *arguments, **options)
        found = json.loads(Path(folder, "job.json").read_text())
    stages = "; ".join(f"{stage} {taken:.2f}" for stage, taken in found.get("stages", {}).items())
    return found["seconds"], mb, f"{found['cells']:,} cells. {stages}" if stages else ""


def in_python(name, *arguments):
    return lambda checkout=NEW: job(name, *arguments, checkout=checkout)


def among(jobs, turns=5):
    """The seconds and the MB of each job, by its title."""
    costs = by_turns(*jobs.values(), turns=turns)
    for what, cost in zip(jobs, costs, strict=True):
        show(what, *cost)
    return [cost[0] for cost in costs], [cost[1] for cost in costs]


def commands(options):
    def mumbai(what, *arguments, most=None):
        beside_old(what, options.old, typed("run", "mumbai", *arguments), most)

    show("riskgis --help", *command(NEW, "--help"))
    mumbai("riskgis run mumbai", most=1)
    mumbai("The same, with --no-maps", "--no-maps")
    # What the targets against OpenQuake ask of us: 26 / 35 and 5.7 / 8.
    size = ("--no-maps", "--set", "area.cell_size_m=220")
    mumbai("At 220 m, 1,000 samples, no maps", *size, most=0.74)
    size = ("--no-maps", "--set", "area.cell_size_m=100")
    mumbai("At 100 m, no samples, no maps", *size, *NO_SAMPLES, most=0.71)


def stages(options):
    for cells in (0, 100_000, 1_000_000):
        beside_old("In Python, no samples", options.old, in_python("city", cells, 0))
    beside_old("In Python, another earthquake", options.old, in_python("again"))


def magnitudes(count):
    return "sweep", "mumbai", "--magnitudes", f"5:7:{2 / (count - 1)}", *NO_SAMPLES


def sweep(options):
    beside_old("A sweep of 201 magnitudes, no samples", options.old, typed(*magnitudes(201)), 1 / 3)

    def on_cores(count):
        pinned = ("taskset", "-c", ",".join(map(str, sorted(os.sched_getaffinity(0))[:count])))
        return partial(command, NEW, *magnitudes(2001), before=pinned, repeats=1)

    (one, two), _ = among({"2,001 on one core": on_cores(1), "On two": on_cores(2)}, turns=1)
    judge("Times as fast on two cores as on one", one / two, least=1.5)


def doubt(options):
    (plain, doubted, given, both), _ = among(
        {
            "Sampling with no doubt in the vulnerability": in_python("sampling", 0, 0),
            "With doubt": in_python("sampling", 1, 0),
            "A given shaking, with no doubt": in_python("sampling", 0, 1),
            "A given shaking, with doubt": in_python("sampling", 1, 1),
        }
    )
    judge("Times as long with doubt", doubted / plain, most=1.3)
    judge("The same, for a given shaking", both / given, most=1.3)
    judge("That, over a modelled shaking with no doubt", both / plain, most=1.3)


def region(options):
    what = "An M8 over 100,000 cells of 2 km, 1,000 samples"
    judge("MB", beside_old(what, options.old, in_python("region"), 0.5)[1], most=1000)


def ground(options):
    (uniform, varied), _ = among(
        {
            "Another earthquake on uniform ground": in_python("ground", 0),
            "With a different Vs30 in every cell": in_python("ground", 1),
        }
    )
    judge("Times as long", varied / uniform, most=2)


def scaling(options):
    def tenfold(what, small, large, memory):
        seconds, mb = among({f"Some {what}": small, "Ten times as many": large}, turns=3)
        judge("Times as long", seconds[1] / seconds[0], most=12)
        judge("Times the memory", mb[1] / mb[0], most=memory)

    base = in_python("city", 5000, 1000)
    tenfold("cells", base, in_python("city", 50_000, 1000), 10)
    tenfold("samples", base, in_python("city", 5000, 10_000), 1.1)
    few, many = (partial(typed(*magnitudes(count), "--no-maps"), NEW) for count in (201, 2001))
    tenfold("earthquakes", few, many, 1.1)


def openquake(oq, folder, repeats):
    """Seconds, MB, and the mean of each loss."""
    # CI stops its check for a newer version.
    options = {"cwd": folder, "env": os.environ | {"CI": "1", "OQ_DATADIR": str(folder / "oqdata")}}
    for name in ("exported", "oqdata"):
        (folder / name).mkdir()
    cost = timed(oq, "run", "job.ini", repeats=repeats, **options)
    timed(oq, "export", "aggrisk", "-d", "exported", repeats=1, **options)
    lines = next((folder / "exported").glob("aggrisk*.csv")).read_text().splitlines()
    header, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    shutil.rmtree(folder / "oqdata")
    return *cost, {row[0]: float(row[header.index("loss_value")]) for row in rows}


def peer(options):
    with tempfile.TemporaryDirectory() as scratch:
        beside_openquake(Path(scratch), options.oq)


def beside_openquake(scratch, oq):
    def write(name, cells, samples):
        # Written by another process: a child's peak memory starts from its parent's.
        code = (
            "import pathlib, peer_job; "
            f"print(peer_job.write_job(pathlib.Path({str(scratch / name)!r}), {cells}, {samples}))"
        )
        return scratch / name, int(subprocess.check_output([sys.executable, "-c", code], cwd=HERE))

    if oq:  # its first run compiles
        openquake(oq, write("warm", 200, 10)[0], 1)
        print(
            "OpenQuake",
            subprocess.check_output(
                [oq, "--version"], text=True, env=os.environ | {"CI": "1"}
            ).strip(),
        )
    for cells, samples, least in ((10_000, 1000, 35), (47_000, 0, 8), (47_000, 1000, None)):
        folder, count = write(f"{cells}-{samples}", cells, samples)
        print(
            f"\n{count:,} cells, "
            + (f"{samples:,} correlated samples" if samples else "median shaking")
        )
        same = command(NEW, "run", folder / "scenario.toml", "--no-maps", "--out", folder / "ours")
        size = f"area.cell_size_m={(MUMBAI_M2 / cells) ** 0.5:.1f}"
        settings = ("--set", size, "--set", f"uncertainty.samples={samples}")
        full = command(NEW, "run", "mumbai", "--no-maps", *settings)
        # Its dense covariance of 47,000 sites would take 17 GB, before it is factorised.
        theirs = (
            openquake(oq, folder, 1 if samples else 3) if oq and cells * samples < 2e7 else None
        )
        for what, cost in (
            ("riskgis, the same job", same),
            ("riskgis, the full Mumbai model", full),
        ):
            show(what, *cost, f"{theirs[0] / cost[0]:.1f} times as fast" if theirs else "")
        if theirs:
            show("OpenQuake", *theirs[:2])
            judge("Times as fast, the full Mumbai model", theirs[0] / full[0], least=least)
            agree(
                json.loads((folder / "ours" / "summary.json").read_text(encoding="utf-8")),
                theirs[2],
            )


def agree(summary, theirs):
    """Sampled means differ by chance: about 2.5% for 1,000 of OpenQuake's fields."""
    for loss, value in theirs.items():
        name = "deaths" if loss == "occupants_night" else f"loss_{loss}"
        sampled = "uncertainty" in summary
        ours = summary["uncertainty"][name]["mean"] if sampled else summary["totals"][name]
        print(f"  {name}: ours is {ours / value:.4f} of OpenQuake's")
        assert abs(ours / value - 1) < (0.08 if sampled else 0.01), "The losses do not agree."


def main():
    parts = {
        each.__name__: each
        for each in (commands, stages, peer, sweep, doubt, region, ground, scaling)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--old", type=lambda text: Path(text).resolve())
    parser.add_argument("--oq", default=shutil.which("oq"))
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no part is called {unknown.pop()}. Choose from: {', '.join(parts)}")
    if options.old and not (options.old / "riskgis").is_dir():
        parser.error(f"{options.old} is not a checkout: it has no folder riskgis")
    for checkout in filter(None, (NEW, options.old)):
        for package in ("riskgis", "structural"):
            compileall.compile_dir(checkout / package, quiet=1)  # as pip does
    for name in options.parts:
        print(f"\n== {name}")
        parts[name](options)


if __name__ == "__main__":
    main()
