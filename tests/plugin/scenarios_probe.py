"""What a user does with the plugin. These run inside QGIS, in a folder that test_in_qgis.py has prepared."""

import csv
import math
import os
import shlex
import shutil
import subprocess
import zipfile
from pathlib import Path
from unittest import mock

from props_probe import (
    LAND,
    NORTH,
    PROJECT,
    WEST,
    add,
    contents,
    first_run,
    layer_of,
    loaded_copy,
    looks,
    scratch_layer,
    strip,
    summary,
)
from qgis import core
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QTextEdit
from session_probe import Outcome, run


def test_four_plain_values_plan_a_county_and_pass_nothing_else():
    outcome = first_run()
    plan = summary("first")["plantings"]
    assert plan["budget_usd"] == 5000 and 0 < outcome.results["COST_USD"] == plan["cost_usd"] <= 5000
    assert Path(outcome.results["REPORT"]).is_file() and PROJECT.count() == 0
    assert outcome.command.count("--set") == 1
    assert outcome.percents == sorted(outcome.percents) and len(set(outcome.percents)) > 8
    assert outcome.warnings == summary("first")["warnings"]


def test_values_as_text_need_no_project_as_on_a_command_line():
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("landpest:run")
    form = LAND | {"BUDGET": "4000", "PRESET": "yun-gramig-2013", "LOCAL_PRICES": "false", "OUTPUT": "typed"}
    form |= {
        "HORIZON_YEARS": "15",
        "DOUBLE_CROP_SOYBEAN": "true",
        "STRIP_WIDTH_FT": "60",
        "STAGE_DAYS": [5, 9, 10, 10, 15],
    }
    context, outcome = core.QgsProcessingContext(), Outcome()
    assert algorithm.checkParameterValues(form, context)[0] and algorithm.run(form, context, outcome)[1], (
        outcome.errors
    )
    expected = {"budget_usd": 4000, "preset": "yun-gramig-2013", "local_prices": False, "horizon_years": 15}
    assert (expected | {"double_crop_soybean": True, "stage_days": [5, 9, 10, 10, 15]}).items() <= summary(
        "typed"
    )["settings"].items()
    assert "strip_width_ft=60" in outcome.command and PROJECT.count() == 0


def test_the_demo_arrives_as_its_own_project_shows_it():
    outcome = run("demo", OUTPUT="TEMPORARY_OUTPUT")
    (group,) = PROJECT.layerTreeRoot().children()
    own = core.QgsProject()
    with mock.patch.object(Path, "cwd", lambda: outcome.results["OUTPUT"]):
        assert own.read(outcome.results["OUTPUT"] + "/landpest.qgz")
        assert looks(PROJECT) == looks(own) and len(looks(own)) > 10
    assert group.name().startswith("landpest: ") and layer_of("plantings").labelsEnabled()
    assert {layer.providerType() for layer in PROJECT.mapLayers().values()} == {"ogr", "gdal"}


def test_a_zipped_cdl_in_an_otherwise_untouched_form_passes_no_setting():
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    with mock.patch("processing.gui.AlgorithmDialog.iface", None):
        dialog = AlgorithmDialog(
            core.QgsApplication.processingRegistry().createAlgorithmById("landpest:check")
        )
    untouched = dialog.createProcessingParameters()
    with zipfile.ZipFile("zipped.zip", "w") as archive:
        archive.write(LAND["CDL"])
    zipped = core.QgsRasterLayer(f"/vsizip/{Path.cwd()}/zipped.zip/{LAND['CDL']}")
    outcome = run("check", **untouched, CDL=zipped)
    assert (
        untouched["BUDGET"] == 100_000
        and "--set" not in outcome.command
        and "No problems found" in outcome.text
    )
    changes = {
        "PRESET": "yun-gramig-2013",
        "KERNEL": "laplace",
        "RENT_USD_AC_YR": 250.5,
        "LOCAL_PRICES": True,
    }
    dialog.setParameters(changes)
    assert dialog.createProcessingParameters() == untouched | changes


def test_the_batch_dialog_runs_a_row_and_cancels_the_next():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(
        core.QgsApplication.processingRegistry().createAlgorithmById("landpest:run")
    )
    panel, log = dialog.mainWidget(), dialog.findChild(QTextEdit, "txtLog")
    panel.addRow()
    for row in range(2):
        for name, value in LAND.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(
                value, panel.processing_context
            )
        panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(
            f"{Path.cwd()}/row{row}"
        )
    user = QTimer()
    user.timeout.connect(
        lambda: log.toPlainText().count("landpest run") == 2 and dialog.cancelButton().click()
    )
    user.start(20)
    dialog.runAlgorithm()
    while not dialog.runButton().isEnabled():  # later versions of QGIS run the rows on other threads
        core.QgsApplication.processEvents()
    user.stop()
    assert "row0/report.html" in log.toPlainText() and len(PROJECT.layerTreeRoot().children()) == 1
    assert "Cancelled" in log.toPlainText() and not Path("row1").exists()


