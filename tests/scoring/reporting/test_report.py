"""The annual report, against figures worked out from the demo's export with none of our code."""

import csv
import io
import re
import statistics
import zipfile
from collections import defaultdict
from datetime import date, timedelta
from html import unescape
from itertools import chain

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from scipy import stats

from oxford_proms.demo.seed import seed_demo
from questionnaires.followup.presets import add_preset_schedules
from questionnaires.models import AuditEvent, Response
from questionnaires.responses.corrections import void_response
from scoring.rules.acceptable import acceptable_total
from scoring.statistics.england import ENGLAND
from tests.factories import make_episode, make_patient, make_response, make_user
from tests.support import ROOT, shared_file

WINDOWS = {"3m": (91, 133), "6m": (183, 238), "12m": (365, 425)}
"""The demo's send day and last day at each time point, for knees."""


def run(command, *options):
    out = io.StringIO()
    call_command(command, *map(str, options), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def tables(html):
    """Each row's cells, by the procedure's heading, the table's heading and its first cell."""
    found, part, table = {}, "", ""
    for tag in re.finditer(
        r'<h[234][^>]*>(.*?)</h|<tr><th scope="row">(.*?)</tr>', html.replace("\xa0", " ")
    ):
        if tag[1] is None:
            texts = (
                unescape(re.sub("<[^>]*>", "", each)) for each in re.split(r"</t[hd]>", tag[2])
            )
            first, *cells, _end = (text.replace("−", "-") for text in texts)
            key = part, table, first.removesuffix(" (too small to judge)")
            found.setdefault(key, []).append(cells)
        else:
            table = unescape(tag[1])
            part = table if tag[0].startswith(("<h2", '<h3 class="report-part"')) else part
    return found


def numbers(cells):
    return [float(each) for each in re.findall(r"[-+]?\d+\.?\d*", " ".join(cells))]


def change(before, after):
    gains = [b - a for a, b in zip(before, after, strict=True)]
    mean = statistics.fmean(gains)
    ends = stats.t.interval(0.95, len(gains) - 1, mean, stats.sem(gains))
    return [len(gains), statistics.fmean(before), statistics.fmean(after), mean, *ends]


def both(rows, point, column):
    found = [
        (float(row[f"pre_{column}"]), float(row[f"{point}_{column}"]))
        for row in rows
        if row[f"pre_{column}"] and row[f"{point}_{column}"] and not row["pre_outside_window"]
    ]
    return list(zip(*found, strict=True))


class Demo:
    """One joint's primary replacements of last year: as the report shows them, and as exported."""

    def __init__(self, joint):
        self.joint, self.today = joint, seed_demo().today()
        self.year, self.part = self.today.year - 1, f"{joint}: Primary replacement"
        self.shown = tables(
            run("report", "--clinic", "demo", "--year", self.year, "--named-surgeons")
        )

    def exported(self, instrument, procedure="primary", year=None):
        options = ("--clinic", "demo", "--instrument", instrument, "--rows", "episodes")
        return [
            row
            for row in csv.DictReader(io.StringIO(run("export_responses", *options)))
            if (row["joint"], row["procedure"], row["cancelled"])
            == (self.joint.lower(), procedure, "")
            and row["treatment_date"].startswith(str(self.year if year is None else year))
        ]

    def check(self, table, row, expected, line=0, within=0.056, part=None):
        figures = numbers(self.shown[part or self.part, table, row][line])
        assert figures[-len(expected) :] == pytest.approx(expected, abs=within)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("joint", "code", "important", "acceptable"),
    [("Knee", "oks", 7, {"3m": 27, "6m": 30, "12m": 30}), ("Hip", "ohs", 8, {"6m": 40})],
)
def test_the_demos_figures_equal_those_from_its_export(db, joint, code, important, acceptable):
    demo, total = Demo(joint), f"{code}_total"
    rows = demo.exported(code)
    baselines = [float(row[f"pre_{total}"]) for row in rows if row[f"pre_{total}"]]
    ages, women = [int(r["age"]) for r in rows], [100 * (r["sex"] == "female") for r in rows]
    mix = [len(rows), *map(statistics.fmean, (ages, women, baselines))]
    demo.check("Operations and case mix", "Primary replacement", mix, part=joint)

    def improved(before, after):
        gains = (round(b - a, 2) for a, b in zip(before, after, strict=True))
        return 100 * statistics.fmean(gain >= important for gain in gains)

    for point, least in acceptable.items():
        before, after = both(rows, point, total)
        well = 100 * statistics.fmean(each >= least for each in after)
        expected = [*change(before, after), improved(before, after), well, least]
        demo.check("Gains", f"{point[:-1]} months", expected)
    for year in (demo.year - 1, demo.year):
        pairs = both(demo.exported(code, year=year), "6m", total)
        if pairs and len(pairs[0]) >= 10:
            demo.check(
                "Mean gain by year (6 months)", str(year), [*change(*pairs), improved(*pairs)]
            )

    scored = [row for row in rows if row[f"pre_{total}"] and row[f"6m_{total}"]]
    for name in ("Pain", "Function"):
        row = f"{code.upper()}: {name} (0–100, higher is better)"
        demo.check("Subscales", row, change(*both(scored, "6m", f"{code}_{name.lower()}")))
    index = change(*both(demo.exported("eq5d-3l"), [*acceptable][-1], "eq5d_index"))
    row = "EQ-5D-3L (-0.594 to 1, higher is better; value set uk-1997)"
    demo.check("Other measures", row, index, line=-1, within=0.0006)

    check_funnel(demo, code, [row for row in scored if not row["pre_outside_window"]])


