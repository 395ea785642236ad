"""How a scenario and a result show in Jupyter."""

from riskgis.maps import story
from riskgis.maps.pages import render
from riskgis.maps.report_tables import Tables, settings
from riskgis.result import Result
from riskgis.scenario import Scenario


def result_html(result: Result) -> str:
    return render(
        "notebook_result.html",
        summary=result.summary,
        opening=story.opening(result),
        shaking=story.shaking_words(result),
        totals=Tables(result).totals(),
    )


def scenario_html(scenario: Scenario) -> str:
    given = dict(settings(scenario.model_dump(exclude_unset=True, exclude={"name", "format"})))
    every = dict(settings(scenario.model_dump(exclude={"name", "format"})))
    defaults = {key: value for key, value in every.items() if key not in given}
    return render("notebook_scenario.html", name=scenario.name, given=given, defaults=defaults)
