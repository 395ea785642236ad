"""report.html: one file that opens with no network."""

import base64
from pathlib import Path

from riskgis.maps import interactive, story
from riskgis.maps.charts import exceedance_charts, floor_charts
from riskgis.maps.columns import standard_maps
from riskgis.maps.pages import render
from riskgis.maps.report_tables import Tables, percent, settings
from riskgis.maps.static import write_maps
from riskgis.result import Result


def write_maps_and_report(result: Result, folder: Path) -> None:
    write_maps(result, folder / "maps")
    summary, tables = result.summary, Tables(result)
    # The map opens on the gravest thing that the earthquake does.
    grave = (name for name in ("deaths", "loss_total") if (summary["totals"][name] or 0) >= 1)
    first = next(grave, "intensity")
    picture = next(name for name, column in standard_maps(result).items() if column == first)
    chart = interactive.interactive_map(result, first, in_report=True)
    page = render(
        "report.html",
        summary=summary,
        sampling=summary.get("sampling"),
        shaking=story.shaking_words(result),
        opening=story.opening(result),
        headlines=story.headlines(result),
        range_covers=story.range_covers,
        length=story.length,
        percent=percent,
        tables=tables,
        exceedance=exceedance_charts(result),
        floors=floor_charts(summary["buildings"]),
        settings=settings(result.scenario.model_dump()),
        picture=_embedded(folder / "maps" / f"{picture}.png"),
        picture_name=picture.replace("_", " "),
        map_id=chart.get_name(),
        map_head=interactive.head(),
        map_script=interactive.script_of(chart),
    )
    (folder / "report.html").write_text(page, encoding="utf-8")


def _embedded(path: Path) -> str:
    """The map for paper, and for mail programs that run no scripts."""
    return base64.b64encode(path.read_bytes()).decode()
