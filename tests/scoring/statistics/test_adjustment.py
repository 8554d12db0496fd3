import pytest

from scoring.statistics.adjustment import Observed, adjust


def operations(n):
    """Women end 3 points lower, revisions 5, and each year of age costs a tenth."""
    found = []
    for i in range(n):
        before, age, is_woman, is_revision = 10 + i % 7, 60 + i % 11, i % 2, i % 3 == 0
        after = 40 + before / 2 - age / 10 - 3 * is_woman - 5 * is_revision
        sex, procedure = ("male", "female")[is_woman], ("primary", "revision")[is_revision]
        found.append(Observed(before, after, age, sex, procedure))
    return found


def test_enough_operations_carry_the_whole_case_mix():
    expected, inputs = adjust(operations(50))
    assert inputs == ["baseline", "age", "sex", "procedure"]
    assert expected == pytest.approx([each.after for each in operations(50)])


@pytest.mark.parametrize(
    ("n", "inputs"), [(1, []), (9, []), (10, ["baseline"]), (49, ["baseline"])]
)
def test_fewer_carry_less(n, inputs):
    assert adjust(operations(n))[1] == inputs


def test_what_is_unknown_or_alike_in_all_is_left_out():
    alike = [Observed(20, 30 + 2 * (i % 2), None, "female", "") for i in range(60)]
    assert adjust(alike) == (pytest.approx([31] * 60), [])
