"""The earthquakes of a sweep: rows of a table, or ranges of magnitude, hour and position."""

import itertools
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from riskgis.inputs.city import City
from riskgis.inputs.earthquake import DEFAULTS, Event
from riskgis.inputs.earthquake_table import Row, read_earthquake_table
from riskgis.model.arrays import Array
from riskgis.model.hazard.extent import USUAL_DIP_DEG
from riskgis.scenario import Scenario, changed, parse_scenario
from riskgis.scenario.earthquake import SOURCE_KEYS
from riskgis.scenario.values import time_of_day
from structural.errors import InputError

MOST_EARTHQUAKES = 100_000
_GLOBE = pyproj.Geod(ellps="WGS84")


@dataclass(frozen=True, slots=True)
class Case:
    name: str
    annual_rate: float | None
    along_km: float | None
    notes: tuple[str, ...]
    packed: bytes  # its own sections, and its event: as objects they take several times the memory

    def unpack(self, swept: Scenario) -> tuple[Scenario, Event]:
        """The event is without any given shaking, which all cases share."""
        sections, event = pickle.loads(self.packed)
        return swept.model_copy(update=sections), event


def cases(
    scenario: Scenario,
    city: City,
    *,
    table: Path | None = None,
    magnitudes: str | None = None,
    hours: str | None = None,
    along_km: str | None = None,
    fault: Path | None = None,
) -> list[Case]:
    """Every combination of what is given. All are checked, and all faults reported together."""
    moves = bool(table or magnitudes or along_km or fault)
    if not (moves or hours):
        raise InputError(
            "Say what to sweep: --earthquakes, --magnitudes, --hours, --along-km or --fault."
        )
    if table and (magnitudes or along_km or fault):
        raise InputError(
            "The rows of --earthquakes give magnitude and place. Only --hours can go with it."
        )
    if scenario.area.around_km and (table or along_km or fault):
        raise InputError(
            "area.around_km is the land around one epicentre, and a sweep keeps one area, so it "
            "would miss people near the others. Give area.place, or run each earthquake alone."
        )
    if moves and scenario.shaking.given:
        raise InputError(
            f"The shaking is given by {scenario.shaking.given.name}, so another earthquake would "
            "change nothing. Remove it from the scenario, or sweep --hours alone."
        )
    axes: list[list[Row]] = []
    if table:
        axes.append(read_earthquake_table(table, scenario.files.model_dump()))
    if along_km or fault:
        axes.append(_positions(scenario, city, along_km, fault))
    if magnitudes:
        axes.append(
            [
                Row(f"M {each:g}", "--magnitudes", {"magnitude": each})
                for each in numbers("--magnitudes", magnitudes)
            ]
        )
    times = [_time(each) for each in numbers("--hours", hours)] if hours else []
    if times:
        axes.append([Row(each, "--hours", {"time": each}) for each in times])
    if (count := int(np.prod([len(axis) for axis in axes]))) > MOST_EARTHQUAKES:
        raise InputError(
            f"That makes {count:,} earthquakes, and the limit is {MOST_EARTHQUAKES:,}. Take "
            "larger steps."
        )

    found, problems = [], []
    for rows in itertools.product(*axes):
        keys = {key: value for row in rows for key, value in row.keys.items()}
        rate = rows[0].annual_rate
        try:
            each, event = _with_earthquake(scenario, city, keys, rows[0].place)
        except InputError as error:
            problems += str(error).splitlines()
            continue
        # An earthquake is as likely in one of the swept hours as in another.
        rate = None if rate is None else rate / max(len(times), 1)
        name = ", ".join(row.name for row in rows)
        own = {section: keys for section, keys in each if keys != getattr(scenario, section)}
        found.append(Case(name, rate, rows[0].along_km, rows[0].notes, pickle.dumps((own, event))))
    if problems:
        raise InputError("\n".join(list(dict.fromkeys(problems))[:30]))
    return found


def numbers(option: str, text: str) -> list[float]:
    """From "5,6,7.5", or from "5:7:0.5", which includes both ends."""
    try:
        if ":" not in text:
            values = [float(each) for each in text.split(",")]
        else:
            start, stop, step = map(float, text.split(":"))
            count = int((stop - start) / step + 1e-9) + 1 if step > 0 and stop >= start else 0
            values = [
                round(start + step * each, 9) for each in range(min(count, MOST_EARTHQUAKES + 1))
            ]
    except (ValueError, OverflowError):
        values = []
    if not values or not np.isfinite(values).all():
        raise InputError(
            f'{option} "{text}": give a list such as 5,6,7, or FIRST:LAST:STEP such as 5:7:0.5.'
        )
    return list(dict.fromkeys(values))