def test_running_again_into_loaded_layers_with_a_scratch_layer_can_be_repeated():
    folder = loaded_copy("again")
    count, group = PROJECT.count(), PROJECT.layerTreeRoot().children()[0]
    mine = layer_of("plantings").clone()
    mine.setSubsetString('"rank" > 0')
    mine.setRenderer(core.QgsSingleSymbolRenderer(core.QgsFillSymbol.createSimple({"color": "#123456"})))
    group.addLayer(PROJECT.addMapLayer(mine, False))
    drawn = scratch_layer("Drawn: <b>?", 1)
    drawn.startEditing()
    add(drawn, strip(1), 7, "unsaved")
    outcome = run("run", **LAND, BUDGET=9000, EXISTING=drawn.id(), RENT_USD_AC_YR=100, OUTPUT=str(folder))
    assert abs(summary(folder)["settings"]["rent_usd_ha_yr"] - 247.105) < 0.001
    assert not list(folder.glob("*edited*")) and drawn.isModified()
    assert PROJECT.count() == count + 3 and layer_of("existing").featureCount() == 2
    assert all(each.isValid() for each in PROJECT.mapLayers().values())
    assert mine.featureCount() == outcome.results["COUNT"] > first_run().results["COUNT"]
    assert (mine.subsetString(), mine.renderer().symbol().color().name()) == ('"rank" > 0', "#123456")
    assert PROJECT.layerTreeRoot().findLayer(mine.id())
    PROJECT.clear()
    repeated = run("run", CONFIG=str(folder / "settings.toml"), OUTPUT="repeated", LOAD=False)
    assert repeated.results["BENEFIT_USD"] == outcome.results["BENEFIT_USD"]


def test_planning_again_changes_what_is_asked_and_keeps_the_rest():
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    folder = loaded_copy("replanned")
    drawn = scratch_layer("drawn", 1)
    whole = {**LAND, "BUDGET": 9000, "EXISTING": drawn.id(), "RENT_USD_AC_YR": 100}
    run("run", **whole, OUTPUT=str(folder))
    refused = next(layer_of("plantings").getFeatures())["field_id"]
    with mock.patch("processing.gui.AlgorithmDialog.iface", None):
        dialog = AlgorithmDialog(
            core.QgsApplication.processingRegistry().createAlgorithmById("landpest:replan")
        )
    form = dialog.createProcessingParameters() | {"RUN": str(folder), "OUTPUT": str(folder)}
    again = run("replan", **form, LOCK_OUT_FIELDS=str(refused))
    assert again.command.count("--set") == 1 and len(PROJECT.layerTreeRoot().children()) == 2
    assert refused not in [each["field_id"] for each in layer_of("plantings").getFeatures()]
    assert Path(summary(folder)["settings"]["existing"]).is_file()
    anew = run("run", **whole, LOCK_OUT_FIELDS=str(refused), OUTPUT="planned anew", LOAD=False)
    assert abs(again.results["BENEFIT_USD"] / anew.results["BENEFIT_USD"] - 1) < 1e-6


def test_cancel_and_failure_leave_files_and_layers_as_they_were():
    folder = loaded_copy("cancelled")
    drawn = scratch_layer("drawn", 1)
    files, layers = contents(folder), looks(PROJECT)
    outcome = run("run", False, "Writing maps", **LAND, BUDGET=9000, EXISTING=drawn, OUTPUT=str(folder))
    assert "Cancelled" in outcome.errors[0] and (contents(folder), looks(PROJECT)) == (files, layers)
    outcome = run("run", False, CDL=LAND["CDL"], COUNTY="Polk <i>", OUTPUT=str(folder))
    assert "Polk <i>" in outcome.errors[0] and (contents(folder), looks(PROJECT)) == (files, layers)
    assert layer_of("plantings").featureCount() == first_run().results["COUNT"]


def test_a_project_that_is_saved_during_a_run_keeps_its_layers():
    from landpest_qgis.project.releasing import released

    folder, context = loaded_copy("saved meanwhile"), core.QgsProcessingContext()
    context.setProject(PROJECT)
    layers = looks(PROJECT)
    with released(folder, context):
        assert not any(layer.isValid() for layer in PROJECT.mapLayers().values())
        assert PROJECT.write(str(folder / "mine.qgz"))
    assert PROJECT.read(str(folder / "mine.qgz")) and looks(PROJECT) == layers


