"""Sets up a scenario's sampling, runs it, and reduces the samples to means and percentiles."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskgis.arrays import Array, Columns
from riskgis.city import City
from riskgis.exposure import Rates
from riskgis.hazard.shaking import Shaking
from riskgis.io.earthquake import Event
from riskgis.io.machine import cores, memory_bytes, require_memory
from riskgis.losses.assess import MEASURES, Losses, with_derived
from riskgis.losses.built_in import BuiltIn
from riskgis.scenario import Scenario
from riskgis.uncertainty import sampling
from riskgis.uncertainty.chain import Chain
from riskgis.uncertainty.fields import embed
from riskgis.workers import Workers
from structural.errors import InputError

# Told the stage that is starting, or under way, and the share of it that is done.
Progress = Callable[[str, float], None]
PERCENTILES = {"p05": 5, "p50": 50, "p95": 95}
# The chances of being passed at which the exceedance curves are kept.
_CHANCES = np.concatenate([np.arange(99, 1, -1) / 100, [0.015, 0.01, 0.005, 0.002, 0.001]])
# The table's rows are counted in 32 bits.
_LARGEST_TABLE_BYTES = 8e9


@dataclass(frozen=True)
class Ranges:
    totals: Columns  # each measure, by sample
    cells: Columns
    districts: Columns
    settings: dict[str, Any]
    notes: tuple[str, ...]


def sample(
    scenario: Scenario,
    city: City,
    event: Event,
    median: Shaking,
    rates: Rates,
    losses: Losses,
    workers: Workers,
    progress: Progress,
) -> Ranges:
    keys, grid, constants = scenario.uncertainty, city.grid, city.coefficients.constants
    measures = tuple(name for name in MEASURES if name in losses.by_piece)
    _check(scenario, city, len(measures))
    weights = keys.models or {scenario.shaking.model: 1.0}
    medians = [
        median if name == scenario.shaking.model else city.shaking(scenario, event, name)
        for name in weights
    ]
    notes = [note for each in medians if each is not median for note in each.notes]
    if keys.sigma_ln is not None:
        law = city.coefficients.laws[scenario.shaking.model]
        tau, phi = law.split_sigma(np.full(len(grid.number), keys.sigma_ln))
        medians = [replace(each, tau=tau, phi=phi) for each in medians]
    if keys.sigma_ln != 0:
        medians = [sampling.with_fewer_shapes(each) for each in medians]

    chain, truncation = (
        Chain(grid, city.exposure, rates, city.vulnerability, measures),
        constants["truncation_sigmas"],
    )
    use_table = (
        all(map(sampling.table_serves, medians))
        and keys.vulnerability_sigma == 0
        and keys.sigma_ln != 0
        and sampling.table_bytes(chain, medians, truncation)
        < min(memory_bytes() / 4, _LARGEST_TABLE_BYTES)
    )
    length_km = (
        constants["correlation_length_km"]
        if keys.correlation_length_km is None
        else keys.correlation_length_km
    )
    field = embed(grid.lattice, grid.number, length_km)
    sampler = sampling.Sampler(chain, tuple(medians), field, keys.seed, truncation, use_table)
    batches = sampling.batches(
        keys.samples, list(weights.values()), keys.seed, truncation, keys.vulnerability_sigma
    )

    def told() -> Iterator[sampling.Sums]:
        for done, each in enumerate(workers(sampling.sample_batch, sampler, batches), 1):
            progress("Sampling", done / len(batches))
            yield each

    sums, prices = sampling.add_up(told(), keys.samples), city.prices(scenario)
    by_district = with_derived(
        dict(zip(measures, np.moveaxis(sums.districts, -1, 0), strict=True)), prices
    )
    by_piece = with_derived(dict(zip(measures, sums.pieces.T / keys.samples, strict=True)), prices)
    cells = {f"{name}_mean": grid.by_cell(values) for name, values in by_piece.items()}
    for degree, count in zip(sampling.DEGREES, sums.reached, strict=True):
        cells[f"chance_msk_{degree}"] = count / keys.samples
    if keys.samples < 200:
        notes.append(
            f"With only {keys.samples} samples the range is itself uncertain. Use 1000 or more."
        )
    if len({city.coefficients.laws[name].vs30s_m_s is None for name in weights}) > 1:
        notes.append(
            "uncertainty.models mixes laws for bare hard rock with laws that include the soil's "
            "effect."
        )
    return Ranges(
        totals={name: values.sum(axis=1) for name, values in by_district.items()},
        cells=cells,
        districts={
            f"{name}_{key}": value
            for name, values in by_district.items()
            for key, value in statistics(values).items()
        },
        settings={
            "samples": keys.samples,
            "seed": keys.seed,
            "models": {} if scenario.shaking.given else dict(weights),
            "between_event_sigma": float(
                np.average(
                    [np.mean(np.asarray(each.tau)) for each in medians],
                    weights=list(weights.values()),
                )
            ),
            "within_event_sigma": float(
                np.average(
                    [np.mean(np.asarray(each.phi)) for each in medians],
                    weights=list(weights.values()),
                )
            ),
            "correlation_length_km": length_km,
            "truncation_sigmas": truncation,
            "vulnerability_sigma": keys.vulnerability_sigma,
            "method": "table" if use_table else "direct",
        },
        notes=tuple(notes),
    )


def _check(scenario: Scenario, city: City, measures: int) -> None:
    keys, grid = scenario.uncertainty, city.grid
    kept = 8 * keys.samples * len(grid.districts) * (measures + 5)
    require_memory(
        kept,
        f"uncertainty.samples = {keys.samples:,} for {len(grid.districts):,} districts",
        "Take fewer samples",
    )
    working = 100 * grid.lattice.rows * grid.lattice.columns * (cores() + 2)
    require_memory(
        working,
        f"Sampling on a lattice of {grid.lattice.rows:,} by {grid.lattice.columns:,}",
        "Raise area.cell_size_m",
    )
    if keys.vulnerability_sigma and not isinstance(city.vulnerability, BuiltIn):
        raise InputError(
            f"uncertainty.vulnerability_sigma = {keys.vulnerability_sigma:g} shifts the built-in "
            "damage matrices, which this scenario does not use. Remove it."
        )


def statistics(samples: Array) -> Columns:
    """Over the first axis."""
    found = np.percentile(samples, list(PERCENTILES.values()), axis=0)
    return {"mean": samples.mean(axis=0), **dict(zip(PERCENTILES, found, strict=True))}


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
