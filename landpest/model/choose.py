"""The one place that knows which models there are."""

from functools import lru_cache
from typing import TypeVar

from landpest.model.field.model import FieldModel
from landpest.model.interface import Expectation, PestModel, Wording
from landpest.model.stage.model import StageModel
from landpest.settings import Parameters, preset_values

AnyParameters = TypeVar("AnyParameters", bound=Parameters)
Tables = dict[PestModel, Expectation]

COUNT_WORDING = FieldModel.wording  # of count_threshold, which every run has
EVIDENCE = (
    "Field trials of plantings beside soybean have found no gain in aphid control so far (Woltz et al. 2012, Cox et "
    "al. 2014), nor has a survey around restored prairie (Schmidt et al. 2011). Studies of whole landscapes find "
    "effects of both signs, so the true benefit may be nothing."
)

_MODELS: dict[str, type[PestModel]] = {"stage": StageModel, "field": FieldModel}
# Both models read these, and each has its own usual values.
_SHARED_BIOLOGY = ("aphid_kill", "enemy_kill", "predation_per_day")
_MONEY = {
    key: Parameters.model_fields[key].default
    for key in ("price_usd_kg", "yield_kg_ha", "spray_cost_usd_ha", "policy", "preset")
}
_handed_in: Tables = {}


def model_of(parameters: Parameters, rough: bool = False, knots: tuple[float, ...] = ()) -> PestModel:
    """The model that the parameters ask for. It holds only their own group, so equal ones share cached work."""
    own = Parameters.model_construct(**{key: getattr(parameters, key) for key in Parameters.model_fields})
    return _MODELS[parameters.model](own, rough, knots)


def threshold_table(parameters: Parameters) -> Expectation:
    """It does not depend on money, so counties of a batch, and scenarios that change only the plan, share one."""
    return _threshold_table(_without_money(parameters))


def tables_of_a_run(parameters: Parameters, worked: Tables | None = None) -> Tables:
    """Have ready the tables that a run will ask for. Any that were ``worked`` elsewhere are taken as they are."""
    _handed_in.update(worked or {})
    kinds = parameters, for_field_model(parameters), for_other_model(parameters)
    models = (_without_money(each) for each in kinds if each.policy != "never")
    tables = {model: _threshold_table(model) for model in models}
    _handed_in.clear()
    return tables


def _without_money(parameters: Parameters) -> PestModel:
    return model_of(parameters.model_copy(update=_MONEY))


@lru_cache(maxsize=4)
def _threshold_table(model: PestModel) -> Expectation:
    return _handed_in.get(model) or model.by_threshold()


def wording_of(parameters: Parameters) -> Wording:
    return _MODELS[parameters.model].wording


def for_other_model(parameters: AnyParameters) -> AnyParameters:
    """The same prices, yields and goals under the other model.

    It has its own usual insecticide and predation, except where the user has departed from the first model's.
    """
    (name,) = set(_MODELS) - {parameters.model}
    ours, theirs = _usual(parameters.model), _usual(name)
    changes = {key: theirs[key] for key in _SHARED_BIOLOGY if getattr(parameters, key) == ours[key]}
    policy = "never" if parameters.policy == "never" else "threshold"
    return parameters.model_copy(
        update={**changes, "model": name, "preset": _MODELS[name].preset, "policy": policy}
    )


def for_field_model(parameters: AnyParameters) -> AnyParameters:
    """For figures that only the field model can give, such as a threshold that is a count."""
    return parameters if _MODELS[parameters.model] is FieldModel else for_other_model(parameters)


def for_stage_model(parameters: AnyParameters) -> AnyParameters:
    """For figures that only the papers' model can give, such as their best of 16 plans."""
    return parameters if _MODELS[parameters.model] is StageModel else for_other_model(parameters)


def with_biology_of(parameters: AnyParameters, preset: Parameters) -> AnyParameters:
    """The same farm and prices, with a preset's model and its aphids, enemies and damage."""
    if preset.model != parameters.model:
        parameters = for_other_model(parameters)
    keys = ("preset", *_MODELS[preset.model].biology)
    return parameters.model_copy(update={key: getattr(preset, key) for key in keys})


def ignored_settings(parameters: Parameters) -> list[str]:
    """The keys that were changed although only the other model reads them."""
    other = _MODELS[for_other_model(parameters).model]
    fields = other.own_settings.model_fields
    return [key for key, field in fields.items() if getattr(parameters, key) != field.default]


def _usual(model: str) -> dict[str, float]:
    preset = preset_values(_MODELS[model].preset)
    return {key: preset.get(key, Parameters.model_fields[key].default) for key in _SHARED_BIOLOGY}
