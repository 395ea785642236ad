"""The warnings that belong to one run."""

from collections.abc import Iterator

import numpy as np

from riskgis.engine.outcome import Outcome
from riskgis.formats.table.values import normal_key
from riskgis.inputs.city import period_of
from riskgis.inputs.coefficients.sources import DERIVED
from riskgis.inputs.given_shaking import MOST_PGA_G
from riskgis.inputs.shaking import tables_used
from riskgis.model.damage.scatter import damaging_intensity
from riskgis.model.hazard.laws import LAWS, MODELS
from riskgis.model.losses.assess import MEASURES
from riskgis.model.losses.built_in import BuiltIn
from riskgis.model.losses.stock import StockResponse
from riskgis.notes import Method, Vital, by_weight
from riskgis.scenario import Scenario
from structural.tables import constants as constants_of

_LARGEST_FITTED = 7.6
_FOR_FLOORS = {"capacities", "nonstructural_fragilities", "repair_costs"}
# What each derived table is worked out from, unless the user gives it.
_FOLLOWS_FROM = {
    "damage_matrices": ("building_types",),
    "damage_ratios": ("building_types", "damage_matrices", "grade_costs"),
    "injury_rates": ("damage_matrices", "damage_ratios", "trapped_shares"),
}


def cautions(outcome: Outcome) -> list[str]:
    """Repairs and warnings that belong to this run, the weightiest first."""
    return by_weight(note for note in _notes(outcome) if not isinstance(note, Method))


def method_notes(outcome: Outcome) -> list[str]:
    return by_weight(note for note in _notes(outcome) if isinstance(note, Method))


def _notes(outcome: Outcome) -> Iterator[str]:
    scenario, city, keys = outcome.scenario, outcome.city, outcome.scenario.shaking
    fitted = outcome.city.is_calibrated(scenario) and scenario.damage.intensity_shift is None
    if fitted and (outcome.event.magnitude or 0) > _LARGEST_FITTED:
        yield (
            f"The model was fitted to earthquakes of up to magnitude {_LARGEST_FITTED}. For the "
            "one larger that it was tried on, Gorkha in 2015, it gave the right number of homes "
            "destroyed and ten times too many deaths."
        )
    described = keys.vs30_m_s or keys.soil_factors or np.ptp(outcome.city.ground.sites.vs30_m_s)
    if keys.by_pgv and outcome.uses_vs30 and not described:
        yield (
            "The soil is not known, so all ground is taken to be alike. River mud and reclaimed "
            "land would shake harder, and rock less."
        )
    yield from (*outcome.event.notes, *city.notes, *outcome.shaking.notes, *outcome.money.cautions)
    if outcome.liquefied:
        yield from outcome.liquefied.cautions
    if outcome.aftermath:
        yield from outcome.aftermath.cautions()
    if outcome.ranges:
        yield from outcome.ranges.notes
        if (others := scenario.uncertainty.models) and scenario.losses.estimate == "central":
            yield (
                f"The ranges come from uncertainty.models ({', '.join(others)}), and the central "
                f'estimates from shaking.model = "{keys.model}", so the two may disagree.'
            )
    yield from (*_overridden_event(outcome), *_idle_tables(outcome))
    if (pga_g := outcome.shaking.pga_g.max()) > MOST_PGA_G:
        yield Vital(
            f"PGA reaches {pga_g:.3g} g, which is more than has ever been recorded. Do not rely on "
            "the figures of the cells that shake hardest."
        )
    yield from _beyond_the_fit(outcome)
    yield from _floors_lead(outcome)
    if keys.soil_factors and outcome.uses_vs30:
        yield Vital(
            f"shaking.soil_factors multiply the shaking of {keys.model}, which already includes "
            "the effect of Vs30. Give factors that are relative to that ground, and not to "
            "bedrock: those need a hard-rock law, such as iyengar-raghukanth-2004."
        )
    if missing := [name for name in MEASURES if name not in outcome.losses.by_piece]:
        yield Vital(
            f"There is no estimate of {', '.join(missing)}, for want of a curve or of the value "
            "at risk. They are blank, not zero, and the total loss leaves them out."
        )
    period = period_of(int(str(outcome.event.keys.time)[:2]))
    own_people = scenario.buildings.gives_people and not scenario.population.has_source
    if own_people and period not in city.exposure.stated:
        yield (
            f"The exposure has no {period} occupants, so they are worked out from its residents "
            "and the table of hours. buildings.period can choose a period that it has."
        )
    if not isinstance(city.vulnerability, BuiltIn):
        return
    if outcome.methods["nonstructural"] != scenario.losses.nonstructural:
        reason = (
            "The shaking has no spectrum (give the earthquake's magnitude and epicentre for one)"
            if outcome.shaking.shapes is None
            else "No building type has representative buildings"
        )
        yield f"{reason}, so nonstructural and contents losses fall back to the intensity method."
    if outcome.floors and scenario.losses.floor_rule.startswith("moschen"):
        yield from _about_moschen(scenario.losses.floor_rule, outcome.floors)
    strongest = damaging_intensity(outcome.shaking).max()
    for name in dict.fromkeys(kind.building_type for kind in city.exposure.kinds):
        each = city.coefficients.types[name]
        last = min(
            curve.intensity[-1] for curve in (each.matrix, each.injury_rate, each.damage_ratios)
        )
        if strongest > last:
            yield Vital(
                f'A curve for "{name}" ends at intensity {last:g} and is held level up to '
                f"{strongest:.1f}, which understates the loss."
            )


