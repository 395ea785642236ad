"""A comparison as one page that needs no network, and as a notebook's display."""

import base64
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from riskgis.maps.comparison_tables import price_line, tables

if TYPE_CHECKING:
    from riskgis.comparison import Comparison

_MAPS = {"deaths": "deaths", "homeless": "homeless", "economic_loss": "loss_total"}
_BODY = """<div class="riskgis-comparison tex2jax_ignore mathjax_ignore">
<style>
.riskgis-comparison table { border-collapse: collapse; font-variant-numeric: tabular-nums }
.riskgis-comparison :is(th, td) { padding: .3em .8em; text-align: right;
  border-bottom: 1px solid #d5dae0 }
.riskgis-comparison :is(th, td):first-child { text-align: left; padding-left: 0 }
.riskgis-comparison .table { overflow-x: auto; break-inside: avoid }
.riskgis-comparison .note { border-left: 4px solid #e69f00; padding-left: .8em }
.riskgis-comparison img { max-width: 100%; margin-top: 1.5em }
</style>
<p><b>A:</b> {{ summary.a.name }}<br><b>B:</b> {{ summary.b.name }}</p>
{% for caution in summary.cautions if caution not in inherited %}
<p class="note">{{ caution }}</p>
{% endfor %}
{% for table in tables %}
<div class="table"><h3>{{ table.title }}</h3><table>
<tr>{% for text in table.header %}<th>{{ text }}</th>{% endfor %}</tr>
{% for row in table.rows %}<tr>{% for text in row %}<td>{{ text }}</td>{% endfor %}</tr>
{% endfor %}</table></div>
{% endfor %}
<p>{{ prices }}</p>
{% for name, picture in pictures.items() %}
<img alt="Maps of {{ name }} in A and B, and of the change"
  src="data:image/png;base64,{{ picture }}">
{% endfor %}
{% for caution in inherited %}<p><small>{{ caution }}</small></p>{% endfor %}
</div>"""
_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Two scenarios compared</title><link rel="icon" href="data:,">
<body style="font: 16px/1.45 system-ui, sans-serif; color: #1c2530; max-width: 54em;
margin: auto; padding: 1em"><h1>Two scenarios compared</h1>
{}
</body></html>
"""


def comparison_html(comparison: "Comparison", pictures: dict[str, str] | None = None) -> str:
    both = comparison.a.summary["cautions"] + comparison.b.summary["cautions"]
    return jinja2.Template(_BODY, autoescape=True, trim_blocks=True).render(
        summary=comparison.summary,
        inherited=list(dict.fromkeys(both)),
        tables=tables(comparison, 10 if pictures is None else None),
        prices=price_line(comparison),
        pictures=pictures or {},
    )


def write_maps_and_page(comparison: "Comparison", folder: Path) -> None:
    from riskgis.maps.comparison import column_and_rows, comparison_sheet, show

    (folder / "maps").mkdir()
    sheet, totals, pictures = comparison_sheet(comparison), comparison.summary["totals"], {}
    wanted = {n: c for n, c in _MAPS.items() if totals.get(c, {}).get("change") is not None}
    differing = set(comparison.summary["differences"]) - {"earthquake.time"}
    if any(key.startswith(("earthquake.", "shaking.")) for key in differing):
        wanted["intensity"] = "intensity"
    for name, column in wanted.items():
        show(sheet, comparison, *column_and_rows(comparison, column, None))
        sheet.save_png(path := folder / "maps" / f"{name}.png")
        pictures[name.replace("_", " ")] = base64.b64encode(path.read_bytes()).decode()
    page = _PAGE.format(comparison_html(comparison, pictures))
    (folder / "comparison.html").write_text(page, encoding="utf-8")
