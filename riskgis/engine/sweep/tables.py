"""What a sweep found: a table of earthquakes, each district's worst case, and annual figures."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskgis.engine.places import atlas_credits
from riskgis.engine.summary import heading
from riskgis.engine.sweep.earthquakes import Case
from riskgis.engine.sweep.tallies import ByDistrict, LossRates, Notes, Rows
from riskgis.engine.sweep.work import Figures
from riskgis.inputs.city import City
from riskgis.inputs.provenance import checksums, credits_and_cautions
from riskgis.model.arrays import Array
from riskgis.notes import Housekeeping
from riskgis.results.measures import Numbering, is_central
from riskgis.scenario import Scenario


@dataclass(frozen=True)
class Sweep:
    scenario: Scenario
    earthquakes: Rows
    districts: Rows
    exceedance: Rows | None  # None without annual rates
    summary: dict[str, Any]

    @property
    def numbering(self) -> Numbering:
        return Numbering.of(self)

    @property
    def basis(self) -> str:
        """What `expected` holds, in words. The hour moves deaths severalfold, so it is named."""
        samples, times = self.summary["samples"], set(self.earthquakes["time"])
        shaking = "at the given shaking" if self.scenario.shaking.given else "at median shaking"
        shaking = "central estimates" if is_central(self) else shaking
        hour = f", for an earthquake at {times.pop()}" if len(times) == 1 else ""
        return (f"means of {samples:,} samples" if self._by_mean else shaking) + hour

    def expected(self, measure: str) -> Array:
        """By earthquake: the central estimate; failing that the mean, or the figure at median."""
        return np.asarray(self.earthquakes[measure + "_mean" * self._by_mean], np.float64)

    @property
    def _by_mean(self) -> bool:
        return bool(self.summary["samples"]) and not is_central(self)


def tabulate(
    scenario: Scenario, city: City, cases: Sequence[Case], figures: Iterable[Figures]
) -> Sweep:
    """Of an earthquake's figures, only its row is kept."""
    described: dict[str, list[Any]] = defaultdict(list)
    totals: dict[str, array[float]] = defaultdict(lambda: array("d"))
    districts, losses = ByDistrict(), LossRates()
    of_rows, of_runs, standing = Notes(), Notes(), Notes()
    for case, each in zip(cases, figures, strict=True):
        for key, value in each["earthquake"].items():
            described[key].append(value)
        for key, value in {
            "largest_intensity": each["largest_intensity"],
            **each["totals"],
        }.items():
            totals[key].append(value)
        districts.add(case.name, each["districts"], case.annual_rate, each["district_means"])
        if case.annual_rate is not None:
            losses.add(case.annual_rate, each["likely_losses"])
        of_rows.add(case.name, case.notes)
        of_runs.add(case.name, each["cautions"])
        standing.add(case.name, each["notes"])

    has_rates = cases[0].annual_rate is not None
    earthquakes: Rows = {"name": [case.name for case in cases]}
    if cases[0].along_km is not None:
        earthquakes["along_km"] = [case.along_km for case in cases]
    earthquakes |= described
    if has_rates:
        earthquakes["annual_rate"] = [case.annual_rate for case in cases]
    earthquakes |= totals

    inputs = checksums(scenario)
    credits, cautions = credits_and_cautions(inputs)
    cautions += [*of_rows.lines(), *of_runs.lines()]
    if has_rates:
        cautions.append(
            "Annual figures count only the earthquakes in the table, at the rates and hours "
            "given. Any others would add to them."
        )
    summary = {
        **heading(scenario, city.money(scenario), inputs),
        "earthquakes": len(cases),
        "samples": scenario.uncertainty.samples,
        "average_annual": {name: float(each.sum()) for name, each in districts.annual.items()}
        or None,
        "credits": [*credits, *atlas_credits(city), *scenario.report.credits],
        "cautions": cautions,
        "housekeeping": [each for each in city.notes if isinstance(each, Housekeeping)],
        "notes": [*cautions, *standing.lines()],
    }
    worst = {"district": city.grid.districts, **districts.columns()}
    return Sweep(scenario, earthquakes, worst, losses.exceedance(), summary)
