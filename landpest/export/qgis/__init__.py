"""The QGIS project and styles, written as XML without QGIS. They open in QGIS 3.22 and later."""
