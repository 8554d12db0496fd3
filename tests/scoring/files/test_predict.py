import csv
import io
import math
import zipfile
from statistics import fmean

import pytest
from django.core.management import CommandError, call_command

from tests.scoring.files.support import ITEMS, Runner, as_csv
from tests.scoring.statistics.printed_model import by_hand
from tests.support import ROOT, run_command, shared_file

TWOS = [2] * 12
ADDED = ["predicted", "predicted_low", "predicted_high", "predicted_model", "predicted_note"]
EQ5D = [f"eq5d_{name}" for name in ("mobility", "self_care", "activity", "pain", "anxiety", "vas")]
ILLNESSES = [f"illnesses_{number}" for number in range(1, 13)]
OKS = [f"oks_{item}" for item in ITEMS]


@pytest.fixture
def predict(tmp_path):
    runner = Runner(tmp_path, "predict")
    return lambda header, *rows, options=(): runner.rows(
        [header, *rows], "--scale=current", *options
    )


def totals(rows):
    return [float(row["predicted"]) if row["predicted"] else None for row in rows]


def near(*expected):
    return [each and pytest.approx(each, abs=0.006) for each in expected]


def test_each_row_takes_the_richest_model_that_it_has_inputs_for(predict):
    levels, blank = [1, 1, 1, 3, 1], [""] * 12
    rows = predict(
        [*OKS, "age", "sex", *EQ5D, *ILLNESSES],
        [*TWOS, 55, "F", *levels, 9, 0, 0, 1, *[0] * 9],
        [*TWOS, 99, "male", *levels, 999, *blank],
        [*TWOS, "", "male", 9, *levels[1:], 50, *[0] * 12],
        ["", "", *TWOS[2:], 70, "other", *[""] * 6, *blank],
    )

    others = ("symptom", "previous", "living", "disability", "assisted")
    models = [row["predicted_model"] for row in rows]
    assert models == [
        "baseline+age+sex+eq5d+illnesses",
        "baseline+age+sex+eq5d",
        "baseline+illnesses",
        "baseline",
    ]
    woman = ["age=50s", "sex=female", "eq5d_pain=3", "illness=stroke"]
    assert totals(rows) == near(
        by_hand("oks", models[0], TWOS, woman, vas=9, average=others),
        by_hand("oks", models[1], TWOS, ["age=80_up", "eq5d_pain=3"], average="eq5d_vas"),
        by_hand("oks", models[2], TWOS, average=others),
        by_hand("oks", models[3], TWOS),
    )
    assert rows[1]["predicted_note"] == "taken as average: EQ VAS"
    assert "gaps filled" in rows[3]["predicted_note"]
    assert list(rows[0])[-5:] == ADDED


@pytest.mark.parametrize(("level", "more"), [(4, "id"), (2, "eq5d_5l_note")])
def test_five_levels_are_not_taken_for_three(predict, level, more):
    rows = predict([*OKS, *EQ5D, more], [*TWOS, *[2] * 6, ""], [*TWOS, level, *[2] * 5, ""])
    assert [row["predicted_model"] for row in rows] == ["baseline"] * 2


def test_what_cannot_be_predicted_is_left_empty_with_its_reason(predict):
    rows = predict(
        ["joint", "procedure", "time_point", *ITEMS],
        ["knee", "revision", "pre", *TWOS],
        ["shoulder", "primary", "pre", *TWOS],
        ["hip", "primary", "pre", *[""] * 12],
        ["hip", "primary", "pre", "", "", "", *TWOS[3:]],
        ["hip", "primary", "6m", *TWOS],
        ["hip", "primary", "", *TWOS],
        ["hip", "primary", "pre", *TWOS],
    )

    reasons = ["revision", "knees and hips", "no baseline", "gaps", "after treatment", "not say"]
    for row, reason in zip(rows, reasons, strict=False):
        assert [row[name] for name in ADDED[:4]] == [""] * 4
        assert reason in row["predicted_note"]
    assert totals(rows)[-1:] == near(by_hand("ohs", "baseline", TWOS))


def test_of_several_time_points_in_a_row_only_the_first_is_read(tmp_path):
    header = [f"{time}_{name}" for time in ("6m", "pre") for name in (*OKS, *EQ5D)]
    run = Runner(tmp_path, "predict")

    (row,) = run.rows([header, [*[4] * 12, *[1] * 5, 90, *TWOS, *[""] * 6]], "--scale=current")

    assert totals([row]) == near(by_hand("oks", "baseline", TWOS))
    assert "Only the form before treatment is used: the OKS (pre)" in run.report
    assert "--items pre=" in run.refusal([header[:12], TWOS], "--scale=current")


