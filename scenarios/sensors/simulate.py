"""Makes the simulated records of example.toml: python simulate.py [FOLDER]."""

import sys
import tomllib
from pathlib import Path

import numpy as np

from structural import Record, ShearBuilding, time_history

HERE = Path(__file__).parent
DT_S, POINTS, PGA_G, NOISE_G = 0.02, 1750, 0.18, 2e-4


def ground_motion(random: np.random.Generator) -> Record:
    """Noise through Kanai-Tajimi and Clough-Penzien filters, which swells and dies away."""
    time_s, hz = np.arange(POINTS) * DT_S, np.fft.rfftfreq(POINTS, DT_S)
    envelope = (time_s / 6) ** 3 * np.exp(3 - time_s / 2)
    soil, low = 1j * hz / 2.0, 1j * hz / 0.3
    gain = (1 + 1.2 * soil) / (1 + 1.2 * soil + soil**2) * low**2 / (1 + 1.2 * low + low**2)
    gain /= 1 + (hz / 12) ** 4
    motion = np.fft.irfft(np.fft.rfft(random.normal(size=POINTS) * envelope) * gain)
    return Record(motion * PGA_G / np.abs(motion).max(), DT_S)


def simulate(folder: Path) -> None:
    keys = tomllib.loads((HERE / "example.toml").read_text(encoding="utf-8"))
    model, random = keys["building"], np.random.default_rng(1)
    ground, storeys = ground_motion(random), len(model["stiffnesses_n_m"])
    # No model matches its building, so each true stiffness is off by up to a tenth.
    stiffnesses = model["stiffnesses_n_m"] * random.uniform(0.9, 1.1, storeys)
    building = ShearBuilding([model["masses_kg"]] * storeys, stiffnesses, model["storey_heights_m"])
    history = time_history(building, ground)
    floors_g = np.vstack([ground.acceleration_g, history.response("floor_acceleration_g")])
    recorded = floors_g[[sensor["floor"] for sensor in keys["sensors"]]]
    recorded += random.normal(0, NOISE_G, recorded.shape)
    names = ["time (s)", *(f"{sensor['channel']} (g)" for sensor in keys["sensors"])]
    write(folder / "example.csv", names, [ground.times_s, *recorded])
    peaks = [np.arange(storeys), np.abs(floors_g).max(axis=1)[:-1], history.peak_drift_ratio]
    write(folder / "example_truth.csv", ["floor", "acceleration_g", "drift_ratio"], peaks)


def write(path: Path, names: list[str], columns: list[np.ndarray]) -> None:
    header = f"# Simulated by simulate.py, not recorded\n{','.join(names)}"
    np.savetxt(path, np.transpose(columns).round(5), "%g", ",", header=header, comments="")


if __name__ == "__main__":
    simulate(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE)
