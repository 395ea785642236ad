import json

import numpy as np
import pytest
from helpers import ROOT, outside

from structural import Record, Spectrum, read_record


@pytest.fixture(scope="session")
def reference():
    """Values from an independent implementation of the papers."""
    return json.loads((ROOT / "tests/reference/structural.json").read_text())


@pytest.fixture(scope="session")
def median_spectrum(reference):
    """Of the FEMA P695 far-field records."""
    median = reference["p695_farfield_median"]
    return Spectrum(median["T_s"], median["psa_g"], median["pga_g"])


@pytest.fixture(scope="session")
def real():
    """Real records, by their names in the reference values."""

    def read(name):
        if name.startswith("TAF"):
            return read_record(outside(f"records/RSN15_KERN_{name}.AT2"))
        return read_record(outside(f"records/elcentro_1940_{name[4:]}.dat"), units="g")

    return read


@pytest.fixture(scope="session")
def el_centro_pair(real):
    return [Record(real(name).acceleration_g[:2674], 0.02) for name in ("ELC_S00E", "ELC_S90W")]


@pytest.fixture(scope="session")
def far_field():
    with np.load(outside("records/p695_farfield.npz")) as file:
        steps = enumerate(zip(file["dt"], file["factor"], strict=True))
        return [Record(file[f"a{i:02}"] * factor, dt).refined(0.005) for i, (dt, factor) in steps]


@pytest.fixture(scope="session")
def noise():
    """Three made-up components, which start away from zero."""
    envelope = np.exp(-(np.linspace(-1, 2, 600) ** 2))
    return [
        Record(0.1 * each * envelope, 0.01)
        for each in np.random.default_rng(1).normal(size=(3, 600))
    ]
