"""Scores by Larson's approximation, for screening the placements of a large fleet."""

import numpy as np

from runcard.models.evaluation.approximation import SEARCH_TOLERANCE, first_guess, settle
from runcard.models.evaluation.formulas import measure
from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.search.scores import Goal, closest_cards, ranked, signed, stranded_score


@kernel
def score_closest_roughly(data: Arrays, goal: Goal, placements: Ints) -> Floats:
    """As `score_closest`, by the approximation without pairs."""
    scores = np.empty((len(placements), 3))
    for row in range(len(placements)):
        cards = closest_cards(data, placements[row])
        score = stranded_score(cards)
        if not score[0]:
            found = settle(data, cards, first_guess(data), np.empty((0, 0)), SEARCH_TOLERANCE)[0]
            score = ranked(goal, signed(goal, measure(data, placements[row], cards, found)[0]))
        scores[row, 0], scores[row, 1], scores[row, 2] = score
    return scores
