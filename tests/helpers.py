"""What tests in several folders share."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from riskgis.cli import app

ROOT = Path(__file__).resolve().parent.parent
OUTSIDE = ROOT.parent / "shared" / "outside"


def outside(name):
    """Another owner's real file, which the project may read but not hold."""
    path = OUTSIDE / name
    if not path.exists():
        pytest.skip(f"{name} belongs to others, and is not at ../shared/outside")
    return path


def cli(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)
