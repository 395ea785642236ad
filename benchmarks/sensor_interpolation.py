"""Error of each interpolation on a simulated building: python sensor_interpolation.py RECORD..."""

import sys
import warnings
from typing import Any

import numpy as np

from structural import Record, ShearBuilding, read_record, time_history
from structural.instrumented import Sensor, error_function, interpolate_floors

# Two stiff basement storeys and a tall soft one, with sensors as in Goel's Sherman Oaks building.
HEIGHTS_M = np.r_[3.5, 3.5, 6, np.full(12, 3.5)]
BUILDING = ShearBuilding([8e5] * 15, np.r_[10, 10, 0.7, np.ones(12)] * 1.2e9, HEIGHTS_M)
FLOORS = [0, 2, 3, 9, 15]
METHODS: dict[str, dict[str, Any]] = {
    "modes": {"shapes": BUILDING.modes.shapes},
    "cubic": {"shapes": None},
    "four modes, forced": {"shapes": BUILDING.modes.shapes, "modes": [1, 2, 3, 4]},
}


def errors(record: Record, options: dict[str, Any]) -> list[float]:
    history = time_history(BUILDING, record)
    floors_g = np.vstack([record.acceleration_g, history.response("floor_acceleration_g")])
    sensors = [Sensor(floor, Record(floors_g[floor], record.dt_s)) for floor in FLOORS]
    found = interpolate_floors(sensors, HEIGHTS_M, **options)
    bare = np.setdiff1d(np.arange(len(floors_g)), FLOORS)
    pairs = [
        (history.response("displacement_m")[bare - 1], found.displacement_m[bare]),
        (history.response("drift_ratio"), found.drift_ratio),
        (floors_g[bare] - floors_g[0], found.acceleration_g[bare] - floors_g[0]),
    ]
    return [error_function(*pair).mean() for pair in pairs]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The sensors hardly tell")
    records = [read_record(path, units="g") for path in sys.argv[1:]]
    if not records:
        sys.exit(__doc__)
    print("| Method | Displacement | Drift | Acceleration |\n|---|---|---|---|")
    for name, options in METHODS.items():
        means = np.mean([errors(record, options) for record in records], axis=0)
        print(f"| {name} | " + " | ".join(f"{mean:.2f}" for mean in means) + " |")
