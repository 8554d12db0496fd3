import numpy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from scoring.statistics.samples import Sample, t_95

counted = st.lists(st.tuples(st.integers(-48, 48), st.integers(1, 20)), min_size=2, max_size=15)


def test_students_t_agrees_with_scipy():
    for freedom in [*range(1, 200), 10_000]:
        assert t_95(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), abs=0.001)


@given(counted)
def test_counted_values_give_the_figures_of_the_values_written_out(pairs):
    values = [value for value, count in pairs for _ in range(count)]
    sample = Sample(pairs)
    margin = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)

    assert sample.n == len(values)
    assert sample.interval == pytest.approx(
        (numpy.mean(values) - margin, numpy.mean(values) + margin), abs=0.01
    )
    for percent in (25, 50, 75):
        assert sample.percentile(percent) == numpy.percentile(
            values, percent, method="inverted_cdf"
        )


def test_one_value_has_no_interval():
    assert Sample([(7, 1)]).interval is None


def test_thirty_is_the_smallest_group_that_is_judged():
    assert Sample([(7, 29)]).is_too_small
    assert not Sample([(7, 30)]).is_too_small
