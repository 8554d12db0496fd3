import numpy as np
from pytest import approx

from scoring.statistics import imputation
from scoring.statistics.imputation import ItemModel, Moments

FIRST = [0, 1, 1, 2, 3, 4, 2, 0]
SECOND = [1, 0, 2, 2, 4, 3, 3, 0]


def fitted(forms):
    return ItemModel(Moments(forms, len(forms[0])))


def test_complete_forms_give_their_own_mean_and_covariance():
    model = fitted(list(zip(FIRST, SECOND, strict=True)))
    assert model.mean == approx([np.mean(FIRST), np.mean(SECOND)])
    assert model.covariance == approx(np.cov(FIRST, SECOND, bias=True), abs=1e-5)


def test_gaps_in_one_item_give_the_estimates_that_regression_gives_in_closed_form(monkeypatch):
    monkeypatch.setattr(imputation, "BATCH", 3)
    alone = [4, 4, 3, 4]
    model = fitted([*zip(FIRST, SECOND, strict=True), *((one, None) for one in alone), (None,) * 2])
    slope, intercept = np.polyfit(FIRST, SECOND, 1)
    residual = np.var(np.array(SECOND) - slope * np.array(FIRST))
    mean, variance = np.mean(FIRST + alone), np.var(FIRST + alone)
    assert model.mean == approx([mean, intercept + slope * mean], abs=1e-4)
    assert model.covariance[1] == approx(
        [slope * variance, residual + slope**2 * variance], abs=1e-4
    )
    assert model.fill((3, None)) == approx([3, intercept + slope * 3], abs=1e-4)


def test_a_guess_stays_within_0_to_4():
    model = fitted([(1, 0), (2, 2), (3, 4)])
    assert [model.fill((points, None))[1] for points in (0, 4)] == [0, 4]


def test_an_item_that_never_varies_is_guessed_as_itself():
    model = fitted([(points, 2) for points in FIRST] + [(1, None)])
    assert model.fill((4, None))[1] == approx(2, abs=1e-4)
