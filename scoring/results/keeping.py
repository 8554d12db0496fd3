"""Keeping what each course has decided: the forms that lists compare, and the open entries."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from hashlib import sha256
from typing import Any

from questionnaires import rows
from questionnaires.followup.addresses import still_in_doubt
from questionnaires.followup.refiling import Filed, grouped
from questionnaires.models import Episode, Response
from questionnaires.models.correction import Correction
from questionnaires.models.kept import Pair, WorklistEntry
from questionnaires.models.review import Review
from scoring.results.course import SIX_MONTHS, Course, Finding, course_of, total_of


def keep_courses(episodes: Sequence[Filed], **kwargs: Any) -> None:
    changed, pairs = [], []
    entries: list[WorklistEntry] = []
    for filed in episodes:
        episode = filed.episode
        course = course_of(episode, filed.responses)
        # With no score at all, a list still shows that a form came.
        compared = (course.baseline, course.latest or next(reversed(course.forms), None))
        keys = tuple(form.pk if form else None for form in compared)
        if keys != (episode.baseline_id, episode.latest_id):
            episode.baseline_id, episode.latest_id = keys
            changed.append(episode)
        if not episode.is_cancelled:
            pairs += _pairs(filed, course)
        if not (episode.patient.has_died or episode.patient.is_anonymous):
            entries += _comments(filed)
            if not episode.is_cancelled:
                entries += [*_found(filed, course), *_overdue(filed), *_in_doubt(filed)]

    reviews = grouped(rows.select(Review, "episode_id", {entry.episode_id for entry in entries}))
    unreviewed = [e for e in entries if not any(_covers(r, e) for r in reviews[e.episode_id])]
    every = [filed.episode.pk for filed in episodes]
    rows.update(changed, "baseline", "latest")
    rows.replace(Pair, every, pairs)
    rows.replace(WorklistEntry, every, unreviewed)


def _pairs(filed: Filed, course: Course) -> list[Pair]:
    episode, forms = filed.episode, {**course.at, Pair.LATEST: course.latest}
    if SIX_MONTHS not in forms:
        forms[Pair.NEAR_SIX_MONTHS] = course.six_month_form(s.time_point for s in filed.steps)
    return [
        Pair(
            episode_id=episode.pk,
            clinic_id=episode.clinic_id,
            joint=episode.joint,
            time_point=code,
            baseline_id=course.baseline.pk,
            form_id=form.pk,
        )
        for code, form in forms.items()
        if form and course.baseline and course.is_comparable(form)
    ]


def _found(filed: Filed, main: Course) -> Iterator[WorklistEntry]:
    episode = filed.episode
    others = {form.instrument_id for form in filed.responses} - {episode.main_instrument.code}
    courses = [main, *(course_of(episode, filed.responses, code) for code in sorted(others))]
    findings = [finding for course in courses for finding in course.findings.values()]
    if misfiled := [form for form in filed.responses if form.is_misfiled]:
        findings.append(Finding(Review.Reason.MISFILED, max(misfiled, key=lambda form: form.pk)))
    for finding in findings:
        reason = finding.reason
        # From the day of the next treatment, the joint is followed in the later episode.
        handed_over = None if reason == Review.Reason.MISFILED else filed.treated_again
        yield _entry(
            episode,
            reason=reason.value,
            response_id=finding.form.pk,
            fingerprint=_fingerprint(finding),
            listed_from=date.min,
            listed_until=handed_over - timedelta(1) if handed_over else date.max,
            rank=-(finding.form.completed_on or date.min).toordinal(),
        )


def _fingerprint(finding: Finding) -> str:
    forms: list[Response] = [finding.form]
    if finding.against:
        best = max if finding.form.spec.scores[0].higher_is_better else min
        forms.append(best(finding.against, key=lambda form: total_of(form) or 0))
    return " ".join(f"{total:.2f}" if (total := total_of(f)) is not None else "none" for f in forms)


def _comments(filed: Filed) -> Iterator[WorklistEntry]:
    """Each waits until somebody has read it, whatever has become of the operation."""
    for form in filed.responses:
        if form.comments and not (form.voided_at or form.copy_of_id):
            yield _entry(
                filed.episode,
                reason=Review.Reason.COMMENT.value,
                response_id=form.pk,
                fingerprint=sha256(repr(form.comments).encode()).hexdigest()[:8],
                listed_from=date.min,
                listed_until=date.max,
                rank=-(form.completed_on or date.min).toordinal(),
            )


def _overdue(filed: Filed) -> Iterator[WorklistEntry]:
    for step in filed.steps:
        if step.owed_until and step.overdue_from <= step.owed_until:
            voided = [f for f in filed.responses if f.voided_at and f.time_point == step.time_point]
            yield _entry(
                filed.episode,
                reason=Review.Reason.OVERDUE.value,
                time_point=step.time_point,
                fingerprint=f"{step.send_on} {len(voided)}",
                listed_from=step.overdue_from,
                listed_until=step.owed_until,
                rank=step.send_on.toordinal(),
            )


def _in_doubt(filed: Filed) -> Iterator[WorklistEntry]:
    if replies := still_in_doubt(filed.invitations, filed.responses):
        yield _entry(
            filed.episode,
            reason=Review.Reason.OLD_ADDRESS.value,
            fingerprint=str(replies[-1].pk),
            listed_from=date.min,
            listed_until=date.max,
            rank=0,
        )


def _entry(episode: Episode, **fields: Any) -> WorklistEntry:
    return WorklistEntry(episode_id=episode.pk, clinic_id=episode.clinic_id, **fields)


def _covers(review: Review, entry: WorklistEntry) -> bool:
    about = (review.reason, review.response_id, review.time_point)
    if about != (entry.reason, entry.response_id, entry.time_point):
        return False
    if review.fingerprint:
        return review.fingerprint == entry.fingerprint
    # Release 0.1.0 did not note what was seen, so its time must tell. A day allows for time zones.
    if entry.response_id is None:
        return review.reviewed_at.date() + timedelta(1) >= entry.listed_from
    return not Correction.objects.filter(
        response__episode=entry.episode_id,
        kind=Correction.Kind.ANSWERS,
        made_at__gte=review.reviewed_at,
    ).exists()
