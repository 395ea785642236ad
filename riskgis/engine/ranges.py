"""Sets up a scenario's sampling, runs it, and reduces the samples to means and percentiles."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from riskgis.engine.calibration import expected_shaking, model_error
from riskgis.engine.liquefaction import Liquefied
from riskgis.engine.spill import spill
from riskgis.engine.workers import Workers, processes, threads
from riskgis.inputs.city import City
from riskgis.inputs.earthquake import Event
from riskgis.inputs.shaking import uses_vs30
from riskgis.machine import cores, memory_bytes, require_memory
from riskgis.model.arrays import Array, Columns
from riskgis.model.damage.scatter import DEGREES_PER_LN
from riskgis.model.exposure import Rates
from riskgis.model.hazard.shaking import Shaking
from riskgis.model.losses.assess import MEASURES, Losses, Prices, with_derived
from riskgis.model.losses.built_in import BuiltIn
from riskgis.model.uncertainty import sampling
from riskgis.model.uncertainty.chain import Chain
from riskgis.model.uncertainty.fields import embed
from riskgis.model.uncertainty.hospitals import Hospitals
from riskgis.scenario import NO_SCATTER, Scenario
from structural.errors import InputError

# Told the stage that is starting, or under way, and the share of it that is done.
Progress = Callable[[str, float], None]
PERCENTILES = {"p05": 5, "p50": 50, "p90": 90, "p95": 95}
# The chances of being passed at which the exceedance curves are kept.
_CHANCES = np.concatenate([np.arange(99, 1, -1) / 100, [0.015, 0.01, 0.005, 0.002, 0.001]])
# The table's rows are counted in 32 bits.
_LARGEST_TABLE_BYTES = 8e9
# The city's totals and one district's. Nothing else of a sample stays in memory.
_BYTES_PER_SAMPLE = 300
_QUICK_FIELDS_CELLS = 50_000
WORTH_FORKING = 5_000_000  # pieces times samples
# A sweep samples an earthquake on each core, and each has a table of its own.
_ONE_LARGE_TABLE = threading.Lock()


@dataclass(frozen=True)
class Ranges:
    totals: Columns  # each measure, by sample
    cells: Columns
    districts: Columns
    settings: dict[str, Any]
    notes: tuple[str, ...]
    beds_working: Array | None  # by sample


def sample(
    scenario: Scenario,
    city: City,
    event: Event,
    median: Shaking,
    rates: Rates,
    losses: Losses,
    liquefied: Liquefied | None,
    workers: Workers,
    progress: Progress,
) -> Ranges:
    keys, grid, constants = scenario.uncertainty, city.grid, city.coefficients.constants
    _check(scenario, city)
    weights = keys.models or {scenario.shaking.model: 1.0}
    medians = _medians(scenario, city, event, median, weights)
    measures = tuple(name for name in MEASURES if name in losses.by_piece)
    ground, failure = (liquefied.ground, liquefied.failure) if liquefied else (None, None)
    chain = Chain(grid, city.exposure, rates, city.vulnerability, measures, ground)
    hospitals = None
    if city.facilities and (city.facilities.model.beds > 0).any():
        hospitals = Hospitals(city.facilities.model.with_beds(), failure)
    truncation, length_km = constants["truncation_sigmas"], keys.correlation_length_km
    length_km = constants["correlation_length_km"] if length_km is None else length_km
    # The model's error scales all shaking, floors' too. Without it, only the matrices are shifted.
    error = model_error(scenario, city)
    shift_sigma = 0.0 if error else keys.vulnerability_sigma or 0.0
    model_sigma, price_sigma = (error.degrees / DEGREES_PER_LN, error.price) if error else (0, 0)
    table_bytes = sampling.table_bytes(chain, medians, truncation, model_sigma)
    use_table = (
        all(map(sampling.table_serves, medians))
        and shift_sigma == 0
        and (keys.sigma_ln != 0 or model_sigma > 0)
        and table_bytes < min(memory_bytes() / 4, _LARGEST_TABLE_BYTES)
    )
    # Format 1 has no model error, and keeps the draws of its seeds.
    quick = error is not None and len(grid.number) >= _QUICK_FIELDS_CELLS
    field = replace(embed(grid.lattice, grid.number, length_km), quick=quick)
    sampler = sampling.Sampler(
        chain, medians, field, keys.seed, truncation, use_table, model_sigma, hospitals
    )
    shares = list(weights.values())
    batches = sampling.batches(
        keys.samples, shares, keys.seed, truncation, shift_sigma, price_sigma, error is not None
    )
    large = use_table and table_bytes * cores() > memory_bytes() / 2
    with _ONE_LARGE_TABLE if large else nullcontext():
        totals, cells, districts, beds = _draw(
            sampler, batches, city.money(scenario).prices, workers, progress
        )

    notes = [note for each in medians for note in each.notes]
    if keys.samples < 200:
        notes.append(
            f"With only {keys.samples} sample{'s' * (keys.samples > 1)} the range is itself "
            "uncertain. Use 1000 or more."
        )
    drawn = {batch.law for batch in batches}
    if unsampled := [name for law, name in enumerate(weights) if law not in drawn]:
        notes.append(
            f"No sample is drawn from {' or '.join(unsampled)}, whose weight is too small for so "
            "few. Take more samples."
        )
    if len({uses_vs30(scenario.shaking, name) for name in weights}) > 1:
        notes.append(
            "uncertainty.models mixes laws for bare hard rock with laws that include the soil's "
            "effect."
        )
    sigmas = [np.array([each.tau, each.phi]).mean(axis=1) for each in medians]
    tau, phi = np.average(sigmas, axis=0, weights=shares).tolist()
    settings = {
        "samples": keys.samples,
        "seed": keys.seed,
        "models": {} if scenario.shaking.given else dict(weights),
        "between_event_sigma": tau,
        "within_event_sigma": phi,
        "correlation_length_km": length_km,
        "truncation_sigmas": truncation,
        "vulnerability_sigma": error.degrees if error else shift_sigma,
        "price_sigma": price_sigma,
        "model_error": _how_known(scenario, city, totals) if error else {},
        "method": "table" if use_table else "direct",
    }
    return Ranges(totals, cells, districts, settings, tuple(notes), beds if hospitals else None)


def _medians(
    scenario: Scenario, city: City, event: Event, own: Shaking, laws: Iterable[str]
) -> tuple[Shaking, ...]:
    """Each law's median shaking, with the sigmas to sample it by."""
    model = scenario.shaking.model
    medians = [
        # Sampled fields take the place of the average over the scatter.
        replace(own if name == model else expected_shaking(scenario, city, event, name), scatter=0)
        for name in laws
    ]
    exact = scenario.uncertainty.sigma_ln == 0 and not scenario.uncertainty.model_error
    return tuple(medians if exact else map(sampling.with_fewer_shapes, medians))


