"""riskgis sweep"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from riskgis.cli.shared import (
    NoMapsOption,
    OptionalScenario,
    PlaceOption,
    SchedulerOption,
    SetOption,
    console,
    progress_display,
    scenario_named,
    short_name,
    start_no_blas_threads,
)

if TYPE_CHECKING:
    from riskgis.engine.sweep.tables import Sweep

_SHOWN = 25


def sweep_command(
    scenario: OptionalScenario = None,
    earthquakes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table with a row for each earthquake.")
    ] = None,
    magnitudes: Annotated[
        str | None, typer.Option(metavar="RANGE", help="As 5,6,7 or FIRST:LAST:STEP.")
    ] = None,
    hours: Annotated[str | None, typer.Option(metavar="RANGE", help="As 2,9,15 or 0:23:1.")] = None,
    along_km: Annotated[
        str | None,
        typer.Option(metavar="RANGE", help="Epicentres along the strike, or along --fault."),
    ] = None,
    fault: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A fault trace to place epicentres on.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder [default: results/NAME-sweep].")
    ] = None,
    settings: SetOption = None,
    no_maps: NoMapsOption = False,
    scheduler: SchedulerOption = None,
    place: PlaceOption = None,
) -> None:
    """Run many earthquakes on one city. Run it again to resume."""
    start_no_blas_threads()
    from riskgis.engine.sweep.earthquakes import cases
    from riskgis.engine.sweep.tables import tabulate
    from riskgis.engine.sweep.work import run_cases
    from riskgis.engine.workers import connect, processes
    from riskgis.formats.folder import check_folder
    from riskgis.formats.journal import Journal
    from riskgis.inputs.city import prepare
    from riskgis.views.folders import sweep_saver

    loaded, _ = scenario_named(scenario, place, settings)
    folder = out or Path("results") / f"{short_name(scenario, place)}-sweep"
    check_folder(folder, "sweep")
    with (
        sweep_saver(folder, plots=not no_maps) as save,
        connect(scheduler, processes) as workers,
        progress_display() as progress,
    ):
        progress("Grid and exposure", 0)
        city = prepare(loaded)
        found = cases(
            loaded,
            city,
            table=earthquakes,
            magnitudes=magnitudes,
            hours=hours,
            along_km=along_km,
            fault=fault,
        )
        journal = Journal(folder / ".finished")
        figures, reused = run_cases(loaded, city, found, journal, workers, progress)
        progress("Writing", 0)
        sweep = tabulate(loaded, city, found, figures)
        save(sweep)
    _print(sweep)
    typer.echo(f"Ran {len(found) - reused} now; {reused} were already finished. Saved in {folder}")


def _print(sweep: "Sweep") -> None:
    from rich import box
    from rich.table import Column, Table

    from riskgis.engine.sweep.work import HEADLINES
    from riskgis.results.measures import describe, warnings_of

    summary, names, tell = sweep.summary, sweep.earthquakes["name"], sweep.numbering.tell
    measures = [describe(name, summary) for name in HEADLINES if name in sweep.earthquakes]
    table = Table(
        "Earthquake",
        *(Column(each.label, justify="right") for each in measures),
        box=box.SIMPLE_HEAD,
    )
    for row, name in enumerate(names[:_SHOWN]):
        table.add_row(
            name, *(tell(float(sweep.expected(each.column)[row]), each) for each in measures)
        )
    screen = console()
    screen.print(table)
    if len(names) > _SHOWN:
        screen.print(f"{len(names) - _SHOWN:,} more are in earthquakes.csv.")
    screen.print(f"Figures are {sweep.basis}. Money is at {summary['prices']}.")
    if "loss_total" in (annual := summary["average_annual"] or {}):
        screen.print(
            f"Average annual loss: {tell(annual['loss_total'], describe('loss_total', summary))}"
        )
    warnings = warnings_of(summary)
    for caution in warnings[:_SHOWN]:
        screen.print(f"Note: {caution}", soft_wrap=True)
    if len(warnings) > _SHOWN:
        screen.print(f"{len(warnings) - _SHOWN:,} more notes are in sweep.json.")
