"""What real earthquakes add to the median shaking: scatter, a correction, and the error left."""

from dataclasses import dataclass, replace

import numpy as np

from riskgis.inputs.city import City
from riskgis.inputs.earthquake import Event
from riskgis.model.damage.scatter import DEGREES_PER_LN
from riskgis.model.hazard.laws import Law
from riskgis.model.hazard.shaking import LEAST_G, Shaking
from riskgis.model.losses.assess import assess
from riskgis.model.losses.built_in import BuiltIn
from riskgis.scenario import Scenario

_PAPERS_LAW, _PAPERS_RELATION = "iyengar-raghukanth-2004", "wald-1999"


@dataclass(frozen=True)
class ModelError:
    """Standard deviations that the samples add to the scatter of shaking."""

    degrees: float  # of intensity, for all buildings at once
    price: float  # of ln value


def expected_shaking(
    scenario: Scenario, city: City, event: Event, model: str | None = None
) -> Shaking:
    """The median shaking, with its sigmas and all that the damage stage adds to it."""
    shaking, constants = city.shaking(scenario, event, model), city.coefficients.constants
    ratio, total = constants["within_to_between_sigma"], scenario.uncertainty.sigma_ln
    if total is not None:
        tau = np.full(len(shaking.pga_g), total / np.hypot(1, ratio))
        shaking = replace(shaking, tau=tau, phi=tau * ratio)
    elif city.is_calibrated(scenario):
        phi = np.full(len(shaking.pga_g), constants["intensity_scatter"] / DEGREES_PER_LN)
        shaking = replace(
            shaking, tau=np.full_like(phi, _between_event_degrees(city) / DEGREES_PER_LN), phi=phi
        )
    if scenario.losses.estimate == "central" and shaking.phi is not None:
        # Rounded, so that the tables that are averaged over it serve the next earthquake too.
        shaking = replace(shaking, scatter=round(float(shaking.phi.mean()), 3))
    return replace(shaking, damage_shift=_correction(scenario, city, event))


def _correction(scenario: Scenario, city: City, event: Event) -> float:
    """a + b (min(M, 7) - 6) degrees. It suits ShakeMaps as well as it does our own shaking."""
    if scenario.damage.intensity_shift is not None or not city.is_calibrated(scenario):
        return scenario.damage.intensity_shift or 0.0
    constants = city.coefficients.constants
    magnitude = event.magnitude or constants["correction_magnitude_if_unknown"]
    excess = min(magnitude, constants["correction_largest_magnitude"]) - 6
    return constants["correction_at_magnitude_6"] + constants["correction_per_magnitude"] * excess


def papers_casualties(scenario: Scenario, city: City, event: Event) -> dict[str, float]:
    """By the whole chain of Sinha et al. (2008), on this run's people and buildings."""
    law, source, sites = city.coefficients.laws[_PAPERS_LAW], event.source, city.ground.sites
    relation = city.coefficients.relations.get(_PAPERS_RELATION)
    if relation is None or source is None or not isinstance(law, Law):
        return {}
    distance_km = law.spectrum_distance_km(source, source.distances(sites.positions_km))
    ln_pga = law.for_peaks(pgv=False).at(source, distance_km, sites.vs30_m_s).ln_g[:, 0]
    pga_g = np.maximum(np.exp(ln_pga) * sites.soil_factor, LEAST_G)
    shaking = Shaking(pga_g, relation, round_intensity=True)
    assert isinstance(city.vulnerability, BuiltIn)
    model, wanted = replace(city.vulnerability, casualties="riskiitb"), ("injuries", "deaths")
    rates, response = city.rates(scenario, event), model.respond(shaking, wanted)
    found = assess(city.grid, city.exposure, rates, response, kinds=False).by_piece
    return {name: float(found[name].sum()) for name in wanted if name in found}


def _between_event_degrees(city: City) -> float:
    constants = city.coefficients.constants
    usual = constants["intensity_scatter"] / max(constants["within_to_between_sigma"], 1e-9)
    return min(usual, constants["model_error_degrees"])


def model_error(scenario: Scenario, city: City) -> ModelError | None:
    """The hindcast's misses include how hard each earthquake shook, so that is taken out."""
    keys, constants = scenario.uncertainty, city.coefficients.constants
    if not keys.model_error:
        return None
    rest = np.sqrt(constants["model_error_degrees"] ** 2 - _between_event_degrees(city) ** 2)
    degrees = float(rest) if keys.vulnerability_sigma is None else keys.vulnerability_sigma
    return ModelError(degrees, constants["price_error"])