def _how_known(scenario: Scenario, city: City, measures: Iterable[str]) -> dict[str, str]:
    """Only the error in deaths could be measured, and only for the default methods."""
    keys = scenario.uncertainty
    tested = (
        city.is_calibrated(scenario)
        and (scenario.shaking.model, scenario.losses.casualties) == ("auto", "lethality")
        and not (keys.models or scenario.shaking.given)
        and (keys.vulnerability_sigma, keys.sigma_ln, scenario.damage.intensity_shift)
        == (None,) * 3
    )
    return {name: "measured" if tested and name == "deaths" else "assumed" for name in measures}


def _draw(
    sampler: sampling.Sampler,
    batches: Sequence[sampling.Batch],
    prices: Prices,
    workers: Workers,
    progress: Progress,
) -> tuple[Columns, Columns, Columns, Array]:
    """The city's totals by sample, the columns of cells and of districts, and the working beds."""
    grid, measures = sampler.chain.grid, sampler.chain.measures
    samples = sum(len(batch.between) for batch in batches)

    def named(values: Array) -> Columns:
        return with_derived(dict(zip(measures, values.T, strict=True)), prices)

    totals, pieces = np.empty((samples, len(measures))), np.zeros((len(grid.cell), len(measures)))
    reached, beds = np.zeros((len(sampling.DEGREES), len(grid.number))), np.empty(samples)
    with spill(samples, len(grid.districts), len(measures)) as kept:
        for sums, batch in zip(_sums(sampler, batches, workers), batches, strict=True):
            end = batch.first + len(batch.between)
            kept.write(batch.first, sums.districts)
            totals[batch.first : end] = sums.districts.sum(axis=1)
            beds[batch.first : end] = sums.beds_working
            pieces += sums.pieces
            reached += sums.reached
            progress("Sampling", end / samples)
        rows = [
            {
                f"{name}_{key}": value
                for name, values in named(kept.read(district)).items()
                for key, value in statistics(values).items()
            }
            for district in range(len(grid.districts))
        ]
    cells = {f"{name}_mean": grid.by_cell(each) for name, each in named(pieces / samples).items()}
    for degree, count in zip(sampling.DEGREES, reached, strict=True):
        cells[f"chance_msk_{degree}"] = count / samples
    districts = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return named(totals), cells, districts, beds


