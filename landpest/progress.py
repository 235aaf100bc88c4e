"""How long stages tell their caller where they are, without knowing about terminals."""

from collections.abc import Callable

# Called with a stage's name and the share of it that is done (None when that is unknown).
Progress = Callable[[str, float | None], None]


def silent(stage: str, done: float | None) -> None:
    """The default: report nothing."""
