"""Each setting's meaning, unit, range and source, read off its declaration."""

from functools import cache
from typing import Any, Literal, cast, get_args, get_origin

from pydantic.fields import FieldInfo

from landpest.settings.groups import GROUPS
from landpest.settings.spec import Description

_LIMIT_WORDS = {"ge": "from", "gt": "over", "le": "to", "lt": "under"}


@cache
def describe_settings() -> dict[str, Description]:
    """Every setting by key, in the order of its group."""
    described = {}
    for group in GROUPS:
        for key, field in group.model_fields.items():
            extra = cast(dict[str, Any], field.json_schema_extra)
            described[key] = Description(
                key=key,
                group=str(group.__doc__),
                default=field.default,
                meaning=str(field.description),
                unit=extra["unit"],
                source=extra["source"],
                allowed=_allowed(field),
            )
    return described


def _allowed(field: FieldInfo) -> str:
    if get_origin(field.annotation) is Literal:
        return ", ".join(get_args(field.annotation))
    return " ".join(
        f"{word} {getattr(limit, name):,.12g}"
        for name, word in _LIMIT_WORDS.items()
        for limit in field.metadata
        if getattr(limit, name, None) is not None
    )