def _time(hour: float) -> str:
    if not (0 <= hour < 24 and hour.is_integer()):
        raise InputError(
            f"--hours: {hour:g} is not a whole hour from 0 to 23. Give them as 2,9,15 or as 0:23:1."
        )
    return time_of_day(hour)


def _with_earthquake(
    scenario: Scenario, city: City, keys: Mapping[str, Any], place: str
) -> tuple[Scenario, Event]:
    whole = "example" in keys and bool(keys.keys() & {"event", "longitude"})
    if scenario.earthquake.rupture and not whole and "longitude" in keys and "event" not in keys:
        # Only the rupture's shape is left behind, not all else that its file says.
        own = city.read_source(scenario)
        kept = ["depth_km", "fault_type", *([] if "rupture_length_km" in keys else ["magnitude"])]
        keys = {k: v for k, v in own.keys if k in kept and v != DEFAULTS.get(k)} | dict(keys)
    changes = {f"earthquake.{key}": value for key, value in keys.items()}
    # What described the scenario's own rupture would silently override the new place or size.
    stale = ["rupture", "rupture_layer", "rupture_crs"] if "longitude" in keys else []
    if whole:
        stale = list(SOURCE_KEYS)
    elif "magnitude" in keys:
        stale.append("rupture_length_km")
    elif "rupture_length_km" in keys:
        stale.append("magnitude")
    changes = dict.fromkeys(f"earthquake.{key}" for key in stale) | changes
    each = parse_scenario(
        changed(scenario.model_dump(exclude_unset=True), changes), place, Path.cwd()
    )
    try:
        return each, city.read_source(each)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _positions(
    scenario: Scenario, city: City, along_km: str | None, fault: Path | None
) -> list[Row]:
    """Along a trace from its first point, or else along the strike from the epicentre."""
    keys = city.read_source(scenario).keys
    # A plane dips to the right of its strike. A vertical one is the same from either end.
    usual = (
        USUAL_DIP_DEG[keys.fault_type or "unspecified"] if scenario.shaking.finite_rupture else 90
    )
    turn = 360 if (keys.dip_deg or usual) < 90 else 180
    wanted = numbers("--along-km", along_km) if along_km else []
    if fault:
        wanted, places = _on_trace(fault, wanted)
    elif keys.strike_deg is None:
        raise InputError(
            "--along-km needs a line to follow. Add earthquake.strike_deg, or give --fault."
        )
    else:
        places = [
            _GLOBE.fwd(keys.longitude, keys.latitude, keys.strike_deg, km * 1000) for km in wanted
        ]
    return [
        Row(
            f"{round(km, 3):g} km along",
            "--along-km",
            {
                "longitude": east,
                "latitude": north,
                "strike_deg": round((back + 180) % turn, 6) % turn,
            },
            along_km=km,
        )
        for km, (east, north, back) in zip(wanted, places, strict=True)
    ]


def _on_trace(
    fault: Path, wanted: Sequence[float]
) -> tuple[list[float], list[tuple[float, float, float]]]:
    from riskgis.formats.rupture import read_rupture

    traces: list[Array] = list(read_rupture(fault).traces)
    line = shapely.line_merge(shapely.MultiLineString([each.tolist() for each in traces]))
    if not isinstance(line, shapely.LineString):
        raise InputError(
            f"--fault: {fault.name} has {len(traces)} separate lines. Give a file with one fault "
            "trace."
        )
    points = traces[0] if len(traces) == 1 else shapely.get_coordinates(line)
    legs = [
        (start, *_GLOBE.inv(*start, *end)[::2])
        for start, end in itertools.pairwise(points.tolist())
        if start != end
    ]
    starts_km = np.cumsum([0, *(length_m / 1000 for _, _, length_m in legs)])
    wanted = list(wanted or np.linspace(0, starts_km[-1], 11).tolist())
    if odd := [km for km in wanted if not 0 <= km <= starts_km[-1]]:
        raise InputError(
            f"--along-km: {odd[0]:g} is off the trace in {fault.name}. Keep within 0 to "
            f"{np.floor(starts_km[-1] * 10) / 10:g}."
        )
    leg = np.minimum(np.searchsorted(starts_km, wanted, side="right") - 1, len(legs) - 1)
    return wanted, [
        _GLOBE.fwd(legs[i][0][0], legs[i][0][1], legs[i][1], float(km - starts_km[i]) * 1000)
        for i, km in zip(leg, wanted, strict=True)
    ]
