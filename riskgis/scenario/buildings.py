"""The section that describes the buildings."""

from riskgis.keys import Section
from riskgis.scenario.values import Positive


class Buildings(Section):
    total_area_m2: Positive | None = None

    @property
    def gives_people(self) -> bool:
        return False
