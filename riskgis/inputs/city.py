"""All that a run needs and that does not depend on the earthquake. It is kept for the next one."""

from dataclasses import dataclass, field, replace

from riskgis.inputs.buildings import apply_retrofits, read_exposure
from riskgis.inputs.coefficients.costs import PAPER_YEAR
from riskgis.inputs.coefficients.reader import Coefficients, read_coefficients
from riskgis.inputs.earthquake import Event, read_event
from riskgis.inputs.facilities.reader import Listed, read_facilities
from riskgis.inputs.given_shaking import read_given_shaking, stated_event
from riskgis.inputs.ground import Ground, read_ground
from riskgis.inputs.land.reader import Land, read_land
from riskgis.inputs.liquefaction import Susceptibility, read_susceptibility
from riskgis.inputs.money import Money, read_money
from riskgis.inputs.provenance import files_read, stamp
from riskgis.inputs.shaking import median_shaking, relation_of
from riskgis.inputs.vulnerability import on_failed_ground, read_vulnerability
from riskgis.model.arrays import Array
from riskgis.model.exposure import Exposure, Rates, floating_per_m2
from riskgis.model.grid import Grid
from riskgis.model.hazard.shaking import Shaking
from riskgis.model.losses.assess import MEASURES, Vulnerability
from riskgis.model.losses.curves import Curves
from riskgis.scenario import Scenario
from riskgis.scenario.file import require_files
from riskgis.scenario.impact import CURRENCY
from structural.errors import InputError

# The sections that a city does not depend on, but for the keys of [shaking] that give its ground.
_PER_RUN = {"name", "earthquake", "shaking", "uncertainty", "money", "report"}
_GROUND = ("vs30", "soil", "elevation")
_EPICENTRE = {"event", "rupture", "rupture_layer", "rupture_crs", "longitude", "latitude"}


@dataclass(frozen=True)
class City:
    coefficients: Coefficients
    land: Land
    ground: Ground
    exposure: Exposure
    retrofit_cost: Array  # of each piece
    vulnerability: Vulnerability
    notes: tuple[str, ...]
    susceptibility: Susceptibility | None
    on_failed_ground: Vulnerability | None
    facilities: Listed | None
    _money: dict[str, Money] = field(default_factory=dict, init=False, compare=False)

    @property
    def grid(self) -> Grid:
        return self.land.grid

    def read_event(self, scenario: Scenario) -> Event:
        """The last of a run's reading: nothing after this opens a file."""
        return replace(self.read_source(scenario), given=self.read_given_shaking(scenario))

    def read_source(self, scenario: Scenario) -> Event:
        cells_km, finite = self.ground.sites.positions_km, scenario.shaking.finite_rupture
        stated = stated_event(scenario.shaking)
        time = stated.time if stated and not scenario.earthquake.time else None
        event = read_event(scenario.earthquake, self.coefficients, cells_km, finite, time)
        return replace(event, given_magnitude=stated.magnitude if stated else None)

    def read_given_shaking(self, scenario: Scenario) -> Shaking | None:
        if not scenario.shaking.given:
            return None
        return read_given_shaking(
            scenario.shaking, self.land, relation_of(scenario.shaking, self.coefficients)
        )

    def shaking(self, scenario: Scenario, event: Event, model: str | None = None) -> Shaking:
        return median_shaking(scenario.shaking, self.coefficients, self.ground.sites, event, model)

    def rates(self, scenario: Scenario, event: Event) -> Rates:
        assert event.keys.time is not None
        constants, uses = self.coefficients.constants, self.coefficients.occupancies
        hour, minute = map(int, event.keys.time.split(":"))
        now = hour + minute / 60
        indoors = constants["floating_from_hour"] <= now < constants["floating_until_hour"]
        floating = self.exposure.residents.sum() * scenario.population.floating_share * indoors
        return Rates(
            period=period_of(hour),
            home_share=self.coefficients.hours[hour, 0],
            work_share=self.coefficients.hours[hour, 1],
            floating_per_m2=floating_per_m2(
                self.exposure, floating, {name: use.floating_share for name, use in uses.items()}
            ),
            value_per_m2=self.money(scenario).value_per_m2,
            household_size=constants["people_per_household"],
        )

    def is_calibrated(self, scenario: Scenario) -> bool:
        """Whether a run has the intensity and the curves that were fitted to real earthquakes."""
        own = {name for each in self.coefficients.types.values() for name in each.own_curves}
        if scenario.losses.casualties != "riskiitb":
            own.discard("injury_rates")
        return scenario.shaking.by_pgv and not (own or scenario.damage.has_curves)

    def estimates(self, *measures: str) -> bool:
        """Whether the damage model gives any of them. The built-in one gives all casualties."""
        model = self.vulnerability
        return not isinstance(model, Curves) or any(name in model.measures for name in measures)

    def money(self, scenario: Scenario) -> Money:
        """Kept, as every earthquake asks for it again."""
        key = repr((scenario.money, scenario.losses, scenario.tables))
        if (money := self._money.get(key)) is None:
            self._money.clear()
            money = self._money[key] = read_money(scenario, self.coefficients, self.exposure)
        return money


