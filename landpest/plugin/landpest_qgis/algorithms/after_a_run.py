"""What can be asked of a run: another plan, a score for one's own sites, how sure its map is, and advice."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis import core

from .. import PluginError
from ..project.showing import show_layer
from .answers import Answers
from .base import Command
from .form import fields_of, plain_field
from .planning import LAST_RUN_SETTING, Plan, RunFolder, figures, folded_title, folder_label, offer_figures

_SITE_SYMBOL = {"color": "0,114,178,110", "outline_color": "0,114,178,255", "outline_width": "0.6"}
_SHOWN_TO_REPLAN = {"BUDGET": "", "LOCK_IN_FIELDS": "", "LOCK_OUT_FIELDS": "", "PRESET": "Model"}


def _ask_for_run(algorithm: Command, purpose: str = "", required: bool = True) -> None:
    algorithm.ask(
        "RUN", plain_field("folder", f'Folder of results from "{Plan.TITLE}"{purpose}'), required=required
    )
    latest = str(core.QgsSettings().value(LAST_RUN_SETTING) or "")
    if required and latest and Path(latest).is_dir():
        algorithm.parameterDefinition("RUN").setGuiDefaultValueOverride(latest)


class Replan(RunFolder):
    NAME, TITLE = "replan", "Plan again"
    HELP = (
        "Makes another plan on the map and the candidate sites of a county that you have planned: for another "
        "budget, goal, price or model, or once owners have answered.\n"
        "What you leave unset stays as it was in that run. A list of ids replaces the run's, so name the earlier "
        "answers too.\n"
        "Choose a new <b>folder</b> to compare the two plans, or the run's own to replace it."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        _ask_for_run(self)
        fields = _replanned_fields()
        for name, title in _SHOWN_TO_REPLAN.items():
            self.ask(name, fields.pop(name), title)
        for name, field in fields.items():
            self.ask(name, field, folded_title(field), folded=True)
        self.ask_for_folder()
        self.offer_run()

    def arguments(self, answers: Answers) -> list[str]:
        changes = answers.arguments(_replanned_fields())
        return ["replan", answers.required("RUN"), *changes, f"--out={self.folder}", "--overwrite"]


class Score(Command):
    NAME, TITLE = "score", "Score my sites"
    HELP = (
        "Tells what your own sites would cost and bring, on the land of a county that you have planned.\n"
        "Any polygon layer will do, saved or not. Draw sites in a scratch layer, or select some and tick "
        "<b>Selected features only</b>."
    )
    folder: Path

    def initAlgorithm(self, config: Any = None) -> None:
        _ask_for_run(self)
        self.ask("SITES", plain_field("polygons", "Sites to score"), required=True)
        self.ask_for_folder()
        self.addOutput(core.QgsProcessingOutputVectorLayer("SCORED", "Scored sites"))
        offer_figures(self)

    def arguments(self, answers: Answers) -> list[str]:
        return [
            "score",
            answers.required("RUN"),
            answers.required("SITES"),
            f"--out={self.folder}",
            "--overwrite",
        ]

    def outputs(self, printed: list[str]) -> dict[str, Any]:
        totals = json.loads((self.folder / "score.json").read_text(encoding="utf-8"))
        return {"OUTPUT": str(self.folder), "SCORED": self._source(), **figures(totals)}

    def show(self, project: Any) -> None:
        layer = core.QgsVectorLayer(self._source(), "Scored sites", "ogr")
        if layer.listStylesInDatabase()[0] <= 0:
            layer.setRenderer(core.QgsSingleSymbolRenderer(core.QgsFillSymbol.createSimple(_SITE_SYMBOL)))
        show_layer(project, layer, self.folder / "score.gpkg", f"landpest: score{folder_label(self.folder)}")

    def _source(self) -> str:
        return f"{self.folder / 'score.gpkg'}|layername=sites"


class Risk(RunFolder):
    NAME, TITLE = "risk", "How sure is the map?"
    HELP = (
        "Draws the model's uncertain parameters, solves again for each draw, and tries failed assumptions.\n"
        "The run's folder gains layers, such as the sites that stay good, and a section of its report. "
        "The plan stays as it is."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        _ask_for_run(self)
        for name, field in fields_of("risk").items():
            self.ask(name, field, folded=name != "DRAWS")
        self.ask_to_load()
        self.addOutput(core.QgsProcessingOutputFolder("OUTPUT", "The run's folder"))
        self.offer_run()

    def destination(self, parameters: dict[str, Any], context: Any) -> Path:
        if not (given := self.parameterAsFile(parameters, "RUN", context)):
            raise PluginError("Choose the folder of a run.")
        path = Path(given).expanduser().absolute()
        return path.parent if path.is_file() else path

    def arguments(self, answers: Answers) -> list[str]:
        return ["risk", str(self.folder), *answers.arguments(fields_of("risk"))]


class Advise(Command):
    NAME, TITLE = "advise", "Advise from a scouting table"
    HELP = (
        "Tells for each count whether to spray or to count again, by the extension rule of 250 aphids a plant, "
        "and what the models add to that.\n"
        "The table needs a column <b>aphids</b>, per plant. It may have field_id, date, stage, enemies, sprayed "
        "and yield_bu_ac.\n"
        "With a run, each row takes the habitat of its field, found by field_id or by the row's position."
    )
    folder: Path

    def initAlgorithm(self, config: Any = None) -> None:
        self.ask("SHEET", plain_field("table", "Scouting table, or layer of scouted points"), required=True)
        _ask_for_run(self, ", for its fields and prices", required=False)
        for name, field in _model_fields().items():
            self.ask(name, field, "Model" if name == "PRESET" else "", folded=True)
        self.ask_for_folder()
        self.addOutput(core.QgsProcessingOutputVectorLayer("ADVICE", "Advice"))

    def arguments(self, answers: Answers) -> list[str]:
        run = answers.value("RUN")
        settings = [*([f"--run={run}"] if run else []), *answers.arguments(_model_fields())]
        return ["advise", answers.required("SHEET"), *settings, f"--out={self.folder}", "--overwrite"]

    def outputs(self, printed: list[str]) -> dict[str, Any]:
        return {"OUTPUT": str(self.folder), "ADVICE": str(self.folder / "advice.csv")}

    def show(self, project: Any) -> None:
        file = self.folder / "advice.csv"
        layer = core.QgsVectorLayer(f"{file}|option:AUTODETECT_TYPE=YES", "Advice", "ogr")
        show_layer(project, layer, file, f"landpest: advice{folder_label(self.folder)}")


def _model_fields() -> dict[str, Any]:
    return {name: field for name, field in fields_of("settings").items() if field["of_model"]}


def _replanned_fields() -> dict[str, Any]:
    """The plan's settings, and then the model's. They name no default, since the run's own values stand."""
    settings = fields_of("settings")
    of_plan = {
        name: field for name, field in settings.items() if field["group"] == settings["BUDGET"]["group"]
    }
    fields = {**of_plan, "LOCAL_PRICES": settings["LOCAL_PRICES"], **_model_fields()}
    return {
        name: {**field, "default": False if field["kind"] == "flag" else None, "default_text": ""}
        for name, field in fields.items()
    }
