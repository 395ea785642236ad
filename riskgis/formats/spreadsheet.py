"""CSV that a spreadsheet opens as it was meant."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

# Text that a spreadsheet would run. Leading apostrophes count, so that the guard can be undone.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NUMBER = re.compile(r"-(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def write_csv(path: str | Path, columns: Mapping[str, Any]) -> None:
    """Write columns of equal length as UTF-8. NaN is blank, and text is never a formula."""
    cells = [map(_cell, column) for column in columns.values()]
    # Without the byte-order mark, Excel reads the file in the local code page.
    with Path(path).open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_cell(name) for name in columns)
        writer.writerows(zip(*cells, strict=True))


def unguard(text: str) -> str:
    """Text without the apostrophe that `write_csv` puts before a would-be formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else str(value)
    if isinstance(value, int | np.integer):
        return str(value)
    text = "" if value is None else str(value)
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
