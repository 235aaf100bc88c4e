"""Plan a county, check a plan's inputs, and the demo."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis import core

from .. import PluginError
from ..project.files import is_temporary
from ..project.showing import show_run
from .answers import Answers
from .base import Command
from .form import Field, fields_of, plain_field

LAST_RUN_SETTING = "landpest/last_run"
COUNTY_TITLE = "County, such as Polk, IA or 19153"

# The settings that the form shows at first, in order, with the short titles that they have there.
_SHOWN = {
    "COUNTY": COUNTY_TITLE,
    "CDL": "Cropland Data Layer (CDL)",
    "YEAR": "Or the year of a CDL to download",
    "BUDGET": "",
    "LOCAL_PRICES": "Local prices: the county's own rent, yield and price",
    "PRESET": "Model",
    "FIELDS": "Your own field boundaries",
    "EXISTING": "Plantings already in place",
}
_FIGURES = {
    "COUNT": "Plantings",
    "AREA_HA": "Area, ha",
    "COST_USD": "Cost, $",
    "BENEFIT_USD": "Benefit by the run's model, $",
}


def offer_figures(algorithm: Command) -> None:
    for name, label in _FIGURES.items():
        algorithm.addOutput(core.QgsProcessingOutputNumber(name, label))


def figures(totals: dict[str, Any]) -> dict[str, Any]:
    return {name: totals[name.lower()] for name in _FIGURES}


def folder_label(folder: Path) -> str:
    """Tells one variant's group from another's. A temporary folder's name says nothing."""
    return "" if is_temporary(folder) else f" ({folder.name})"


def folded_title(field: Field) -> str:
    return f"{field['group']} · {field['meaning'].partition(';')[0]}"


class RunFolder(Command):
    """A command that writes a run's folder."""

    folder: Path

    def offer_run(self) -> None:
        self.addOutput(core.QgsProcessingOutputHtml("REPORT", "landpest report"))
        self.addOutput(core.QgsProcessingOutputVectorLayer("PLANTINGS", "Chosen plantings"))
        self.addOutput(core.QgsProcessingOutputVectorLayer("FIELD_RESULTS", "Fields"))
        offer_figures(self)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        results = super().processAlgorithm(parameters, context, feedback)
        if type(feedback).__name__.endswith(
            "BatchFeedback"
        ):  # QGIS 3.22's batch dialog fails on any HTML result
            feedback.pushInfo(f"The report is {results.pop('REPORT')}")
        return results

    def outputs(self, printed: list[str]) -> dict[str, Any]:
        core.QgsSettings().setValue(LAST_RUN_SETTING, str(self.folder))
        summary = json.loads((self.folder / "summary.json").read_text(encoding="utf-8"))
        return {
            "OUTPUT": str(self.folder),
            "REPORT": str(self.folder / "report.html"),
            "PLANTINGS": f"{self.folder / 'landpest.gpkg'}|layername=plantings",
            "FIELD_RESULTS": f"{self.folder / 'landpest.gpkg'}|layername=fields",
            **figures(summary["plantings"]),
        }

    def show(self, project: Any) -> None:
        show_run(project, self.folder / "landpest.qgz", folder_label(self.folder))


class Plan(RunFolder):
    NAME, TITLE = "run", "Plan a county"
    HELP = (
        "Finds the conservation plantings that bring the most natural control of soybean aphid for your budget.\n"
        "Name a <b>county</b>. Then choose its <b>Cropland Data Layer</b>, or give a <b>year</b> to download. "
        "All else is optional.\n"
        "The <b>model</b> named field is set against field records. The others are the papers whose names they bear.\n"
        "The maps come into this project as a group, and the report into the Results Viewer. "
        "Choose a <b>folder</b> to keep them: a temporary one goes when QGIS closes. "
        "Running into a folder again replaces landpest's own files there.\n"
        "The folder's own project, landpest.qgz, also has aerial photos and a printable page for each contract."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        _ask_for_inputs(self)
        self.ask_for_folder()
        self.offer_run()

    def arguments(self, answers: Answers) -> list[str]:
        return ["run", *_input_arguments(answers), f"--out={self.folder}", "--overwrite"]


class Check(Command):
    NAME, TITLE = "check", "Check inputs"
    HELP = f'Takes the form of "{Plan.TITLE}", and lists every problem with its layers and settings. It plans nothing.'

    def initAlgorithm(self, config: Any = None) -> None:
        _ask_for_inputs(self)
        self.addOutput(core.QgsProcessingOutputNumber("WARNINGS", "Number of warnings"))

    def arguments(self, answers: Answers) -> list[str]:
        return ["check", *_input_arguments(answers)]

    def outputs(self, printed: list[str]) -> dict[str, Any]:
        return {"WARNINGS": len(self.warnings)}


class Demo(RunFolder):
    NAME, TITLE = "demo", "Try the demo"
    HELP = "Plans a small synthetic county, to show what landpest gives. It needs no data."

    def initAlgorithm(self, config: Any = None) -> None:
        self.ask("BUDGET", {**fields_of("settings")["BUDGET"], "default": None})  # the sample has its own
        self.ask_for_folder()
        self.offer_run()

    def arguments(self, answers: Answers) -> list[str]:
        return ["demo", *answers.arguments(["BUDGET"]), f"--out={self.folder}", "--overwrite"]


def _ask_for_inputs(algorithm: Command) -> None:
    settings = fields_of("settings")
    for name, title in _SHOWN.items():
        algorithm.ask(name, settings[name], title)
    more = {
        "BOUNDARY": plain_field("polygons", "Polygons to plan in place of a county"),
        "MORE_CDL": plain_field("rasters", "Further CDL tiles or years"),
        "CONFIG": plain_field(
            "file",
            "Settings file, such as a run's settings.toml",
            "What you change in this form comes on top of it.",
        ),
        "PRESET_FILE": plain_field("file", "Preset file of your own, in place of the model"),
    }
    for name, field in more.items():
        algorithm.ask(name, field, folded=True)
    money = settings["PRESET"]["group"]  # the other groups of a model are for researchers, and come last
    for name, field in sorted(
        settings.items(), key=lambda item: item[1]["of_model"] and item[1]["group"] != money
    ):
        if name not in _SHOWN:
            algorithm.ask(name, field, folded_title(field), folded=True)


def _input_arguments(answers: Answers) -> list[str]:
    county, boundary = answers.value("COUNTY"), answers.value("BOUNDARY")
    if county and boundary:
        raise PluginError("Give a county or polygons to plan in its place, not both.")
    given = {"county": county or boundary, "config": answers.value("CONFIG")}
    preset = answers.value("PRESET_FILE")
    return [
        *filter(None, [answers.value("CDL"), *(answers.value("MORE_CDL") or [])]),
        *(f"--{flag}={value}" for flag, value in given.items() if value),
        *answers.arguments(name for name in fields_of("settings") if name not in ("CDL", "COUNTY")),
        *(["--set", f"preset={preset}"] if preset else []),
    ]