def predicted(code, row, eq5d):
    """By the printed weights, as the head of their file says."""
    text = (ROOT / "scoring/statistics/prediction.csv").read_text().partition("\n\n")[0]
    table = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    model = "baseline+age+sex+eq5d"
    weights = [float(term[model]) for term in table if term["instrument"] == code and term[model]]
    given = [min(row[f"pre_q{number}"].split("|")) for number in range(1, 13)]
    mean, age = statistics.fmean(int(each) for each in given if each), int(row["age"])
    points = [int(each) if each else mean for each in given]
    levels = [
        eq5d[f"pre_eq5d_{name}"] == level
        for name in ("mobility", "self_care", "activity", "pain", "anxiety")
        for level in "23"
    ]
    person = [age < 50, 50 <= age < 60, 60 <= age < 70, age >= 80, row["sex"] == "female"]
    terms = [1, *points, sum(points) ** 2 / 100, *person, *levels, int(eq5d["pre_eq5d_vas"]) / 10]
    return min(sum(weight * term for weight, term in zip(weights, terms, strict=True)), 48)


def check_funnel(demo, code, rows):
    eq5d = {(row["patient_id"], row["side"]): row for row in demo.exported("eq5d-3l")}
    by_surgeon = defaultdict(list)
    for row in rows:
        before, after = (float(row[f"{when}_{code}_total"]) for when in ("pre", "6m"))
        residual = after - predicted(code, row, eq5d[row["patient_id"], row["side"]])
        by_surgeon[row["surgeon"]].append((int(row["age"]), before, after - before, residual))
    *_, gain, residual = map(statistics.fmean, zip(*chain(*by_surgeon.values()), strict=True))
    for surgeon, own in by_surgeon.items():
        (cells,) = demo.shown[demo.part, "Adjusted change by surgeon (6 months)", surgeon]
        if len(own) < 10:
            assert set(cells) == {"*"}
            continue
        age, baseline, _gain, own_residual = map(statistics.fmean, zip(*own, strict=True))
        n, _missing, shown_age, *means = numbers(cells[:5])
        assert (n, shown_age) == pytest.approx((len(own), age), abs=0.5)
        assert means == pytest.approx([baseline, gain + own_residual - residual], abs=0.056)


@pytest.mark.slow
def test_the_demos_response_and_satisfaction_equal_those_from_its_export(db):
    demo = Demo("Knee")
    revised = {
        (row["patient_id"], row["side"]): date.fromisoformat(row["treatment_date"])
        for row in demo.exported("oks", "revision", year="")
    }
    for point, (sent, closes) in WINDOWS.items():
        expected = answered = with_both = 0
        for row in demo.exported("oks"):
            treated = date.fromisoformat(row["treatment_date"])
            ends = revised.get((row["patient_id"], row["side"]), date.max) - timedelta(28)
            is_in = bool(row[f"{point}_date"])
            if treated + timedelta(sent) <= demo.today and (
                is_in or ends > treated + timedelta(closes)
            ):
                expected += 1
                answered += is_in
                with_both += is_in and bool(row["pre_date"])
        cells = demo.shown[
            demo.part, "Response against the target of 60 %", f"{point[:-1]} months"
        ][0]
        count, _due, *shares = numbers(cells)
        assert [count, *shares] == pytest.approx(
            [expected, 100 * answered / expected, 100 * with_both / expected], abs=0.051
        )
    given = [
        int(row["12m_satisfaction"])
        for row in demo.exported("satisfaction")
        if row["12m_satisfaction"]
    ]
    demo.check(
        "Other measures",
        "Satisfaction (0 to 10, higher is better)",
        [len(given), statistics.fmean(given)],
    )


