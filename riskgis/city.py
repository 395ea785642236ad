"""All that a run needs and that does not depend on the earthquake. It is kept for the next one."""

from dataclasses import dataclass, replace

import numpy as np

from riskgis.arrays import Array
from riskgis.exposure import Exposure, Rates, floating_per_m2
from riskgis.grid import Grid
from riskgis.hazard.shaking import Shaking, shake
from riskgis.io.buildings import apply_retrofits, read_exposure
from riskgis.io.coefficients import Coefficients, read_coefficients
from riskgis.io.earthquake import Event
from riskgis.io.given_shaking import read_given_shaking
from riskgis.io.land import Land, read_land
from riskgis.io.provenance import stamp
from riskgis.io.scenario_file import require_files
from riskgis.io.sites import Ground, read_ground
from riskgis.io.vulnerability import read_vulnerability
from riskgis.losses.assess import Prices, Vulnerability
from riskgis.scenario import Scenario, input_files
from structural.errors import choose

# The sections that a city does not depend on, but for the keys of [shaking] that give its ground.
_PER_RUN = {"name", "earthquake", "shaking", "uncertainty", "money", "report"}
_GROUND = ("vs30", "soil")


@dataclass(frozen=True)
class City:
    coefficients: Coefficients
    land: Land
    ground: Ground
    exposure: Exposure
    retrofit_cost: Array  # of each piece
    vulnerability: Vulnerability
    notes: tuple[str, ...]

    @property
    def grid(self) -> Grid:
        return self.land.grid

    def shaking(self, scenario: Scenario, event: Event, model: str | None = None) -> Shaking:
        """At the median, by the scenario's law or another."""
        keys = scenario.shaking
        relation = choose(
            "shaking.intensity_model", keys.intensity_model.lower(), self.coefficients.relations
        )
        law, shaking = self.coefficients.laws[model or keys.model], None
        if event.source is not None:
            shaking = shake(law, event.source, self.ground.sites, relation)
        if keys.given:
            shaking = read_given_shaking(keys, self.land, relation, shaking)
        assert shaking is not None
        return replace(shaking, round_intensity=keys.round_intensity)

    def rates(self, scenario: Scenario, event: Event) -> Rates:
        assert event.keys.time is not None
        constants, factor = self.coefficients.constants, scenario.money.factor or 1.0
        types, uses, kinds = (
            self.coefficients.types,
            self.coefficients.occupancies,
            self.exposure.kinds,
        )
        hour = int(event.keys.time[:2])
        indoors = constants["floating_from_hour"] <= hour < constants["floating_until_hour"]
        floating = self.exposure.residents.sum() * scenario.population.floating_share * indoors
        values = {
            "structural": [types[kind.building_type].structural_value_per_m2 for kind in kinds],
            "nonstructural": [uses[kind.occupancy].nonstructural_value_per_m2 for kind in kinds],
            "contents": [uses[kind.occupancy].contents_value_per_m2 for kind in kinds],
        }
        return Rates(
            period="day"
            if 10 <= hour < 17
            else "transit"
            if 5 <= hour < 22
            else "night",  # PAGER's
            home_share=self.coefficients.hours[hour, 0],
            work_share=self.coefficients.hours[hour, 1],
            floating_per_m2=floating_per_m2(
                self.exposure, floating, {name: use.floating_share for name, use in uses.items()}
            ),
            value_per_m2={part: np.array(each) * factor for part, each in values.items()},
        )

    def prices(self, scenario: Scenario) -> Prices:
        constants, factor = self.coefficients.constants, scenario.money.factor or 1.0
        costs = constants["cost_per_injury"] * factor, constants["cost_per_death"] * factor
        return Prices(*costs, scenario.losses.shelter_share)


_latest: dict[str, City] = {}


def prepare(scenario: Scenario) -> City:
    """Reuses the last city if its keys and its files are unchanged."""
    require_files(scenario)
    keys = scenario.model_dump(exclude=_PER_RUN)
    keys |= {key: value for key, value in scenario.shaking if key.startswith(_GROUND)}
    files = [
        stamp(path)
        for key, path in input_files(scenario).items()
        if key.split(".")[0] in keys or key.split(".")[-1] in keys
    ]
    identity = repr((keys, files))
    if (city := _latest.get(identity)) is None:
        _latest.clear()
        city = _latest[identity] = _read_city(scenario)
    return city


def _read_city(scenario: Scenario) -> City:
    coefficients = read_coefficients(scenario.tables, scenario.files.model_dump())
    notes = list(coefficients.notes)
    land = read_land(scenario, coefficients, notes)
    exposure, cost = apply_retrofits(
        scenario, land, coefficients, read_exposure(scenario, land, coefficients, notes)
    )
    ground = read_ground(scenario, land, coefficients.constants, notes)
    vulnerability = read_vulnerability(scenario, coefficients, exposure.kinds, notes)
    return City(coefficients, land, ground, exposure, cost, vulnerability, tuple(notes))
