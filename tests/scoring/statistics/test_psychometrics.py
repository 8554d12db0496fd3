import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from questionnaires.phrases import Phrase
from scoring.statistics import psychometrics
from scoring.statistics.psychometrics import NO_VARIANCE, bland_altman, cronbach_alpha, icc

# Shrout and Fleiss 1979, Psychological Bulletin 86:420: six targets and four judges. The table and
# its results are as in the manual of Andri Signorell's R package DescToolsX, under `icc`.
JUDGES = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]

# Bland and Altman 1986, Lancet i:307: peak flow by two meters, as in the manual of DescTools,
# under `CCC`. The paper's results are as quoted by others who have reproduced them.
WRIGHT = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
MINI = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451]


def test_the_icc_and_its_interval_match_shrout_and_fleiss():
    result = icc(JUDGES)
    assert (result.value, result.interval.low, result.interval.high) == approx(
        (0.2897638, 0.01878651, 0.7610844), abs=1e-7
    )


def test_alpha_is_their_icc_3_k():
    assert cronbach_alpha(JUDGES) == approx(0.9093155, abs=1e-7)


def test_agreement_matches_bland_and_altman():
    result = bland_altman(list(zip(MINI, WRIGHT, strict=True)))
    interval = result.bias_interval
    assert (result.bias, result.sd) == approx((-2.1, 38.8), abs=0.05)
    assert (interval.low, interval.high) == approx((-22.0, 17.8), abs=0.05)
    # They round 1.96 to 2; Naal et al. do not.
    assert result.random_error == approx(1.96 * 38.8, abs=0.1)
    assert (result.limits.low, result.limits.high) == approx((-78.1, 73.9), abs=0.05)


def test_differences_that_grow_with_the_score_are_heteroscedastic():
    result = bland_altman([(9, 11), (22, 18), (27, 33), (44, 36)])
    assert result.heteroscedasticity.value == approx(1)


def test_the_bias_has_the_p_of_a_paired_t_test():
    # Differences 1, 2, 3 give t = √12; with two degrees of freedom P = 1 − t / √(2 + t²).
    assert bland_altman([(10, 11), (20, 22), (30, 33)]).bias_p == approx(1 - math.sqrt(12 / 14))


def test_spearman_works_on_ranks():
    # The squared differences of rank add up to 4: 1 − 6 × 4 / (5 × 24).
    assert psychometrics.spearman([1, 2, 3, 4, 500], [20, 10, 40, 30, 50]).value == approx(0.8)


def test_shapiro_wilk_for_three_values_has_its_closed_form():
    # W = (range² / 2) / sum of squares.
    assert psychometrics.shapiro_wilk([0, 1, 5]).value == approx(12.5 / 14)


def test_a_steady_shift_lowers_absolute_agreement():
    # Mean squares: people 200, occasions 150, error 0.
    assert icc([(10, 20), (20, 30), (30, 40)]).value == approx(200 / (200 + 2 * 150 / 3))


def test_perfect_agreement_has_no_interval():
    result = icc([(10, 10), (20, 20), (30, 30)])
    assert result.value == 1
    assert "same total" in str(result.interval)


@pytest.mark.parametrize("statistic", [icc, cronbach_alpha])
def test_too_few_cases_and_no_variance_are_explained(statistic):
    assert "2, where at least 3" in str(statistic([(1, 2), (3, 4)]))
    assert statistic([(1, 2)] * 5) == NO_VARIANCE


@pytest.mark.filterwarnings("error")
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=6))
def test_no_pairs_give_a_figure_that_is_not_a_number(pairs):
    for result in (icc(pairs), bland_altman(pairs), cronbach_alpha(pairs)):
        assert isinstance(result, Phrase) or not {"nan", "inf"} & set(
            repr(result).translate(str.maketrans("=,()-", "     ")).split()
        )
