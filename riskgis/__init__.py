"""What an earthquake would do to a city. The names in `__all__` are the whole API."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from riskgis.comparison import compare
    from riskgis.io.result_folder import load_result
    from riskgis.io.scenario_file import load_scenario
    from riskgis.pipeline import run, spectrum_at
    from riskgis.result import Result
    from riskgis.scenario import Scenario
    from structural.errors import InputError

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "compare",
    "load_result",
    "load_scenario",
    "run",
    "spectrum_at",
]

# Each is imported when first used, so that `riskgis --help` need not wait for the GIS packages.
_HOMES = {
    "InputError": "structural.errors",
    "Result": "riskgis.result",
    "Scenario": "riskgis.scenario",
    "compare": "riskgis.comparison",
    "load_result": "riskgis.io.result_folder",
    "load_scenario": "riskgis.io.scenario_file",
    "run": "riskgis.pipeline",
    "spectrum_at": "riskgis.pipeline",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'riskgis' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