def _beyond_the_fit(outcome: Outcome) -> Iterator[str]:
    """Where a run of the fitted model rests on less than the fit did, or departs from it."""
    scenario, keys = outcome.scenario, outcome.scenario.shaking
    if outcome.city.is_calibrated(scenario) and not outcome.city.land.in_india:
        yield Vital(
            "The area is outside India. The model was fitted to Indian earthquakes and houses, "
            "and its costs and relief norms are India's unless you have given your own."
        )
    if not outcome.city.is_calibrated(scenario):
        if scenario.uncertainty.model_error and scenario.losses.estimate == "central":
            yield Vital(
                "These methods are not the ones that were fitted to real earthquakes. No "
                "correction is made, and the true error may be larger than any range given."
                + _why_not_fitted(scenario)
            )
    elif scenario.damage.intensity_shift is not None:
        yield Vital(
            f"damage.intensity_shift = {scenario.damage.intensity_shift:g} replaces the correction "
            "that was fitted to real earthquakes."
        )
    elif outcome.event.magnitude is None:
        yield Vital(
            "The magnitude is not known. A great earthquake does far more harm at one intensity "
            "than is shown here, and a small one less. Add its magnitude and epicentre."
        )
    elif not keys.given and keys.model != "auto":
        yield f'The damage model was fitted with shaking.model = "auto", not {keys.model}.'


def _floors_lead(outcome: Outcome) -> Iterator[str]:
    """The fitted correction does not reach the floors, whose loss can then outweigh all else."""
    found, parts = outcome.losses.by_piece, ("loss_nonstructural", "loss_contents")
    if outcome.shaking.damage_shift and all(f"{name}_intensity" in found for name in parts):
        floors, other = (
            sum(found[name + end].sum() for name in parts) for end in ("", "_intensity")
        )
        if floors > 3 * other:
            yield (
                "The economic loss may be several times too high. Most of it is to walls, fittings "
                "and contents, by a method that no Indian earthquake has tested."
            )


def _why_not_fitted(scenario: Scenario) -> str:
    """A saved scenario of format 1 spells out keys that its user never chose."""
    if scenario.damage.has_curves:
        return ""
    if not scenario.shaking.by_pgv:
        keys = "shaking.intensity_model, and any other default of format 1 that the file spells out"
    else:
        keys = ", ".join(f"tables.{name}" for name in DERIVED if name in scenario.tables)
    return f" For the fitted ones, remove {keys}."