@pytest.fixture
def year(clinic):
    """Twelve primary knees of one surgeon and three of another, and two revisions."""
    schedule = add_preset_schedules(clinic)
    for number in range(17):
        episode = make_episode(
            make_patient(clinic, family_name="Hartley", sex="female"),
            schedule=schedule,
            treatment_date=date(2025, 3, 1),
            surgeon="<b>Okafor" if number < 12 else "Lindner",
            procedure="primary" if number < 15 else "revision",
        )
        for day, total in ((-5, 10 + number), (190, 30 + number % 5)):
            make_response(episode, total, date(2025, 3, 1) + timedelta(day))
    return 2025


def test_small_groups_are_withheld(year):
    html = run("report", "--clinic", "north", "--year", year, "--named-surgeons")
    shown = tables(html)
    assert shown["Knee", "Operations and case mix", "Revision replacement"] == [["*"] * 4]
    funnel = "Knee: Primary replacement", "Adjusted change by surgeon (6 months)"
    assert (shown[*funnel, "Lindner"], shown[*funnel, "<b>Okafor"][0][0]) == ([["*"] * 6], "12")
    assert not re.search("Knee: Revision|Hartley|<b>Okafor|<link|<script|<img", html)


def test_the_page_downloads_what_the_command_writes_and_names_surgeons_by_right(
    year, client, clinic
):
    url = reverse("annual_report", args=["north"], query={"year": year, "language": "de"})
    written = run("report", "--clinic", "north", "--year", year, "--language", "de")
    assert "Jahresbericht 2025" in written
    client.force_login(make_user(clinic))
    assert client.get(f"{url}&download=html").text == written
    assert "Okafor" not in written + client.get(url).text
    client.force_login(make_user(clinic, role="admin"))
    assert "Okafor" in client.get(url).text
    assert AuditEvent.objects.filter(details__report="annual").count() == 4


def test_procedures_are_pooled_where_none_is_large_enough(year, clinic):
    clinic.episodes.filter(pk__in=clinic.episodes.order_by("pk")[:8]).update(procedure="")
    shown = tables(run("report", "--clinic", "north", "--year", year))
    assert shown["Knee: All procedures", "Gains", "6 months"][0][0] == "17"


def test_a_year_with_too_few_later_forms_shows_no_gain(year, clinician):
    for form in Response.objects.filter(completed_on__month=9, episode__surgeon="<b>Okafor"):
        void_response(actor=clinician, response=form, reason="Another patient's")
    html = run("report", "--clinic", "north", "--year", year)
    assert "Too few patients have a score both before and after" in html
    assert "Mean gain" not in html.partition("Methods")[0]


def test_an_empty_year_says_so_and_a_wrong_one_is_refused(clinic):
    assert "No operations in this year" in run("report", "--clinic", "north", "--year", 2020)
    with pytest.raises(CommandError, match="--year must be from 1990"):
        run("report", "--clinic", "north", "--year", 25)


@pytest.mark.parametrize(
    ("instrument", "expected"),
    [
        ("oks", [None, 27, 30, 30, 30, None]),
        ("ohs", [None, 34, 40, 40, 39, None]),
        ("oss", [None] * 6),
    ],
)
def test_an_acceptable_state_is_as_published(instrument, expected):
    assert [acceptable_total(instrument, months) for months in (1, 3, 6, 12, 24, 60)] == expected


@pytest.mark.slow
@pytest.mark.parametrize(("code", "joint", "important"), [("oks", "Knee", 7), ("ohs", "Hip", 8)])
def test_englands_figures_are_those_of_the_record_files(code, joint, important):
    with zipfile.ZipFile(shared_file(f"nhs/{joint} Replacement Provider 1819.csv.zip")) as archive:
        lines = archive.read(archive.namelist()[0]).decode("utf-8-sig").splitlines()
    columns = [f"{joint} Replacement {when}-Op Q Score" for when in ("Pre", "Post")]
    pairs = [
        [int(row[name]) for name in columns]
        for row in csv.DictReader(lines)
        if row["Revision Flag"] == "0" and all(map(row.get, columns))
    ]
    means = (round(statistics.fmean(side), 2) for side in zip(*pairs, strict=True))
    assert ENGLAND[code] == (len(pairs), *means, sum(b - a >= important for a, b in pairs))
