"""riskgis run"""

from pathlib import Path
from typing import Annotated

import typer

from riskgis.cli.shared import (
    NoMapsOption,
    OptionalScenario,
    PlaceOption,
    SchedulerOption,
    SetOption,
    progress_display,
    scenario_named,
    short_name,
    start_no_blas_threads,
)
from riskgis.cli.summary import print_summary


def run_command(
    scenario: OptionalScenario = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The result folder [default: results/NAME].")
    ] = None,
    settings: SetOption = None,
    no_maps: NoMapsOption = False,
    scheduler: SchedulerOption = None,
    place: PlaceOption = None,
    event: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A past earthquake, such as bhuj-2001: on the land around it, or on your area.",
        ),
    ] = None,
) -> None:
    """Run a scenario, a place or a past earthquake, and write its tables, maps and report."""
    start_no_blas_threads()
    from riskgis.engine.pipeline import run
    from riskgis.formats.folder import check_folder
    from riskgis.views.folders import save_result

    loaded, why = scenario_named(scenario, place, settings, event)
    folder = out or Path("results") / short_name(scenario, place, event)
    check_folder(folder, "run")
    with progress_display() as progress:
        result = run(loaded, scheduler, progress, fork=True)
        progress("Writing tables" if no_maps else "Writing tables, maps and report", 0)
        save_result(result, folder, maps=not no_maps, fork=True)
    print_summary(result)
    if why:
        typer.echo(f"Why this earthquake: {why}")
    typer.echo(f"Saved in {folder}" if no_maps else f"Open {folder / 'report.html'}")
