"""What QGIS loads: the provider of the algorithms, and a menu."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QApplication, QPushButton

from . import HOME, PluginError
from .algorithms.after_a_run import Advise, Replan, Risk, Score
from .algorithms.base import current_engine
from .algorithms.planning import Check, Demo, Plan
from .algorithms.preparing import Fetch, Install
from .engine.finding import plugin_version

ALGORITHMS = (Plan, Check, Replan, Score, Risk, Advise, Fetch, Demo, Install)
_MENU = "&landpest"
_FORM_SIZE = (1000, 700)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "landpest"

    def name(self) -> str:
        return "landpest"

    def versionInfo(self) -> str:
        return plugin_version()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(HOME / "icon.svg")

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._actions: list[Any] = []

    def initProcessing(self) -> None:
        """qgis_process calls this alone."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is None:
            return
        from qgis.PyQt import QtGui, QtWidgets

        action_type = getattr(QtGui, "QAction", None) or QtWidgets.QAction  # it moved in Qt 6
        for algorithm in ALGORITHMS:
            action = action_type(QIcon(str(HOME / "icon.svg")), f"{algorithm.TITLE}…")
            action.triggered.connect(partial(_open_form, algorithm.NAME))
            self._iface.addPluginToMenu(_MENU, action)
            self._actions.append(action)
        self._iface.addToolBarIcon(self._actions[0])
        self._offer_engine()

    def unload(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            self._iface.removeToolBarIcon(action)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider, self._actions = None, []

    def _offer_engine(self) -> None:
        try:
            engine = current_engine()
        except PluginError:  # each algorithm reports it
            return
        if engine is None or engine.is_outdated:
            need = (
                "needs its engine, which does the computing"
                if engine is None
                else "has an update for its engine"
            )
            bar = self._iface.messageBar()
            message, button = bar.createMessage("landpest", f"The plugin {need}."), QPushButton("Install…")
            button.clicked.connect(partial(_open_form, Install.NAME))
            button.clicked.connect(lambda: bar.popWidget(message))
            message.layout().addWidget(button)
            bar.pushWidget(message)


def _open_form(name: str, *_: Any) -> None:
    from qgis import processing

    dialog = processing.createAlgorithmDialog(f"landpest:{name}")
    if name in (
        Plan.NAME,
        Check.NAME,
    ):  # QGIS's first size hides half of these; the user's own size still wins
        dialog.resize(QSize(*_FORM_SIZE).boundedTo(QApplication.primaryScreen().availableSize() * 0.9))
    dialog.show()
    dialog.exec()
    dialog.close()  # Esc only hides it
