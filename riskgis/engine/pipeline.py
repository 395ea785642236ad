"""The stages of a run, in order."""

from collections.abc import Collection

import numpy as np

from riskgis.engine.calibration import expected_shaking
from riskgis.engine.liquefaction import liquefy
from riskgis.engine.outcome import Outcome
from riskgis.engine.ranges import Progress, sample
from riskgis.engine.summary import summarise
from riskgis.engine.workers import Workers, can_fork, connect, is_alone, processes, threads
from riskgis.formats.crs import WGS84, transform
from riskgis.inputs.city import City, prepare
from riskgis.inputs.earthquake import Event
from riskgis.inputs.provenance import checksums
from riskgis.model.losses.assess import assess
from riskgis.model.losses.failed_ground import together
from riskgis.results.data import ResultData
from riskgis.scenario import Scenario
from structural import Spectrum
from structural.errors import InputError


def silent(stage: str, done: float) -> None:
    pass


def run(
    scenario: Scenario,
    scheduler: str | None = None,
    progress: Progress = silent,
    *,
    fork: bool = False,
) -> ResultData:
    """Read every input, and then compute. `fork` is for a process that is all our own."""
    local = processes if (fork or is_alone()) and can_fork() else threads
    with connect(scheduler, local) as workers:
        progress("Grid and exposure", 0)
        city = prepare(scenario)
        event, inputs = city.read_event(scenario), checksums(scenario)
        outcome = strike(scenario, city, event, workers, progress)
    morning = outcome.aftermath
    return ResultData(
        outcome.resolved,
        summarise(outcome, inputs),
        outcome.cells() | (morning.columns("cell") if morning else {}),
        outcome.districts() | (morning.columns("district") if morning else {}),
        city.land.district_shapes,
        morning.table() if morning else None,
    )


def strike(
    scenario: Scenario,
    city: City,
    event: Event,
    workers: Workers,
    progress: Progress = silent,
    wanted: Collection[str] | None = None,
) -> Outcome:
    """One earthquake on a prepared city. It opens no input, so a worker needs no file.

    With `wanted` measures, the damage states, other methods and sums by kind are left out.
    """
    progress("Shaking", 0)
    shaking = expected_shaking(scenario, city, event)
    progress("Damage and floor demands", 0)
    response = city.vulnerability.respond(shaking, wanted)
    progress("Losses", 0)
    rates = city.rates(scenario, event)
    losses = assess(city.grid, city.exposure, rates, response, kinds=wanted is None)
    if liquefied := liquefy(scenario, city, event, shaking, rates):
        losses = together(losses, liquefied.added)
    ranges = None
    if scenario.uncertainty.samples:
        progress("Sampling", 0)
        ranges = sample(scenario, city, event, shaking, rates, losses, liquefied, workers, progress)
    return Outcome(scenario, city, event, shaking, response.floors, losses, ranges, liquefied)


def spectrum_at(scenario: Scenario, longitude: float, latitude: float) -> Spectrum:
    """The median spectrum of the cell that holds a place."""
    city = prepare(scenario)
    place = transform(
        WGS84, city.land.crs, np.array([longitude, longitude]), np.array([latitude, latitude])
    )
    if (cell := city.grid.cell_at(*place)[0]) < 0:
        east, north = city.land.centres
        raise InputError(
            f'Longitude {longitude:g}, latitude {latitude:g} is in no cell of "{scenario.name}". '
            f"Choose a place on its land, within longitudes {east.min():.3f} to {east.max():.3f} "
            f"and latitudes {north.min():.3f} to {north.max():.3f}."
        )
    shaking = city.shaking(scenario, city.read_event(scenario))
    if shaking.shapes is None or shaking.shape is None:
        raise InputError(
            f'"{scenario.name}" gives shaking with no spectrum. Add the earthquake\'s magnitude '
            "and epicentre."
        )
    pga_g = shaking.pga_g[cell]
    return Spectrum(
        shaking.shapes.periods_s, shaking.shapes.psa_g[shaking.shape[cell]] * pga_g, pga_g
    )
