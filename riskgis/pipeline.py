"""The stages of a run, in order."""

import numpy as np

from riskgis.city import City, prepare
from riskgis.io.crs import WGS84, transform
from riskgis.io.earthquake import read_event
from riskgis.losses.assess import assess
from riskgis.outcome import Outcome
from riskgis.ranges import Progress, sample
from riskgis.result import Result
from riskgis.scenario import Scenario
from riskgis.summary import summarise
from riskgis.workers import Workers, connect
from structural import Spectrum
from structural.errors import InputError


def _silent(stage: str, done: float) -> None:
    pass


def run(
    scenario: Scenario, *, scheduler: str | None = None, progress: Progress = _silent
) -> Result:
    """Work out what the scenario's earthquake does. The next run on the same city reuses its grid.

    `scheduler` is the address of a Dask cluster to sample on. `progress` is called with the name
    of each stage and the share of it that is done.
    """
    with connect(scheduler) as workers:
        progress("Grid and exposure", 0)
        outcome = strike(scenario, prepare(scenario), workers, progress)
    land = outcome.city.land
    return Result(
        outcome.resolved,
        summarise(outcome),
        outcome.cells(),
        outcome.districts(),
        land.district_shapes,
    )


def strike(
    scenario: Scenario, city: City, workers: Workers, progress: Progress = _silent
) -> Outcome:
    """One earthquake on a prepared city."""
    progress("Shaking", 0)
    event = read_event(scenario.earthquake, city.coefficients, city.ground.sites.positions_km)
    shaking = city.shaking(scenario, event)
    progress("Damage and floor demands", 0)
    response = city.vulnerability.respond(shaking)
    progress("Losses", 0)
    rates = city.rates(scenario, event)
    losses = assess(city.grid, city.exposure, rates, response)
    ranges = None
    if scenario.uncertainty.samples:
        progress("Sampling", 0)
        ranges = sample(scenario, city, event, shaking, rates, losses, workers, progress)
    return Outcome(scenario, city, event, shaking, response.floors, losses, ranges)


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
    shaking = city.shaking(
        scenario, read_event(scenario.earthquake, city.coefficients, city.ground.sites.positions_km)
    )
    if shaking.shapes is None or shaking.shape is None:
        raise InputError(
            f'"{scenario.name}" gives shaking with no spectrum. Add the earthquake\'s magnitude '
            "and epicentre."
        )
    pga_g = shaking.pga_g[cell]
    return Spectrum(
        shaking.shapes.periods_s, shaking.shapes.psa_g[shaking.shape[cell]] * pga_g, pga_g
    )
