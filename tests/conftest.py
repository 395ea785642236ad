import pytest
from helpers import write_town

import riskgis


@pytest.fixture
def town_file(tmp_path):
    return write_town(tmp_path)


@pytest.fixture
def town(town_file):
    return riskgis.load_scenario(town_file)
