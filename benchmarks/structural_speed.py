"""Times `structural`, beside eqsig and pyrotd where they are installed.

    pip install eqsig pyrotd "setuptools<80"
    python benchmarks/structural_speed.py

Each figure is the best of five runs, after one that loads the libraries.
"""

import importlib
import timeit

import numpy as np
from structural_records import PERIODS_S, print_table

import structural as st
from structural.examples import regular_building
from structural.records import G_M_S2


def milliseconds(work):
    work()
    return 1000 * min(timeit.repeat(work, number=1, repeat=5))


def record_spectrum():
    ground = np.random.default_rng(1).normal(0, 0.1, 10_000) * np.hanning(10_000)
    step_s, periods = 0.005, np.geomspace(0.05, 5, 100)

    def ours():
        return st.response_spectrum(st.Record(ground, step_s), periods).psa_g

    def eqsig(module):
        return module.pseudo_response_spectra(ground * G_M_S2, step_s, periods, 0.05)[2] / G_M_S2

    def pyrotd(module):
        module.processes = 1
        return module.calc_spec_accels(step_s, ground, 1 / periods, 0.05).spec_accel

    own = milliseconds(ours)
    rows = [["structural (target: 50 ms)", own, 1.0, 0.0]]
    for name, peer in (("eqsig.sdof", eqsig), ("pyrotd", pyrotd)):
        try:
            module = importlib.import_module(name)
        except ImportError as error:
            print(f"{name} is left out: {error}")
            continue
        taken = milliseconds(lambda peer=peer, module=module: peer(module))
        rows.append([name, taken, taken / own, 100 * np.median(np.abs(peer(module) / ours() - 1))])
    headings = ["Program", "ms", "Over ours", "Median difference, %"]
    print_table("A spectrum of 100 periods from 10,000 samples", headings, rows)


def many_spectra():
    shape = st.is_1893_spectrum("V").psa_at(PERIODS_S, extend=True)
    psa = shape * np.random.default_rng(1).lognormal(0, 0.1, (100_000, len(shape)))
    tall = regular_building(15, 1.5)
    town = [regular_building(1 + i % 15, 0.1 * (1 + i % 15)) for i in range(20)]

    def kumari():
        st.peak_floor_acceleration(tall, st.Spectrum(PERIODS_S, psa, 0.18), "kumari-gupta")

    def default(count):
        spectrum = st.Spectrum(PERIODS_S, psa[:count], 0.18)
        for building in town:
            st.peak_floor_acceleration(building, spectrum)

    rows = [
        ["Kumari and Gupta: 100,000 spectra, 15 storeys (target: 1,000 ms)", milliseconds(kumari)],
        ["Random vibration: 25 spectra, 20 buildings", milliseconds(lambda: default(25))],
        ["Random vibration: 2,000 spectra, 20 buildings", milliseconds(lambda: default(2000))],
    ]
    print_table("Floor acceleration, with the making of the Spectrum", ["Case", "ms"], rows)


if __name__ == "__main__":
    record_spectrum()
    many_spectra()
