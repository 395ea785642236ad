"""One building in an earthquake: modes, spectra, time history and the rules that stand in for it."""

from structural.buildings import Building, ShearBuilding, TorsionalBuilding
from structural.errors import InputError
from structural.examples import example_building
from structural.history import time_history
from structural.records import Record
from structural.rules import peak_drift_ratio, peak_floor_acceleration
from structural.spectra import Spectrum

__all__ = [
    "Building",
    "InputError",
    "Record",
    "ShearBuilding",
    "Spectrum",
    "TorsionalBuilding",
    "example_building",
    "peak_drift_ratio",
    "peak_floor_acceleration",
    "time_history",
]
