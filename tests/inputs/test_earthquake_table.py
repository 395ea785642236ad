from pathlib import Path

import pytest

from riskgis.inputs.earthquake_table import read_earthquake_table
from structural.errors import InputError


def read(text):
    Path("eq.csv").write_text(text, encoding="utf-8")
    return read_earthquake_table(Path("eq.csv"), {})[0]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("annual_rate", "1/475"),
        ("Return period (years)", "475"),
        ("rate,return_period", "0.0021053,475"),
    ],
)
def test_once_in_475_years(heading, cell):
    assert read(f"magnitude,{heading}\n6.5,{cell}").annual_rate == pytest.approx(1 / 475, 1e-4)


def test_a_small_earthquake_may_come_several_times_a_year():
    assert read("magnitude,annual_rate\n4,3").annual_rate == 3


@pytest.mark.parametrize(
    "title", ["Depths in metres", "Earthquakes (depth in miles)", "Depth in m"]
)
def test_a_title_that_gives_another_unit_is_refused(title):
    with pytest.raises(InputError, match="title says.*depth_km"):
        read(f"{title},,\nname,magnitude,depth\nA,6,12\nB,5,10")
    assert read(f"{title},,\nname,magnitude,depth_km\nA,6,12\nB,5,10").keys["depth_km"] == 12


def test_a_title_s_other_figures_may_be_in_any_unit():
    text = "Depths in km and heights in metres,,\nname,magnitude,depth\nA,6,12\nB,5,10"
    assert read(text).keys["depth_km"] == 12


def test_other_columns_are_set_aside_with_a_note():
    row = read(
        "rank,name,Magnitude (Mw),Depth (km),dip_deg,why,recommended,deaths,death_rate,Remarks\n"
        "1,A,6.5,0,10,near,yes,420,0.1,checked"
    )
    assert row.keys == {"magnitude": 6.5, "depth_km": 0, "dip_deg": 10}
    assert '"rank", "why", "recommended", "deaths", "death_rate".' in row.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("magnitude,annual_rate\n6.5,475", 'row 2: that is 475 .* head it "return_period"'),
        ("magnitude,return_period\n6.5,0.002", 'head it "annual_rate"'),
        ("magnitude,rate,return_period\n6.5,0.01,475", "not 1 divided by"),
        ("magnitde,depth\n6.5,10", 'Did you mean "magnitude"'),
        ("magnitude,Depth (m)\n6.5,500", 'Did you mean "depth_km"'),
        ("magnitude,mw\n6.5,6.4", "a second time"),
    ],
)
def test_a_column_that_would_mislead_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_column_that_would_change_the_earthquake_is_not_passed_over():
    assert read("magnitude,Mechanism\n6,reverse").keys["fault_type"] == "reverse"
    for text in ("magnitude,X,Y\n6,79,21", "magnitude,Epicentre\n6,21N 79E"):
        with pytest.raises(InputError, match='Did you mean "longitude"'):
            read(text)


def test_a_repeated_row_with_a_rate_is_pointed_out():
    assert not read("name,magnitude,annual_rate\nA,6,0.01\nA,6,0.01").notes
    assert "row 3 repeats" in read_earthquake_table(Path("eq.csv"), {})[1].notes[0]
