"""A result in plain words, for maps, the report and notebooks."""

from collections.abc import Mapping
from typing import Any

Summary = Mapping[str, Any]


def earthquake_line(summary: Summary) -> str:
    earthquake, parts = summary["earthquake"], []
    if earthquake["magnitude"] is not None:
        parts.append(f"Magnitude {earthquake['magnitude']:.1f}")
    else:
        parts.append(f"Shaking from {summary['methods']['shaking']}")
    if earthquake["depth_km"] is not None:
        parts.append(f"{earthquake['depth_km']:.3g} km deep")
    return f"{', '.join(parts)}, at {earthquake['time']} local time"


def map_notes(summary: Summary) -> list[str]:
    """A map travels without its report, so it carries the run's warnings and credits."""
    cautions = summary["cautions"]
    # Warnings about shapes come first in the list.
    notes = [each if len(each) <= 330 else f"{each[:330]}…" for each in cautions[:4]]
    if len(cautions) > 4:
        notes.append(f"The report has {len(cautions) - 4} more warning(s) about this run.")
    return [*notes, " ".join([*summary["credits"], "Made with riskgis."])]


def length(metres: float) -> str:
    return f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
