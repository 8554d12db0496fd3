"""What each page and export shows, set against the model."""

import csv
import json
from collections import Counter, defaultdict
from io import StringIO
from itertools import product
from unittest.mock import patch

from django.test import Client, RequestFactory
from django.urls import resolve, reverse
from django.utils.html import strip_tags

from questionnaires.catalogue import get_instrument
from questionnaires.followup.reminders import with_history
from questionnaires.followup.steps import shown_steps, with_steps
from scoring.cohort.missing import Reason
from scoring.exporting.downloads import Format, Shape, export_responses
from scoring.exporting.selection import Selection
from scoring.results.scored_course import ScoredCourse, with_responses
from scoring.rules.scales import CURRENT
from tests.life.model import ERROR, IMPORTANT, INSTRUMENT, NOMINAL_DAY, NOT_NEEDED, PRE, last

OBSERVATIONS = []

LABELS = {
    PRE: "Before treatment",
    "6w": "6 weeks",
    "3m": "3 months",
    "6m": "6 months",
    "12m": "12 months",
}
STATUSES = {
    "answered": "Answered",
    "declined": "Declined",
    "planned": "Planned",
    "due": "Due now",
    "outside": "Answered outside the window",
    "missed": "Missed",
    **dict.fromkeys(NOT_NEEDED, "No longer needed"),
}


def observation(function):
    OBSERVATIONS.append(function)
    return function


def context_of(life, route, **query):
    """What the view hands to its template. Rendering would take most of the time."""
    request = RequestFactory().get(reverse(route, args=[life.clinic.code]), query)
    request.user, request.session = life.user, {}
    match = resolve(request.path)
    with patch("django.template.loader.render_to_string", return_value="") as render:
        match.func(request, **match.kwargs)
    return render.call_args.args[1]


def number(value):
    """To the two decimals of an export. No total or change lies halfway between two of these."""
    return None if value in (None, "") else round(float(value), 2)


def total(form):
    return number(form.total) if form else None


def id_of(form):
    return form.id if form else None


def shown_id(scored):
    return scored.response.pk if scored else None


def shown_gain(scored):
    return number(scored.change.change.gain) if scored and scored.change else None


def by_joint(life):
    episodes = defaultdict(list)
    for episode in life.model.episodes:
        episodes[episode.joint].append(episode)
    return episodes.items()


def label(episode, form):
    day, code = episode.day_of(form.on), episode.time_point(form)
    if code or day is None:
        return LABELS.get(code, "")
    return f"Day {day}" if day > 0 else LABELS[PRE]


def statuses(life, episode):
    words = {code: STATUSES[status] for code, status in episode.plan(life.today).items()}
    if episode.is_overdue(life.today):
        words[episode.due(life.today)] = "Overdue"
    return {LABELS[code]: word for code, word in words.items()}


@observation
def patient_page(life):
    rows = with_history(life.clinic.episodes.all()).prefetch_related(with_steps(life.today))
    planned = {row.pk: row for row in rows}
    answered = life.clinic.episodes.prefetch_related(with_responses()).in_bulk()
    assert answered.keys() == {episode.id for episode in life.model.episodes}
    for episode in life.model.episodes:
        course = ScoredCourse(answered[episode.id], CURRENT)
        assert [
            (shown_id(f), f.time_point, number(f.total.score.value), bool(f.timing_mark))
            for f in course.forms
        ] == [
            (f.id, label(episode, f), total(f), episode.is_outside_window(f))
            for f in episode.course
        ], episode
        assert shown_id(course.baseline) == id_of(episode.baseline), episode
        assert shown_id(course.latest) == id_of(episode.latest), episode
        gains = [number(episode.gain(form)) for form in episode.course]
        assert list(map(shown_gain, course.forms)) == gains, episode
        fell_from = {number(fall.before.score.value) for fall, _since in course.falls()}
        assert fell_from == set(map(number, episode.fell_from())), episode
        steps = {step.label: step.status for step in shown_steps(planned[episode.id])}
        assert steps == statuses(life, episode), episode


