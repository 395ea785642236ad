"""The many spellings of units in record files."""

import re

from scipy.constants import foot, g, inch

from structural.errors import InputError, suggest

_LENGTH_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": inch, "ft": foot}
# Accelerations are brought to g, and displacements to metres.
FACTORS = {
    "acceleration": {"g": 1.0, "%g": 0.01, "mg": 0.001, "gal": 0.01 / g}
    | {f"{name}/s2": metres / g for name, metres in _LENGTH_M.items()},
    "velocity": {f"{name}/s": metres for name, metres in _LENGTH_M.items()},
    "displacement": _LENGTH_M,
}


def spelling(units: str) -> str:
    """One spelling for CM/SEC/SEC, cm/s^2, cm s-2 and their kin."""
    text = re.sub(r"[\s^*.]", "", units.casefold().replace("²", "2"))
    text = re.sub(r"sec(ond)?s?", "s", text).replace("gals", "gal")
    return re.sub(r"/s/s$|/?s-2$|_s2$", "/s2", text)


def quantity_of(units: str) -> str | None:
    return next((name for name, known in FACTORS.items() if spelling(units) in known), None)


def factor(units: str, quantity: str) -> float:
    known = FACTORS[quantity]
    if spelling(units) not in known:
        raise InputError(f'"{units}" is not a unit of {quantity}. {suggest(units, known)}')
    return known[spelling(units)]
