"""Reads the tables in data/structural."""

import csv
from functools import cache

import numpy as np

from structural.checks import Array
from structural.shipped import shipped_path


@cache
def rows(name: str) -> tuple[dict[str, str], ...]:
    text = shipped_path("data", "structural", f"{name}.csv").read_text(encoding="utf-8")
    return tuple(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def column(name: str, heading: str, **where: str) -> Array:
    """One column of numbers, from the rows that hold the given words."""
    chosen = [row for row in rows(name) if where.items() <= row.items()]
    return np.array([float(row[heading]) for row in chosen])


@cache
def constants(model: str) -> dict[str, float]:
    """A model's coefficients, by name."""
    return {row["name"]: float(row["value"]) for row in rows("constants") if row["model"] == model}