def test_dates_give_the_age_and_tell_before_from_after(predict):
    rows = predict(
        ["Geburtsdatum", "Geschlecht", "OP-Datum", "date", *OKS],
        ["02.03.1964", "m", "01.03.2024", "01.02.2024", *TWOS],
        ["01.03.1964", "m", "01.03.2024", "01.02.2024", *TWOS],
        ["01.03.1964", "m", "01.03.2024", "01.09.2024", *TWOS],
    )
    expected = (by_hand("oks", "baseline+age+sex", TWOS, [age]) for age in ("age=50s", "age=60s"))
    assert totals(rows) == near(*expected, None)


def test_columns_and_codes_can_be_named(predict):
    options = ["--column=Years=age", "--column=sex=sex (1 male, 2 female)"]
    rows = predict(["Years", "sex", *OKS], [72, 2, *TWOS], options=options)
    assert totals(rows) == near(by_hand("oks", "baseline+age+sex", TWOS, ["sex=female"]))


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("age", "old", "not an age"),
        ("age", 1950, "not an age"),
        ("sex", 1, "give the codes"),
        ("date_of_birth", "2090-01-01", "Correct the dates"),
        ("date_of_birth", "01/02/1950", "--date-order"),
        ("Revision Flag", 7, "no revision flag"),
    ],
)
def test_a_faulty_detail_is_explained(predict, heading, cell, message):
    with pytest.raises(CommandError, match=message):
        predict([heading, *OKS], [cell, *TWOS])


@pytest.mark.parametrize("joint", ["oks", "ohs"])
def test_the_range_holds_the_prediction_at_both_ends_of_the_scale(predict, joint):
    rows = predict(
        [*(f"{joint}_{item}" for item in ITEMS), *EQ5D, *ILLNESSES],
        [*[0] * 12, *[3] * 5, 0, *[1] * 12],
        [*[4] * 12, *[1] * 5, 100, *[0] * 12],
    )
    for row, total in zip(rows, totals(rows), strict=True):
        assert 0 <= int(row["predicted_low"]) <= total <= int(row["predicted_high"]) <= 48


@pytest.mark.slow
def test_it_needs_no_database_and_replaces_its_own_columns(tmp_path):
    (tmp_path / "a.csv").write_bytes(as_csv([OKS, [0, 4, *TWOS[2:]]]))
    data = tmp_path / "data"
    run_command("predict", tmp_path / "a.csv", "--output", tmp_path / "b.csv", data_dir=data)

    again = run_command("predict", tmp_path / "b.csv", data_dir=data)

    assert again.stdout.splitlines() == (tmp_path / "b.csv").read_text("utf-8-sig").splitlines()
    assert not data.exists()


def record_file(joint, year):
    return shared_file(f"nhs/{joint} Replacement Provider {year}.csv.zip")


@pytest.mark.slow
@pytest.mark.parametrize("joint", ["Knee", "Hip"])
def test_on_a_later_year_it_beats_nhs_england_without_a_look_at_the_result(tmp_path, joint):
    path, run = record_file(joint, 1819), Runner(tmp_path, "predict")
    with zipfile.ZipFile(path) as archive:
        header, *records = csv.reader(io.StringIO(archive.read(path.stem).decode("cp1252")))
    earlier = [at for at, name in enumerate(header) if "Post-Op" not in name]
    emptied = [[cell * (at in earlier) for at, cell in enumerate(row)] for row in records]

    found = run.rows([header, *emptied])

    after = header.index(f"{joint} Replacement Post-Op Q Score")
    errors, within = [], []
    for record, row in zip(records, found, strict=True):
        if record[after] and record[-1] and record[2] == "0":
            total = float(record[after])
            errors.append((total - float(row["predicted"]), total - float(record[-1])))
            within.append(int(row["predicted_low"]) <= total <= int(row["predicted_high"]))
    ours, theirs = (math.sqrt(fmean(e**2 for e in own)) for own in zip(*errors, strict=True))
    assert len(errors) > 38_000
    assert ours <= 0.985 * theirs
    assert 0.78 <= fmean(within) <= 0.92
    whole = [header, *records[:2000]]
    for rows in (whole, [[row[at] for at in earlier] for row in whole]):
        for row, expected in zip(run.rows(rows), found, strict=False):
            assert [row[name] for name in ADDED] == [expected[name] for name in ADDED]


@pytest.mark.slow
def test_the_shipped_model_is_what_the_command_fits_on_2016_17():
    output = io.StringIO()
    files = [record_file(joint, 1617) for joint in ("Hip", "Knee")]
    call_command("fit_prediction", *files, "--test-on", record_file("Hip", 1819), stdout=output)

    model, _, test = output.getvalue().rpartition("\n\n")
    assert f"{model}\n" == (ROOT / "scoring/statistics/prediction.csv").read_text("utf-8")
    overall, *groups = csv.DictReader(io.StringIO(test))
    assert float(overall["nhs_rmse"]) == pytest.approx(7.81, abs=0.02)
    for kind in ("age", "sex", "baseline", "model"):
        assert sum(int(g["n"]) for g in groups if g["group"].startswith(kind)) == int(overall["n"])