@observation
def patient_list(life):
    expected = {
        e.id: {"score": total(e.latest), "change": number(e.gain(e.latest))}
        for e in life.model.episodes
    }
    sign = "-" if len(life.log) % 2 else ""
    for column in ("score", "change"):
        shown = {
            line.episode.pk: {
                "score": number(line.latest and line.latest.total.score.value),
                "change": shown_gain(line.latest),
            }
            for line in context_of(life, "patient_list", sort=sign + column)["page"]
        }
        assert shown == expected
        values = [line[column] for line in shown.values()]
        in_order = sorted((value for value in values if value is not None), reverse=bool(sign))
        assert values == in_order + [None] * values.count(None), sign + column


@observation
def worklist(life):
    sections = context_of(life, "worklist")["shown"]
    shown = {
        (entry.episode.pk, entry.reason.value, shown_id(entry.form) or entry.step.time_point)
        for section in sections
        for entry in (
            section.entries
            if section.count == len(section.entries)
            else context_of(life, "worklist", reason=section.reason.value)["shown"][0].entries
        )
    }
    assert shown == {(e.id, *f[:2]) for e in life.model.episodes for f in e.worklist(life.today)}


@observation
def due_list(life):
    rows = context_of(life, "due_list")["rows"]
    assert sorted(
        (row["episode"].pk, row["time_point"], row["is_overdue"]) for row in rows
    ) == sorted(
        (episode.id, LABELS[code], episode.is_overdue(life.today))
        for episode in life.model.episodes
        if (code := episode.due(life.today))
    )


@observation
def response_rates(life):
    shown = {
        (schedule.name, point.code, status): count
        for schedule, rates in context_of(life, "response_rates")["tables"]
        for point, rate in rates
        for status, count in rate.counts.items()
    }
    assert shown == Counter(
        (name, code, status)
        for name, schedule in life.model.schedules.items()
        for episode in life.model.episodes
        if episode.schedule is schedule and not episode.is_cancelled
        for code, status in episode.plan(life.today).items()
        if status not in NOT_NEEDED and episode.send_day(code) <= life.today
    )


@observation
def cohort(life):
    """Six months at every step, and the other time points in turn."""
    for (joint, episodes), code in product(
        by_joint(life), ["6m", ["12m", "latest", "3m", "latest", "6w"][len(life.log) % 5]]
    ):
        page = context_of(life, "cohort", joint=joint, time_point=code)["page"]
        pairs = {
            e: e.pair(e.latest if code == "latest" else e.form_for(code))
            for e in episodes
            if not e.is_cancelled
        }
        compared = [pair for pair in pairs.values() if pair]
        samples = (
            (page.outcome.before, page.outcome.after, page.outcome.gain) if page.outcome else ()
        )
        shown = [sorted(map(number, sample.counts.elements())) for sample in samples]
        columns = zip(*((before, after, after - before) for before, after in compared), strict=True)
        assert shown == [sorted(map(number, column)) for column in columns], (joint, code)
        if pairs and code != "latest":
            missing = [e.why_missing(code, life.today) for e, pair in pairs.items() if not pair]
            _who_is_missing(page.steps, missing, len(pairs))


def _who_is_missing(lines, missing, everyone):
    shown, stage = Counter(), "baseline"
    for line in lines[1:-1]:
        if line.is_loss:
            shown[stage, line.label] = line.n
        else:
            stage = "later"
    allowed = [
        Counter(choice)
        for choice in product(*([(at, str(Reason(r).label)) for r in why] for at, why in missing))
    ]
    assert shown in allowed
    assert (lines[0].n, lines[-1].n) == (everyone, everyone - len(missing))


@observation
def funnel(life):
    chosen = {"by": "surgeon", "time_point": "6m", "procedure": "primary"}
    for joint, episodes in by_joint(life):
        found = context_of(life, "funnel", joint=joint, **chosen)["page"].funnel
        shown = {each.name: number(each.gain) for each in found.providers} if found else {}
        assert shown == {
            episode.surgeon: number(pair[1] - pair[0])
            for episode in episodes
            if episode.procedure == "primary" and (pair := episode.pair(episode.six_month_form))
        }


def _export(life, joint, rows, file_format):
    selection = Selection(life.clinic, get_instrument(INSTRUMENT[joint]))
    file = export_responses(
        actor=life.user, selection=selection, rows=rows, file_format=file_format
    )
    text = b"".join(file.chunks).decode()
    return json.loads(text) if file_format == Format.FHIR else list(csv.DictReader(StringIO(text)))


