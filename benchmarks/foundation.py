"""Time for the vertical impedance at 20 frequencies, from a0 = 0 to 4.

    python benchmarks/foundation.py

The target is under 10 s for the first case. The others are given as ratios to it.
"""

import math
import sys
import time

import numpy as np

from structural.foundation import Footing, SoilLayer, vertical_impedance

TARGET_S = 10
FREQUENCIES_HZ = np.linspace(0, 4, 20) * 200 / (2 * math.pi)
HALF_SPACE = [SoilLayer(math.inf, 200, 1800, 1 / 3, 0.05)]
CASES = {
    "square on a half-space": (Footing(1, 1), HALF_SPACE),
    "square on 8 m of soil over rock": (Footing(1, 1), [SoilLayer(8, 200, 1800, 1 / 3, 0.05)]),
    "10 by 1 rectangle on a half-space": (Footing(10, 1), HALF_SPACE),
    "square embedded by its half-width": (Footing(1, 1, 1), HALF_SPACE),
}


def main():
    print(f"{'case':36}{'wall s':>8}{'CPU s':>8}{'ratio':>8}")
    times_s = []
    for name, (footing, layers) in CASES.items():
        wall, cpu = time.perf_counter(), time.process_time()
        vertical_impedance(footing, layers, FREQUENCIES_HZ)
        times_s.append(time.perf_counter() - wall)
        cpu_s = time.process_time() - cpu
        print(f"{name:36}{times_s[-1]:8.2f}{cpu_s:8.2f}{times_s[-1] / times_s[0]:8.1f}")
    print(f"The first case takes {times_s[0] / TARGET_S:.0%} of the {TARGET_S} s target.")
    return times_s[0] >= TARGET_S


if __name__ == "__main__":
    sys.exit(main())
