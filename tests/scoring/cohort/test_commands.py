import csv
import io
import zipfile

import pytest
from django.core.management import CommandError, call_command

from tests.scoring.cohort.support import csv_rows, write_nhs_file
from tests.support import run_command, shared_file


def run(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output, stderr=io.StringIO())
    return output.getvalue()


def published(name, code_column, joint, **wanted):
    path = shared_file(f"nhs/{name} Hip and Knee Replacement 1617.csv.zip")
    wanted |= {"Procedure": f"{joint} Replacement Primary", "Measure": f"Oxford {joint} Score"}
    with zipfile.ZipFile(path) as archive:
        rows = csv.DictReader(io.StringIO(archive.read(path.stem).decode("cp1252")))
        return {row[code_column]: row for row in rows if wanted.items() <= row.items()}


def record_file(joint, year):
    return shared_file(f"nhs/{joint} Replacement Provider {year}.csv.zip")


@pytest.mark.slow
def test_compare_reproduces_all_published_gains_and_labels_for_2016_17():
    checked = 0
    for joint in ("Hip", "Knee"):
        gains = published(
            "ProvComm", "Organisation Code", joint, **{"Organisation Type": "Provider"}
        )
        labels = published("Time Series", "OrgCode", joint)
        output = run("compare", record_file(joint, 1617))
        ours = {row["provider"]: row for row in csv.DictReader(io.StringIO(output))}
        judged = {code for code, row in ours.items() if row["adjusted_gain"]}
        assert judged == {
            code for code, row in gains.items() if row["Adjusted Average Health Gain"] != "*"
        }
        for code in judged:
            expected = float(gains[code]["Adjusted Average Health Gain"])
            assert float(ours[code]["adjusted_gain"]) == pytest.approx(expected, abs=0.005)
            assert ours[code]["n"] == gains[code]["Modelled Records"]
            assert ours[code]["outlier"] == labels[code]["Outlier_2016"]
        checked += len(judged)
    assert checked == 489


def test_compare_needs_no_database_and_writes_only_csv(tmp_path):
    left_out = [{"revision": 1}, {"predicted": ""}, {"after": [9] * 12}]
    records = [{"after": 35}, {"after": 37}] * 15 + [{"provider": "BBB"}, *left_out]
    file, plot = write_nhs_file(tmp_path / "n.csv", records), tmp_path / "funnel.SVG"

    result = run_command("compare", file, "--plot", plot, data_dir=tmp_path / "data")

    assert csv_rows(result.stdout) == [
        ["provider", "n", "adjusted_gain", "outlier"],
        ["AAA", "30", "16.000", "Not an outlier"],
        ["BBB", "1", "", "Insufficient records"],
    ]
    assert "OKS, 0–48, higher is better" in plot.read_text("utf-8")
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("records", "plot", "message"),
    [
        ([{"predicted": ""}], "f.svg", "no primary operation"),
        ([{"after": [7] * 12}], "f.svg", "Post-Op Q Pain"),
        ([{}], "f.gif", "End its name with .png, .svg or .pdf"),
        ([{}], "f.svg", "nothing to draw"),
        ([{}] * 10, "absent/f.svg", "Cannot write"),
    ],
)
def test_compare_explains_what_it_cannot_do(tmp_path, records, plot, message):
    with pytest.raises(CommandError, match=message):
        run("compare", write_nhs_file(tmp_path / "n.csv", records), "--plot", tmp_path / plot)


def test_compare_refuses_a_file_that_is_not_nhs_records(tmp_path):
    (tmp_path / "other.csv").write_text("name,age\nA,1\n")
    with pytest.raises(CommandError, match="not an NHS record file"):
        run("compare", tmp_path / "other.csv")


@pytest.mark.slow
def test_the_tables_for_both_years_stay_as_released():
    files = [record_file("Knee", year) for year in (1617, 1819)]
    rows = csv_rows(run("reference_tables", *files))
    (row,) = (row for row in rows if row[:2] == ["oks", "20"])
    assert (row[4], row[6:]) == ("4241", ["25", "32", "39", "44", "46"])


def test_tables_can_be_tested_on_other_files(tmp_path):
    built = write_nhs_file(tmp_path / "a.csv", [{"after": 36}] * 200)
    other = write_nhs_file(tmp_path / "b.csv", [{"after": 36}, {"after": 39}])

    overall, _ = csv.DictReader(io.StringIO(run("reference_tables", built, "--test-on", other)))

    assert (overall["n"], overall["mean_error"], overall["within_p10_p90"]) == ("2", "1.5", "50")
    with pytest.raises(CommandError, match="needs 200 primary operations"):
        run("reference_tables", other)


def test_a_model_is_not_fitted_on_a_few_records(tmp_path):
    with pytest.raises(CommandError, match="needs 1,000 primary operations"):
        run("fit_prediction", write_nhs_file(tmp_path / "n.csv", [{}] * 5))
