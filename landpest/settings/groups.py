"""Every setting, in groups. Keys are flat and unique, so a stage can ask for its own group alone."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from landpest.settings.spec import Group, setting
from landpest.units import HA_PER_ACRE

DEFAULT_PRESET = "yun-gramig-2014"

_Days = Annotated[int, Field(ge=1, le=60)]
_Growth = Annotated[float, Field(ge=-1, le=1000)]
_Damage = Annotated[float, Field(ge=0, le=1)]
_Coefficient = Annotated[float, Field(ge=-100, le=100)]
_LeadDays = Annotated[int, Field(ge=0, le=120)]
_Year = Annotated[int, Field(ge=1997, le=2100)]

_YG13 = "Yun and Gramig 2013"
_YG14 = "Yun and Gramig 2014"
_ZS09 = "Zhang and Swinton 2009"


# fmt: off
class InputSettings(Group):
    """Input files"""

    cdl: tuple[Path, ...] = setting((), "Cropland Data Layer rasters: one, several tiles or several years")
    county: str | None = setting(None, "FIPS code, name or boundary file; unset, all that the raster maps")
    year: _Year | None = setting(None, "Year to download when no raster is given")
    cdl_years: tuple[_Year, ...] = setting((), "Year of each raster or band, where names do not tell")
    cell_size_m: float | None = setting(
        None, "Cell size to work at; unset, it follows the raster", "m", ge=3, le=250)
    class_table: Path | None = setting(None, "Table of code and class that overrides the CDL's legend")
    fields: Path | None = setting(None, "Field boundaries to use in place of those drawn from the CDL")
    field_id_column: str | None = setting(None, "Column of the field file that holds its ids")
    yield_map: Path | None = setting(None, "Raster or polygons of soybean yield potential")
    existing: Path | None = setting(None, "Polygons of plantings already in place")
    streams: Path | None = setting(None, "Stream lines, beside which a strip is CP21")
    candidates: Path | None = setting(None, "Candidate polygons to use in place of edge strips")
    arrivals: Path | None = setting(None, "Table of aphid arrival and R1 dates; replaces arrival_lead_days")
    lock_in_polygons: Path | None = setting(None, "Sites that lie mostly inside these are in the plan")
    lock_out_polygons: Path | None = setting(None, "Sites that overlap these are kept out of the plan")


class LandscapeSettings(Group):
    """Habitat and fields"""

    radius_m: float = setting(2500.0, "How far enemies reach from habitat", "m", _YG13, ge=30, le=20_000)
    kernel: Literal["disc", "laplace", "gaussian"] = setting(
        "disc", "How habitat's weight falls with distance, out to the radius", source=_YG13)
    kernel_scale_m: float | None = setting(
        None, "Laplace decay length or Gaussian standard deviation; unset, a fifth or a third of the radius",
        "m", ge=10, le=20_000)
    share_at: Literal["field", "centroid"] = setting(
        "field", "Average the natural share over the field, or take it at the centroid as the paper does")
    grass_weight: float = setting(1.0, "How much grass and pasture count as habitat", "", _YG13, ge=0, le=1)
    field_method: Literal["split", "raw"] = setting(
        "split", "Drop speckle and split patches at their necks, or keep raw patches as the paper does")
    min_field_ha: float = setting(1.0, "Smallest field drawn; smaller patches are speckle", "ha", gt=0, le=50)
    max_field_ha: float = setting(
        260.0, "Largest field drawn", "ha", "one survey section", ge=10, le=100_000)
    neck_m: float = setting(120.0, "A patch is split where it narrows to this", "m", ge=0, le=1000)

    @field_validator("radius_m", mode="before")
    @classmethod
    def _metres_not_kilometres(cls, value: object) -> object:
        try:
            number = float(str(value))
        except ValueError:
            return value
        if 0 < number < 30:
            raise ValueError(f"it is in metres. Did you mean {number:g} kilometres? Write {number * 1000:g}")
        return value

    @model_validator(mode="after")
    def _room_between_field_sizes(self) -> Self:
        if self.max_field_ha < 4 * self.min_field_ha:
            raise ValueError("max_field_ha must be at least four times min_field_ha")
        return self


class Parameters(Group):
    """Aphids, enemies and money"""

    preset: str = setting(DEFAULT_PRESET, "Published set of values for this group, or a preset file")
    policy: Literal["threshold", "best-plan", "never"] = setting(
        "threshold", "Growers spray at the best threshold, by the best of 16 plans, or never", source=_YG14)
    price_usd_kg: float = setting(0.4643, "Soybean price", "$/kg", _YG14, gt=0, le=3)
    yield_kg_ha: float = setting(
        3280.0, "Yield potential without aphids", "kg/ha", "Newton County, Indiana, 2011", ge=200, le=15_000)
    spray_cost_usd_ha: float = setting(21.89, "Cost of one spray", "$/ha", _YG14, ge=0, le=10_000)
    scouting_cost_usd_ha: float = setting(19.76, "Cost of a season's scouting", "$/ha", _YG14, ge=0, le=1000)
    discount_rate: float = setting(0.069, "Discount rate, as a fraction", "a year", _YG14, ge=0, le=0.5)
    aphid_kill: float = setting(0.99, "Share of aphids that a spray kills", "", _ZS09, ge=0, le=1)
    enemy_kill: float = setting(0.99, "Share of enemies that a spray kills", "", _ZS09, ge=0, le=1)
    predation_per_day: float = setting(35.0, "Aphids that an enemy eats", "a day", _ZS09, ge=0, le=1000)
    stage_days: tuple[_Days, ...] = setting(
        (4, 10, 10, 10, 15), "Length of R1 to R5", "days", _YG14, min_length=5, max_length=5)
    aphid_growth: tuple[_Growth, ...] = setting(
        (5.4367, 5.7073, 2.9170, 1.5454), "Net aphid growth over R1 to R4 without enemies (ng)", "", _YG14,
        min_length=4, max_length=4)
    damage_per_aphid: tuple[_Damage, ...] = setting(
        (2e-4, 2e-4, 3e-4, 1e-4, 2e-4), "Share of yield lost to one aphid a plant in R1 to R5 (eta)", "",
        _YG14, min_length=5, max_length=5)
    max_stage_loss: float = setting(
        1.0, "Largest share of yield that one stage can lose (theta)", "", _ZS09, gt=0, le=1)
    enemy_carryover: tuple[_Coefficient, ...] = setting(
        (0.2951,) * 3, "Enemies next stage for each enemy now, R1 to R3 (1 + d)", "", _YG14,
        min_length=3, max_length=3)
    enemy_interaction: tuple[_Coefficient, ...] = setting(
        (-0.0005,) * 3, "Enemies next stage for each enemy times aphid now, R1 to R3 (b)", "", _YG14,
        min_length=3, max_length=3)
    enemy_per_aphid: _Coefficient = setting(0.0, "Enemies next stage for each aphid then", "", _YG14)
    enemy_per_aphid_squared: _Coefficient = setting(0.0, "The same for each aphid squared", "", _YG14)
    enemy_per_natural_share: _Coefficient = setting(
        1.9644, "Enemies that a natural share of 1 supplies each stage (gamma)", "a plant", _YG14)
    enemies_r1_max: float = setting(1.0, "Most enemies at R1", "a plant", _YG14, ge=0, le=30)
    enemies_r1_law: Literal["whole", "uniform"] = setting(
        "whole", "Enemies at R1: any whole number up to the most, or any number, equally likely", "", _YG14)
    arrivals_per_day: float = setting(1.0, "Mean aphids arriving before R1", "a plant", _YG14, ge=0, le=100)
    arrival_growth_rate: float = setting(
        0.1906, "Growth rate of a new cohort before R1 (r)", "a day", _YG14, ge=0, le=1)
    arrival_growth_decline: float = setting(
        0.0498, "Daily decline of that rate, as a share of it (a)", "a day", _YG14, ge=0, le=1)
    arrival_lead_days: tuple[_LeadDays, ...] = setting(
        (6, 20, 10, 25, 27, 33, 9, 18, 0, 0), "Days from first arrival to R1, in equally likely seasons",
        "days", f"{_YG14} (Indiana, 2002-2011)", min_length=1, max_length=1000)
    threshold_max: int = setting(500, "Highest threshold tried", "aphids a plant", _YG14, ge=1, le=5000)
    band_usd_ha: float = setting(
        0.10, "Thresholds within this of the best return form the band", "$/ha", ge=0, le=1000)

    @model_validator(mode="after")
    def _whole_enemies(self) -> Self:
        if self.enemies_r1_law == "whole" and self.enemies_r1_max % 1:
            raise ValueError('enemies_r1_max must be a whole number, unless enemies_r1_law is "uniform"')
        return self


class PlantingSettings(Group):
    """Plantings"""

    goal: Literal["budget", "area", "net-benefit"] = setting(
        "budget", "Most benefit for a budget, most for an area, or most benefit less cost")
    budget_usd: float = setting(100_000.0, "Budget for installation and discounted rent", "$", ge=0, le=1e11)
    budget_per_year_usd: float | None = setting(
        None, "Budget of each year of a phased plan; replaces budget_usd", "$", gt=0, le=1e11)
    budget_years: int = setting(5, "Years of a phased plan", "years", ge=1, le=30)
    target_area_ha: float | None = setting(None, "Area to plant, for the area goal", "ha", gt=0, le=1e7)
    other_services_usd_ha_yr: float = setting(
        0.0, "Worth of a planting's other services, for the net-benefit goal", "$/ha a year", ge=0, le=1e6)
    horizon_years: int = setting(10, "Years over which a planting is counted", "years", _YG13, ge=1, le=100)
    install_cost_usd_ha: float = setting(
        round(618.63 / HA_PER_ACRE, 2), "Cost of installing", "$/ha", f"{_YG13} ($618.63/ac)", ge=0, le=1e6)
    rent_usd_ha_yr: float = setting(
        round(150 / HA_PER_ACRE, 2), "Rent of the land", "$/ha a year",
        "about the 2024 mean of continuous CRP ($150/ac)", ge=0, le=1e5)
    strip_layout: Literal["edges", "diagonal"] = setting(
        "edges", "Strips along field edges, or along each field's longest diagonal as in the paper")
    screen: Literal["none", "paper"] = setting(
        "none", "The paper's screen: over 5 ha, lowest quarter of natural share, no planting, merged")
    strip_width_m: float = setting(
        9.144, "Width of a strip", "m", "CP21 and CP33 minimum (30 ft)", ge=1, le=100)
    max_strip_length_m: float = setting(800.0, "Longest edge strip", "m", "a half mile", ge=100, le=5000)
    min_strip_length_m: float = setting(100.0, "Shortest edge strip", "m", ge=10, le=400)
    eligible_field_ha: float = setting(2.0, "Smallest field that may host a strip", "ha", ge=0, le=1000)
    lock_in: tuple[str, ...] = setting((), "Ids of sites that must be in the plan")
    lock_out: tuple[str, ...] = setting((), "Ids of sites that must stay out")
    time_limit_s: float = setting(
        0.0, "Time for HiGHS to tighten the plan and its bound; 0 skips it", "s", ge=0, le=86_400)
    seed: int = setting(0, "Seed of every random draw", ge=0, le=2**32)

    @model_validator(mode="after")
    def _goal_has_what_it_needs(self) -> Self:
        if (self.goal == "area") != (self.target_area_ha is not None):
            raise ValueError('target_area_ha and goal = "area" go together: set both or neither')
        if self.budget_per_year_usd is not None and self.goal != "budget":
            raise ValueError('budget_per_year_usd needs goal = "budget"')
        if self.other_services_usd_ha_yr and self.goal != "net-benefit":
            raise ValueError('other_services_usd_ha_yr needs goal = "net-benefit"')
        if self.install_cost_usd_ha == 0 and self.rent_usd_ha_yr == 0:
            raise ValueError("install_cost_usd_ha and rent_usd_ha_yr cannot both be 0")
        if self.max_strip_length_m < 2 * self.min_strip_length_m:
            raise ValueError("max_strip_length_m must be at least twice min_strip_length_m")
        return self


class OutputSettings(Group):
    """Output"""

    units: Literal["us", "metric"] = setting("us", "Units of the report and the terminal summary")
# fmt: on


GROUPS = (InputSettings, LandscapeSettings, Parameters, PlantingSettings, OutputSettings)


class Settings(OutputSettings, PlantingSettings, Parameters, LandscapeSettings, InputSettings):
    """Every setting of a run. ``landpest.load_settings`` makes one, with its preset applied."""
