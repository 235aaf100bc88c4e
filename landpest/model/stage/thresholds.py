"""Score every threshold in one walk of the season's tree (the spray rule of Yun and Gramig 2014).

The rule sprays when the aphids now, or those projected for the end of the stage without a spray, reach the
threshold. Each decision splits the thresholds in two, so each of a season's outcomes holds on an interval.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from landpest.arrays import Floats, Integers
from landpest.model.stage.season import SPRAY_STAGES, advance, yield_kept
from landpest.settings import Parameters


@dataclass(frozen=True)
class Outcome:
    """One spray plan, for the starting states that reach it under some threshold."""

    state: Integers  # positions among the starting states
    above: Integers  # the plan is followed under thresholds over this ...
    up_to: Integers  # ... and up to this
    kept: Floats  # share of yield
    sprays: int

    def take(self, rows: Integers) -> "Outcome":
        return Outcome(self.state[rows], self.above[rows], self.up_to[rows], self.kept[rows], self.sprays)


def threshold_outcomes(
    parameters: Parameters, aphids: Floats, enemies: Floats, natural_share: Floats
) -> Iterator[Outcome]:
    """The outcomes of flat, equally long arrays of starting states, under thresholds 1..threshold_max."""

    def walk(stage: int, a: Floats, e: Floats, so_far: Outcome) -> Iterator[Outcome]:
        so_far = replace(so_far, kept=so_far.kept * yield_kept(parameters, stage, a))
        if stage == SPRAY_STAGES:
            yield so_far
            return
        share = natural_share.take(so_far.state)
        unsprayed = advance(parameters, stage, a, e, share, False)
        trigger = np.minimum(np.maximum(a, unsprayed[0]), parameters.threshold_max).astype(np.int32)
        waiting = replace(so_far, above=np.maximum(so_far.above, trigger))
        live = waiting.above < waiting.up_to
        # No aphids come after R1, so a season in which they die out is over.
        if (ended := np.flatnonzero(live & (unsprayed[0] == 0))).size:
            yield waiting.take(ended)
        if (going := np.flatnonzero(live & (unsprayed[0] > 0))).size:
            yield from walk(stage + 1, unsprayed[0][going], unsprayed[1][going], waiting.take(going))
        spraying = replace(so_far, up_to=np.minimum(so_far.up_to, trigger), sprays=so_far.sprays + 1)
        if (going := np.flatnonzero(spraying.above < spraying.up_to)).size:
            following = advance(parameters, stage, a[going], e[going], share[going], True)
            yield from walk(stage + 1, *following, spraying.take(going))

    count = aphids.size
    highest = np.full(count, parameters.threshold_max, np.int32)
    start = Outcome(np.arange(count), np.zeros(count, np.int32), highest, np.ones(count), 0)
    return walk(0, aphids, enemies, start)


def score_thresholds(
    parameters: Parameters, aphids: Floats, enemies: Floats, natural_share: Floats, weight: Floats
) -> tuple[Floats, Floats]:
    """Weighted sums of yield kept and of sprays, under each threshold.

    The arguments broadcast to (rows, states). Both results are (rows, thresholds); column 0 is threshold 1.
    """
    arrays = np.broadcast_arrays(aphids, enemies, natural_share, weight)
    rows, states = arrays[0].shape
    aphids, enemies, natural_share, weight = (array.ravel() for array in arrays)
    width = parameters.threshold_max + 1
    row_start = np.repeat(np.arange(rows) * width, states)
    steps = np.zeros((2, rows * width))
    for outcome in threshold_outcomes(parameters, aphids, enemies, natural_share):
        start, counted = row_start[outcome.state], weight[outcome.state]
        opens, closes = start + outcome.above, start + outcome.up_to
        for total, amount in zip(steps, (counted * outcome.kept, counted * outcome.sprays), strict=True):
            total += np.bincount(opens, amount, total.size) - np.bincount(closes, amount, total.size)
    kept, sprays = np.cumsum(steps.reshape(2, rows, width), axis=2)[:, :, :-1]
    return kept, np.maximum(sprays, 0.0)