def test_unsaved_edits_to_a_result_stop_its_replacement():
    folder = loaded_copy("edited")
    plantings = layer_of("plantings")
    plantings.startEditing()
    plantings.deleteFeature(1)
    assert "unsaved edits" in run("risk", False, RUN=str(folder)).errors[0] and plantings.isModified()


def test_a_model_plans_scores_and_tests_the_map_with_its_layers_loaded():
    source = core.QgsProcessingModelChildParameterSource
    model = core.QgsProcessingModelAlgorithm("chain", "tests")
    planned = source.fromChildOutput("run", "OUTPUT")
    steps = {
        "run": {**LAND, "BUDGET": 5000, "OUTPUT": "modelled"},
        "score": {
            "RUN": planned,
            "SITES": source.fromChildOutput("run", "PLANTINGS"),
            "OUTPUT": "modelled score",
        },
        "risk": {"RUN": planned, "DRAWS": 3},
    }
    for name, values in steps.items():
        child = core.QgsProcessingModelChildAlgorithm(f"landpest:{name}")
        child.setChildId(name)
        for key, value in values.items():
            child.addParameterSources(
                key, [value if isinstance(value, source) else source.fromStaticValue(value)]
            )
        if name == "risk":
            child.setDependencies([core.QgsProcessingModelChildDependency("score")])
        model.addChildAlgorithm(child)
    steps = run(model).results["CHILD_RESULTS"]
    assert steps["score"]["COUNT"] == steps["run"]["COUNT"]
    assert abs(steps["score"]["BENEFIT_USD"] / steps["run"]["BENEFIT_USD"] - 1) < 0.02
    assert len(PROJECT.layerTreeRoot().children()) == 2 and "risk" in summary("modelled")
    assert (
        layer_of("robust_plantings").isValid() and layer_of("sites").featureCount() == steps["run"]["COUNT"]
    )


def test_the_selected_and_the_filtered_sites_of_one_layer_of_a_geopackage_are_scored():
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.layerOptions = ["FID=row"]
    for options.layerName, count in (("other", 1), ("sites", 3)):
        layer = scratch_layer("drawn", count)
        core.QgsVectorFileWriter.writeAsVectorFormatV3(
            layer, "farm.gpkg", PROJECT.transformContext(), options
        )
        options.actionOnExistingFile = core.QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    sites = PROJECT.addMapLayer(
        core.QgsVectorLayer(f"{Path.cwd()}/farm.gpkg|layername=sites", "Sites", "ogr")
    )
    form = {"RUN": first_run().results["OUTPUT"], "OUTPUT": "scored"}
    selection = core.QgsProcessingFeatureSourceDefinition(sites.id(), True)
    assert (
        "no features" in run("score", False, SITES=selection, **form).errors[0]
        and not Path("scored").exists()
    )
    whole = run("score", SITES=sites, **form)
    assert whole.results["COUNT"] == 3 and "farm.gpkg|layername=sites" in whole.command
    sites.setSubsetString("site_id != 'é0'")
    assert run("score", SITES=sites, **form).results["COUNT"] == 2
    sites.selectByIds([3])
    assert abs(run("score", SITES=selection, **form).results["AREA_HA"] - 0.8) < 0.01
    assert [each["site_id"] for each in PROJECT.mapLayersByName("Scored sites")[0].getFeatures()] == ["é2"]


