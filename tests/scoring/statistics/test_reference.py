import pytest

from scoring.statistics.calibration import calibrate
from scoring.statistics.reference import Peers, build_table, peers_of

EVENLY = [(20, after) for after in range(21, 41)] * 10


def test_a_baseline_with_enough_operations_stands_alone():
    table = build_table(EVENLY + [(21, 48)] * 200)
    assert table[20] == Peers(20, 20, 200, 30.5, p10=22, p25=25, p50=30, p75=35, p90=38)


def test_a_rare_baseline_borrows_from_both_sides_as_far_as_it_must():
    peers = build_table([(20, 30)] * 100 + [(24, 40)] * 100 + [(25, 0)] * 500)[22]
    assert (peers.lowest, peers.highest, peers.n, peers.mean) == (20, 24, 200, 35)


def test_an_imputed_baseline_takes_the_nearest_row():
    table = build_table(EVENLY + [(21, 48)] * 200)
    assert [peers_of(table, total).lowest for total in (20.4, 20.5, 20.73)] == [20, 21, 21]


def test_calibration_finds_patients_who_did_two_points_better():
    overall, only_group = calibrate(build_table(EVENLY), [(20, after + 2) for _, after in EVENLY])

    assert (only_group["from"], only_group["to"]) == (20, 29)
    assert overall["mean_error"] == 2
    assert overall["within_p10_p90"] == pytest.approx(80)  # 23 to 38, of 23 to 42
    assert overall["below_p50"] == pytest.approx(37.5)  # 23 to 29, and half of those at 30
