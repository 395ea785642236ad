"""Finds the `data` and `scenarios` folders, in a checkout and in an install alike."""

from pathlib import Path


def shipped_path(*parts: str) -> Path:
    """The path of a shipped file, as in ``shipped_path("data", "mumbai", "wards.geojson")``."""
    root = Path(__file__).resolve().parent.parent
    installed = root / "riskgis_files"
    return (installed if installed.is_dir() else root).joinpath(*parts)