def _overridden_event(outcome: Outcome) -> Iterator[str]:
    """A run must not pass for an earthquake whose size, place or hour it does not have."""
    if name := outcome.scenario.earthquake.event:
        listed, used = outcome.city.coefficients.events[normal_key(name)], dict(outcome.event.keys)
        if changes := [
            f"{key} is {used[key]}, not {value}"
            for key, value in listed.items()
            if used[key] != value
        ]:
            yield f"This is not {name} as the catalogue has it: {'; '.join(changes)}."


def _idle_tables(outcome: Outcome) -> Iterator[str]:
    """Replaced tables that do less than their author may think."""
    scenario, methods, own = outcome.scenario, outcome.methods, outcome.scenario.tables
    keys = scenario.shaking
    others = scenario.uncertainty.models if outcome.ranges else ()
    used = tables_used(keys, outcome.city.coefficients, outcome.event, others)
    of_laws = {name for law in MODELS.values() for name in law.table_names}
    built_in = isinstance(outcome.city.vulnerability, BuiltIn)
    for idle, names, reason in (
        (True, of_laws - used, "that law is not used"),
        (not scenario.earthquake.event, {"earthquakes"}, "no earthquake.event is given"),
        (not keys.elevation, {"vs30_from_slope"}, "no shaking.elevation is given"),
        (LAWS.keys() >= {keys.model, *others}, {"model_weights"}, 'shaking.model is not "auto"'),
        (keys.by_pgv and not keys.given, {"intensity_relations"}, "intensity comes from PGV"),
        (not scenario.area.cells, {"land_classes"}, "there is no area.cells"),
        (built_in, {"gem_taxonomy"}, "there are no curves under [damage]"),
        (
            not built_in,
            {*DERIVED, *_FOR_FLOORS, "trapped_shares"},
            "the curves of [damage] are used",
        ),
        (
            methods["casualties"] != "riskiitb",
            {"injury_rates", "trapped_shares"},
            'it needs losses.casualties = "riskiitb"',
        ),
        (
            methods["casualties"] != "lethality",
            {"lethality"},
            'it needs losses.casualties = "lethality"',
        ),
        (methods["nonstructural"] == "intensity", _FOR_FLOORS, "it serves the floors method"),
    ):
        for name in sorted(own.keys() & names) if idle else ():
            yield f"tables.{name} changes none of the totals: {reason}."
    if not built_in:
        return
    if "casualty_rates" in own and "lethality" not in own and methods["casualties"] == "lethality":
        yield (
            "tables.casualty_rates is taken as it stands, and is not scaled to the deaths of the "
            "table lethality, as the built-in rates are."
        )
    if "damage_ratios" in own and methods["nonstructural"] == "floors":
        yield (
            "The nonstructural and contents columns of tables.damage_ratios count only for types "
            'with no representative buildings, unless losses.nonstructural = "intensity".'
        )
    for name, sources in _FOLLOWS_FROM.items():
        if name in own and (bypassed := [f"tables.{each}" for each in sources if each in own]):
            yield (
                f"For the types that it covers, tables.{name} is taken as it stands, and does not "
                f"follow from {' or '.join(bypassed)}."
            )


def _about_moschen(rule: str, floors: StockResponse) -> Iterator[str]:
    least = constants_of("moschen")["least_storeys"]
    if rule == "moschen" and any(each.representative.storeys < least for each in floors.buildings):
        yield Vital(
            f"The moschen rule was fitted to frames of {least:g} storeys and more. On the lower "
            'buildings here it runs far too low, and so do their losses. Use "random-vibration".'
        )
    if not all(each.demands.acceleration_g.all() for each in floors.buildings):
        yield f'The {rule} rule fails at some floors, which get 0 g. Use "random-vibration".'