def _exported(episode):
    """The course, and then the forms from after the next treatment, which have no time point."""
    misfiled = sorted(filter(episode.is_misfiled, episode.forms), key=id_of)
    return [(f, episode.time_point(f)) for f in episode.course] + [(f, "") for f in misfiled]


@observation
def export_by_response(life):
    for joint, episodes in by_joint(life):
        shown = defaultdict(list)
        for row in _export(life, joint, Shape.RESPONSES, Format.CSV):
            answers = [number(row[f"q{item}"]) for item in range(1, 13)]
            score = number(row[f"{INSTRUMENT[joint]}_total"])
            marks = (bool(row["outside_window"]), bool(row.get("after_next_treatment")))
            shown[row["surgeon"]].append((row["time_point"], row["date"], answers, score, marks))
        assert shown == {
            e.surgeon: [
                (
                    code,
                    str(f.on or ""),
                    f.answers,
                    total(f),
                    (e.is_outside_window(f) or e.is_misfiled(f), e.is_misfiled(f)),
                )
                for f, code in _exported(e)
            ]
            for e in episodes
            if e.forms
        }


def _side_by_side(episode):
    chosen = {code: episode.form_for(code) for code in NOMINAL_DAY if code != PRE}
    baseline, newest = episode.baseline, episode.latest or last(episode.course)
    if baseline:
        chosen[episode.time_point(baseline) or "baseline"] = baseline
    if newest and newest is not baseline and not episode.time_point(newest):
        chosen["latest"] = newest
    return {name: form for name, form in chosen.items() if form}


@observation
def export_by_episode(life):
    for joint, episodes in by_joint(life):
        code = INSTRUMENT[joint]
        shown = {
            row["surgeon"]: {
                name: (
                    row[f"{name}_date"],
                    number(row[f"{name}_{code}_total"]),
                    number(row.get(f"{name}_{code}_change")),
                )
                for name in [*NOMINAL_DAY, "baseline", "latest"]
                if row.get(f"{name}_{code}_missing")
            }
            for row in _export(life, joint, Shape.EPISODES, Format.CSV)
        }
        assert shown == {
            episode.surgeon: {
                name: (str(form.on or ""), total(form), number(episode.gain(form)))
                for name, form in _side_by_side(episode).items()
            }
            for episode in episodes
        }


@observation
def export_as_fhir(life):
    for joint, episodes in by_joint(life):
        entries = _export(life, joint, Shape.RESPONSES, Format.FHIR).get("entry", [])
        resources = {entry["fullUrl"]: entry["resource"] for entry in entries}
        shown = Counter(
            (
                resources[each["subject"]["reference"]]["identifier"][0]["value"],
                each["bodySite"]["coding"][0]["code"],
                each.get("effectiveDateTime", ""),
                "".join(part.get("valueString", "") for part in each["component"]),
                number(each.get("valueQuantity", {}).get("value")),
            )
            for each in resources.values()
            if each["resourceType"] == "Observation"
        )
        assert shown == Counter(
            (e.patient.identifier, f"{e.side}-{joint}", str(form.on or ""), code, total(form))
            for e in episodes
            for form, code in _exported(e)
        )


def rendered_pages(life):
    """The pages as a browser gets them, charts and all. Too slow for every step."""
    client = Client()
    client.force_login(life.user)

    def text_of(route, *args):
        response = client.get(reverse(route, args=[life.clinic.code, *args]))
        assert response.status_code == 200, route
        return strip_tags(response.text)

    for route in ("patient_list", "due_list", "response_rates", "cohort", "funnel"):
        text_of(route)
    listed = text_of("worklist")
    for patient in life.model.patients:
        has_entry = any(episode.worklist(life.today) for episode in patient.episodes)
        assert has_entry or patient.identifier not in listed
        page = text_of("patient_detail", patient.id)
        for episode in patient.episodes:
            words = [
                *statuses(life, episode).values(),
                *(label(episode, f) for f in episode.course),
            ]
            if (gain := episode.gain(episode.latest)) is not None:
                words += ["Worse"] * (gain <= -ERROR[episode.joint])
                words += ["Important improvement"] * (gain >= IMPORTANT[episode.joint])
            assert [word for word in words if word not in page] == [], episode
