"""Thresholds from Beard 2015 (knee, hip) and van Kampen 2013 (shoulder)."""

import pytest

from scoring.rules.change import Verdict, change


@pytest.mark.parametrize(
    ("instrument", "gain", "verdict"),
    [
        ("oks", 7, Verdict.IMPORTANTLY_BETTER),
        ("oks", 6.9, Verdict.BETTER),
        ("oks", 4, Verdict.BETTER),
        ("oks", 3.9, Verdict.SAME),
        ("oks", -3.9, Verdict.SAME),
        ("oks", -4, Verdict.WORSE),
        ("ohs", 8, Verdict.IMPORTANTLY_BETTER),
        ("ohs", 7, Verdict.BETTER),
        ("ohs", 4, Verdict.SAME),
        ("ohs", -5, Verdict.WORSE),
        ("oss", 6, Verdict.IMPORTANTLY_BETTER),
        ("oss", 5, Verdict.SAME),
        ("oss", -6, Verdict.WORSE),
        ("oks-apq", 20, None),
    ],
)
def test_a_change_is_read_against_its_instruments_thresholds(instrument, gain, verdict):
    result = change(instrument, 20, 20 + gain)
    assert (result.gain, result.verdict) == (gain, verdict)


def test_imputed_totals_that_differ_by_exactly_the_threshold_reach_it():
    # 12 and 17 points from ten answers: 14.4 and 20.4, whose float difference is just under 6.
    assert change("oss", 14.4, 20.4).verdict == Verdict.IMPORTANTLY_BETTER