def period_of(hour: int) -> str:
    """PAGER's periods, by which GEM counts occupants."""
    return "day" if 10 <= hour < 17 else "transit" if 5 <= hour < 22 else "night"


_latest: dict[str, City] = {}


def prepare(scenario: Scenario) -> City:
    """Reuses the last city if its keys and its files are unchanged."""
    require_files(scenario)
    keys = scenario.model_dump(exclude=_PER_RUN)
    del keys["damage"]["intensity_shift"]
    del keys["facilities"]["occupancy"], keys["facilities"]["travel_km"]
    keys |= {key: value for key, value in scenario.shaking if key.startswith(_GROUND)}
    keys["unknown ground"] = scenario.shaking.by_pgv
    if scenario.area.around_km:
        keys["earthquake"] = scenario.earthquake.model_dump(include=_EPICENTRE)
    files = [
        stamp(path)
        for key, path in files_read(scenario).items()
        if key.split(".")[0] in keys or key.split(".")[-1] in keys
    ]
    identity = repr((keys, files))
    city = _latest.get(identity)
    if city is None or (city.facilities and not city.facilities.is_current):
        _latest.clear()
        city = _latest[identity] = _read_city(scenario)
    check_money(scenario, city)
    if scenario.uncertainty.samples and not city.estimates(*MEASURES):
        raise InputError(
            "[damage] gives damage states but no loss or casualty, so there is nothing to sample. "
            "Add damage.consequences, or set uncertainty.samples = 0."
        )
    return city


def check_money(scenario: Scenario, city: City) -> None:
    """An exposure's own values are summed with the costs of casualties, so both must agree."""
    city.money(scenario)
    money, own = scenario.money, city.exposure.currency
    if not city.exposure.states_values:
        return
    currency = own or money.currency
    if money.factor is None or currency.upper() != money.currency.upper():
        raise InputError(
            f"buildings.exposure states its own values{f', in {own}' if own else ''}. Under "
            f'[money], set currency = "{currency}", their price_year, and the factor that turns '
            f"the costs of an injury and a death ({PAPER_YEAR} rupees, unless tables.constants "
            "has your own) into that money. The exposure's values are not multiplied by it."
        )
    in_rupees = "constants" not in scenario.tables
    foreign = money.currency.upper() != CURRENCY and money.factor == 1
    if foreign and in_rupees and city.estimates("injuries", "deaths"):
        raise InputError(
            f"money.factor = 1 would count the rupees that an injury and a death cost as "
            f"{money.currency}. Give the factor from {PAPER_YEAR} rupees, or your own "
            "cost_per_injury and cost_per_death in tables.constants."
        )


def _read_city(scenario: Scenario) -> City:
    coefficients = read_coefficients(
        scenario.tables, scenario.files.model_dump(), scenario.buildings.mix == "atlas"
    )
    notes = list(coefficients.notes)
    land = read_land(scenario, coefficients, notes)
    exposure = read_exposure(scenario, land, coefficients, notes)
    wet = read_susceptibility(scenario, land, coefficients.liquefaction, notes)
    listed = read_facilities(scenario, land, coefficients, exposure, wet, notes)
    exposure, cost = apply_retrofits(
        scenario, land, coefficients, exposure, notes, listed.treated_m2 if listed else ()
    )
    ground = read_ground(scenario, land, coefficients, notes)
    vulnerability = read_vulnerability(
        scenario, coefficients, exposure.kinds, notes, exposure.lacks
    )
    failed = on_failed_ground(vulnerability, coefficients, exposure.kinds) if wet else None
    said = tuple(dict.fromkeys(notes))
    return City(
        coefficients, land, ground, exposure, cost, vulnerability, said, wet, failed, listed
    )