def _sums(
    sampler: sampling.Sampler, batches: Sequence[sampling.Batch], workers: Workers
) -> Iterator[sampling.Sums]:
    """Forks do not wait for each other's interpreter, but a small job is done before they pay."""
    size = sum(len(batch.between) for batch in batches) * len(sampler.chain.grid.cell)
    if workers is processes and size < WORTH_FORKING:
        workers = threads
    if workers is not processes:
        yield from workers(sampling.sample_batch, sampler, batches)
        return
    for law, own in groupby(batches, lambda batch: batch.law):
        if sampler.use_table:
            sampler.tables(law)  # before the fork, so that all share it
        yield from workers(sampling.sample_batch, sampler, own)


def _check(scenario: Scenario, city: City) -> None:
    keys, grid = scenario.uncertainty, city.grid
    if scenario.shaking.given and keys.sigma_ln is None and not city.is_calibrated(scenario):
        raise InputError(f"With your own damage curves, {NO_SCATTER}.")
    samples = f"uncertainty.samples = {keys.samples:,}"
    require_memory(_BYTES_PER_SAMPLE * keys.samples, samples, "Take fewer samples")
    working = 100 * grid.lattice.rows * grid.lattice.columns * (cores() + 2)
    require_memory(
        working,
        f"Sampling on a lattice of {grid.lattice.rows:,} by {grid.lattice.columns:,}",
        "Raise area.cell_size_m",
    )
    if keys.vulnerability_sigma and not (
        keys.model_error or isinstance(city.vulnerability, BuiltIn)
    ):
        raise InputError(
            f"uncertainty.vulnerability_sigma = {keys.vulnerability_sigma:g} shifts the built-in "
            "damage matrices, which this scenario does not use. Remove it."
        )


def statistics(samples: Array) -> dict[str, float]:
    found = np.percentile(samples, list(PERCENTILES.values())).tolist()
    return {"mean": float(samples.mean()), **dict(zip(PERCENTILES, found, strict=True))}


def exceedance(samples: Array, thresholds: tuple[float, ...]) -> dict[str, Any]:
    """The curve, and the chance of passing each threshold: by default, powers of ten."""
    if not thresholds:
        low, high = np.log10(np.maximum(np.percentile(samples, [5, 99]), 1))
        thresholds = tuple(10.0 ** np.arange(np.floor(low), np.ceil(high) + 1))
    chances = _CHANCES[1 / len(samples) <= _CHANCES]
    return {
        "thresholds": [
            {"value": float(each), "chance": float((samples > each).mean())} for each in thresholds
        ],
        "chances": chances.tolist(),
        "values": np.quantile(samples, 1 - chances).tolist(),
    }
