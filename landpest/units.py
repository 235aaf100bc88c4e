"""Conversions. Everything inside landpest is in hectares, kilograms, metres and dollars."""

M2_PER_HA = 10_000.0
HA_PER_ACRE = 0.40468564224
KG_PER_BUSHEL = 27.2155  # soybean, 60 lb
M_PER_FOOT = 0.3048
M_PER_MILE = 1609.344
KG_HA_PER_BU_AC = KG_PER_BUSHEL / HA_PER_ACRE


def area_unit(units: str) -> tuple[str, float]:
    """The unit of area in "us" or "metric" text, and its size in hectares."""
    return ("ac", HA_PER_ACRE) if units == "us" else ("ha", 1.0)


def area_text(area_ha: float, units: str) -> str:
    name, size_ha = area_unit(units)
    return f"{round(area_ha / size_ha, 2):,g} {name}"