def test_odd_layers_reach_the_engine_as_qgis_shows_them():
    temporary = Path(shutil.copy(LAND["CDL"], core.QgsProcessingUtils.tempFolder()))
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "ESRI Shapefile"
    core.QgsVectorFileWriter.writeAsVectorFormatV3(
        scratch_layer("a", 2), "sites.shp", PROJECT.transformContext(), options
    )
    edited = PROJECT.addMapLayer(core.QgsVectorLayer(str(Path("sites.shp").absolute()), "Edited", "ogr"))
    edited.startEditing()
    edited.deleteFeature(0)
    add(edited, strip(2), 7, "unsaved")
    x, y = WEST + 2500, NORTH - 3000
    shapes = core.QgsVectorLayer("CurvePolygon?crs=EPSG:5070", "Circle and bow tie", "memory")
    add(shapes, core.QgsGeometry.fromWkt(f"CurvePolygon(CircularString({x} {y}, {x + 200} {y}, {x} {y}))"))
    y -= 500
    add(
        shapes,
        core.QgsGeometry.fromWkt(
            f"Polygon(({x} {y}, {x + 99} {y + 99}, {x + 99} {y}, {x} {y + 99}, {x} {y}))"
        ),
    )
    area = core.QgsVectorLayer("Polygon?crs=EPSG:5070", "North farm", "memory")
    add(
        area, core.QgsGeometry.fromRect(core.QgsRectangle(WEST + 900, NORTH - 4500, WEST + 4500, NORTH - 900))
    )
    Path("arrivals.csv").write_text("year;arrival;r1\n2021;2021-06-20;2021-07-01\n", encoding="utf-8")
    table = core.QgsVectorLayer(
        Path("arrivals.csv").absolute().as_uri() + "?delimiter=;&geomType=none", "Dates", "delimitedtext"
    )
    everything = core.QgsProcessingFeatureSourceDefinition(PROJECT.addMapLayer(shapes).id())
    form = {"CDL": str(temporary), "BOUNDARY": area, "CANDIDATES": edited.source(), "EXISTING": everything}
    outcome = run(
        "run", **form, ARRIVALS=table, BUDGET=core.QgsProperty.fromExpression("400 * 100"), OUTPUT="odd"
    )
    temporary.unlink()
    settings = summary("odd")["settings"]
    assert Path("odd", settings["cdl"][0]).is_file() and summary("odd")["study_area"]["name"] == "North farm"
    assert (settings["budget_usd"], settings["arrival_lead_days"]) == (40_000, [11])
    assert sorted(each["site_id"] for each in layer_of("candidates").getFeatures()) == ["unsaved", "é1"]
    drawn_m2 = sum(each.geometry().area() for each in layer_of("existing").getFeatures())
    assert abs(drawn_m2 / (math.pi * 100**2 + 99**2 / 2) - 1) < 0.01
    assert any("repaired" in warning for warning in outcome.warnings)


def test_scouted_points_get_the_advice_of_their_fields():
    fields = core.QgsVectorLayer(first_run().results["FIELD_RESULTS"])
    points = core.QgsVectorLayer(
        "Point?crs=EPSG:5070&field=Aphids:double&field=Enemies:integer", "Counts", "memory"
    )
    scouted = list(fields.getFeatures())[:2]
    for field, aphids in zip(scouted, (0.5, 400)):  # noqa: B905 (QGIS's Python may be 3.9)
        add(points, field.geometry().pointOnSurface(), aphids, 1)
    outcome = run("advise", SHEET=points, RUN="first", PRICE_USD_BU=11, OUTPUT="advice")
    with Path(outcome.results["ADVICE"]).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["run_field_id"] for row in rows] == [str(field["field_id"]) for field in scouted]
    assert PROJECT.mapLayersByName("Advice")[0].featureCount() == 2


def test_a_table_that_qgis_misreads_is_read_from_its_file():
    Path("counts.csv").write_text("Scouting in July\nfield_id;aphids\nnorth;12,5\n", encoding="utf-8")
    outcome = run("advise", SHEET=core.QgsVectorLayer(f"{Path.cwd()}/counts.csv"), OUTPUT="TEMPORARY_OUTPUT")
    assert [row["aphids"] for row in PROJECT.mapLayersByName("Advice")[0].getFeatures()] == [12.5]
    assert "when QGIS closes" in outcome.text


def test_a_download_arrives_in_the_project_also_from_the_main_thread():
    from qgis import processing

    results = processing.run("landpest:fetch", {"COUNTY": "area.geojson", "YEAR": 2023}, feedback=Outcome())
    (layer,) = PROJECT.mapLayers().values()
    assert layer.source() == results["OUTPUT"] and layer.rasterUnitsPerPixelX() == 30


def test_layers_that_hold_no_cdl_codes_are_refused_with_the_cause():
    tiles = os.environ["LANDPEST_CROPSCAPE_URL"] + "/{z}/{x}/{y}.png"
    web = PROJECT.addMapLayer(core.QgsRasterLayer(f"type=xyz&url={tiles}", "CropScape", "wms"))
    (error,) = run("run", False, CDL=web.id(), OUTPUT="refused").errors
    assert '"CropScape"' in error and "web service" in error and not Path("refused").exists()
    shares = core.QgsRasterLayer(first_run().results["OUTPUT"] + "/natural_share.tif")
    (error,) = run("check", False, CDL=shares).errors
    command = [*shlex.split(os.environ["LANDPEST_COMMAND"]), "check", shares.source()]
    assert subprocess.run(command, env={}, capture_output=True, text=True).stderr.endswith(
        f"Error: {error.strip()}\n"
    )


def test_without_an_engine_the_way_to_one_is_named_and_the_choice_is_kept():
    command = os.environ["LANDPEST_COMMAND"]
    with mock.patch.dict(os.environ, LANDPEST_COMMAND="", PATH=""):
        assert "landpest:install" in run("check", False, **LAND).errors[0]
        assert "is ready" in run("install", COMMAND=command).text
        checked = run("check", **LAND)
        assert checked.results["WARNINGS"] == 1 and "no buffer" in checked.warnings[0]
