"""A multivariate normal distribution of a form's items, fitted by expectation-maximisation.

Forms count only through their pattern of gaps and their sums of products, so memory does not grow
with their number. This module loads numpy: import it where it is used.
"""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from questionnaires.catalogue import POINTS

Points = Sequence[int | None]
Matrix = NDArray[np.float64]

BATCH = 5000
MAX_ROUNDS = 500
TOLERANCE = 1e-6
RIDGE = 1e-6
"""Keeps the covariance invertible where an item is constant, or two always agree."""


class Moments:
    """For each pattern of gaps, the sums of products of (1, item 1, item 2, …), a gap being 0."""

    def __init__(self, forms: Iterable[Points], items: int) -> None:
        sums: dict[int, Matrix] = {}
        bits, forms = 1 << np.arange(items), iter(forms)
        while batch := list(islice(forms, BATCH)):
            points = np.array(batch, dtype=float)
            patterns = ~np.isnan(points) @ bits
            rows = np.column_stack([np.ones(len(batch)), np.nan_to_num(points)])
            # A form with no answer at all says nothing.
            for pattern in set(patterns.tolist()) - {0}:
                alike = rows[patterns == pattern]
                sums[pattern] = sums.get(pattern, 0) + alike.T @ alike
        self.answered = (np.array(list(sums), dtype=int)[:, None] & bits > 0).astype(float)
        self.products = np.array(list(sums.values())).reshape(-1, items + 1, items + 1)
        self.counts = self.products[:, 0, 0]

    @property
    def rarest_pair(self) -> int:
        """How many forms answer the two items that are least often answered together."""
        return int((self.answered.T * self.counts @ self.answered).min())


class ItemModel:
    def __init__(self, moments: Moments) -> None:
        """Every item must have been answered."""
        answers = moments.counts @ moments.answered
        self.mean: Matrix = moments.products[:, 0, 1:].sum(axis=0) / answers
        self.covariance: Matrix = np.eye(len(answers))
        for _ in range(MAX_ROUNDS):
            mean, covariance = self._next_estimate(moments)
            step = max(abs(mean - self.mean).max(), abs(covariance - self.covariance).max())
            self.mean, self.covariance = mean, covariance
            if step < TOLERANCE:
                break
        self._known: dict[tuple[bool, ...], Matrix] = {}

    def fill(self, points: Points) -> list[float]:
        """Each gap takes its mean given the answered items, kept within an answer's range."""
        answered = tuple(one is not None for one in points)
        if answered not in self._known:
            self._known[answered] = self._regressions(np.array([answered], dtype=float))[0]
        expected = self._known[answered] @ [1, *(one or 0 for one in points)]
        return [
            min(max(guess, min(POINTS)), max(POINTS)) if one is None else one
            for one, guess in zip(points, expected.tolist(), strict=True)
        ]

    def _regressions(self, answered: Matrix) -> Matrix:
        """For each pattern, the matrix that turns (1, items…) into every item's expected value."""
        both = answered[:, :, None] * answered[:, None, :]
        # With ones on the diagonal for the gaps, all patterns can be inverted in one call.
        padded = self.covariance * both + np.eye(len(self.mean)) * (1 - both)
        slopes = self.covariance @ (np.linalg.inv(padded) * both)
        intercepts = self.mean - slopes @ self.mean
        return np.concatenate([intercepts[:, :, None], slopes], axis=2)

    def _next_estimate(self, moments: Moments) -> tuple[Matrix, Matrix]:
        regressions, forms = self._regressions(moments.answered), moments.counts.sum()
        weighted = regressions @ moments.products
        mean = weighted[:, :, 0].sum(axis=0) / forms
        products = (weighted @ regressions.mT).sum(axis=0)
        # Expected values vary less than the answers that they stand for.
        unexplained = self.covariance - regressions[:, :, 1:] @ self.covariance
        products += np.tensordot(moments.counts, unexplained, axes=1)
        covariance = (products + products.T) / (2 * forms) - np.outer(mean, mean)
        return mean, covariance + RIDGE * np.eye(len(mean))
