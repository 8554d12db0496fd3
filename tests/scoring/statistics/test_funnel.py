import pytest

from scoring.statistics.funnel import Operations, Outlier, compare_providers


def provider(name, excess, n=100, before=20):
    """Half of the patients end 10 points above the prediction plus `excess`, half 10 below."""
    return [Operations(name, before, 30 + excess + side, 30, n // 2) for side in (-10, 10)]


def test_each_limit_gives_its_label():
    # The residuals' SD is about 10.4, so 100 operations have limits near 2.0 and 3.2.
    excesses = {"a": 4, "b": 2.5, "c": 1, "d": -1, "e": -2.5, "f": -4}
    funnel = compare_providers([each for item in excesses.items() for each in provider(*item)])

    assert [each.outlier for each in funnel.providers] == [
        "Positive outlier (99.8%)",
        "Positive outlier (95%)",
        "Not an outlier",
        "Not an outlier",
        "Negative outlier (95%)",
        "Negative outlier (99.8%)",
    ]


def test_a_lower_baseline_earns_no_credit_when_the_prediction_allows_for_it():
    funnel = compare_providers(provider("low", 2, before=10) + provider("high", 2, before=20))

    assert [each.gain for each in funnel.providers] == [12, 22]
    assert [each.adjusted_gain for each in funnel.providers] == pytest.approx([17, 17])


def test_a_small_provider_gets_no_verdict_however_far_out():
    funnel = compare_providers(provider("big", 0) + provider("small", -15, n=28))
    assert funnel.providers[1].outlier == Outlier.TOO_FEW


def test_one_operation_can_be_compared():
    (only,) = compare_providers([Operations("a", 10, 30, 35)]).providers
    assert (only.adjusted_gain, only.outlier) == (20, Outlier.TOO_FEW)
