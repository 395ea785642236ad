"""Runs the earthquakes of a sweep that have not been run before."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from riskgis.engine.assumptions import standing_notes
from riskgis.engine.cautions import cautions
from riskgis.engine.outcome import TOTALS
from riskgis.engine.pipeline import strike
from riskgis.engine.ranges import Progress, statistics
from riskgis.engine.sweep.earthquakes import Case
from riskgis.engine.workers import Workers, edition, one_by_one, processes, threads
from riskgis.formats.journal import Journal
from riskgis.inputs.city import City
from riskgis.inputs.provenance import checksums
from riskgis.machine import cores, memory_bytes
from riskgis.model.hazard.shaking import Shaking
from riskgis.scenario import Scenario

MEASURES = TOTALS[TOTALS.index("injuries") : TOTALS.index("relief_cost") + 1]
# A caution sets the floors' losses beside these two.
_WANTED = (*MEASURES, "loss_nonstructural_intensity", "loss_contents_intensity")
HEADLINES = ("deaths", "hospital_cases", "homeless", "homes_destroyed", "loss_total")
# Each district's worst case is found for each of these.
_BY_DISTRICT = (*HEADLINES, "homes_damaged", "relief_cost")
# At most this many equally likely values stand for one earthquake's losses.
_MOST_VALUES = 2000
# For each piece of the grid, with room to spare.
_MOST_TABLE_BYTES = 40_000
_DESCRIBED = {
    "magnitude",
    "longitude",
    "latitude",
    "depth_km",
    "strike_deg",
    "dip_deg",
    "rupture_length_km",
    "fault_type",
    "time",
}

Figures = dict[str, Any]


class _Job(NamedTuple):
    scenario: Scenario
    city: City
    given: Shaking | None


def run_cases(
    scenario: Scenario,
    city: City,
    cases: Sequence[Case],
    journal: Journal,
    workers: Workers,
    progress: Progress,
) -> tuple[Iterator[Figures], int]:
    """Each case's figures, read back one at a time; and how many the journal already had."""
    job = _Job(scenario, city, city.read_given_shaking(scenario))
    keys = _keys(case.unpack(scenario)[0] for case in cases)
    waiting = {
        key: case for key, case in zip(keys, cases, strict=True) if journal.read(key) is None
    }
    reused = sum(key not in waiting for key in keys)
    progress("Earthquakes", reused / len(keys))
    tables = _MOST_TABLE_BYTES * len(city.grid.cell) * cores()
    if workers is processes and scenario.uncertainty.samples and tables > memory_bytes() / 2:
        workers = threads  # which take turns with a large sampling table
    finished = workers(_run_case, job, waiting.items(), ordered=False) if waiting else ()
    for done, (key, figures) in enumerate(finished, reused + 1):
        journal.write(key, figures)
        progress("Earthquakes", done / len(keys))
    return map(journal.read_again, keys), reused


def _keys(scenarios: Iterable[Scenario]) -> list[str]:
    """Each changes with anything that could change the figures."""
    sums: dict[Path | None, str] = {}
    keys = []
    for scenario in scenarios:
        # The only file in which a sweep's earthquakes differ.
        if (rupture := scenario.earthquake.rupture) not in sums:
            sums[rupture] = repr((edition(), checksums(scenario)))
        text = sums[rupture] + repr(scenario.model_dump())
        keys.append(hashlib.sha256(text.encode()).hexdigest()[:32])
    return keys


def _run_case(job: _Job, task: tuple[str, Case]) -> tuple[str, Figures]:
    key, case = task
    scenario, event = case.unpack(job.scenario)
    outcome = strike(
        scenario, job.city, replace(event, given=job.given), one_by_one, wanted=_WANTED
    )
    districts = {name: job.city.grid.by_district(outcome.pieces[name]) for name in MEASURES}
    if ranges := outcome.ranges:
        districts |= ranges.districts
    estimated = [name for name in MEASURES if not np.isnan(districts[name]).any()]
    totals = {name: float(districts[name].sum()) for name in estimated}
    likely = [totals["loss_total"]] if "loss_total" in totals else []
    if ranges:
        totals |= {
            f"{name}_{key}": value
            for name in estimated
            for key, value in statistics(ranges.totals[name]).items()
        }
        if likely:
            samples = np.sort(ranges.totals["loss_total"])
            middles = np.linspace(0, len(samples), 2 * min(len(samples), _MOST_VALUES) + 1)[1::2]
            likely = samples[middles.astype(int)].tolist()
    if morning := outcome.aftermath:
        totals |= morning.sweep_totals()

    def by_district(suffix: str) -> dict[str, list[float]]:
        return {
            name: districts[name + suffix].tolist() for name in _BY_DISTRICT if name in estimated
        }

    means = by_district("_mean" if ranges else "")
    return key, {
        "earthquake": outcome.event.keys.model_dump(include=_DESCRIBED),
        "largest_intensity": float(outcome.shaking.intensity.max()),
        "totals": totals,
        "districts": means if scenario.losses.estimate == "median" else by_district(""),
        "district_means": means,
        "likely_losses": likely,
        "cautions": list(cautions(outcome)),
        "notes": list(standing_notes(outcome, [])),
    }
