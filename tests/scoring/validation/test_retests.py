import re
from datetime import date

import pytest
from django.core.management import call_command
from django.test import Client

from questionnaires.followup.timing import last_day
from questionnaires.models import Invitation, Response, Wording
from tests.factories import make_clinic, make_episode, make_response
from tests.scoring.validation.support import make_form, make_retest

LIST = "/clinics/north/results/validation/retests/"


def url(form):
    return f"/clinics/north/patients/responses/{form.pk}/retest/"


def offered(staff, form):
    return url(form) in staff.get(form.episode.patient.get_absolute_url()).text


def test_a_retest_is_mailed_answered_and_kept_out_of_the_course(staff, clinic, mailoutbox):
    form = make_form(clinic, 12, language="de", email="a@example.org")
    assert offered(staff, form)
    for _double_click in range(2):
        staff.post(url(form), {"by_mail": "on"})
    [invitation], [mail] = Invitation.objects.all(), mailoutbox
    assert (invitation.language, last_day(invitation)) == ("de", date(2026, 2, 5))

    answers = {f"q{number}": 2 for number in range(1, 13)}
    Client().post(re.search(r"/q/\S+", mail.body)[0], answers)
    assert form.retests.get().points_sum == 24
    assert list(Response.objects.counted()) == [form]
    assert not offered(staff, form)
    assert "already has a retest" in staff.post(url(form), follow=True).text


def test_the_link_ends_with_the_day_of_treatment(staff, clinic):
    staff.post(url(make_form(clinic, treatment_date=date(2026, 1, 23))))
    assert last_day(Invitation.objects.get()) == date(2026, 1, 23)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda clinic: make_form(clinic, [None] + [2] * 11), "needs a complete first form"),
        (lambda clinic: make_retest(make_form(clinic), 9), "needs a complete first form"),
        (lambda clinic: make_form(clinic, treatment_date=date(2026, 1, 15)), "would come between"),
        (lambda clinic: make_form(clinic, has_died=True), "cannot be asked"),
        (
            lambda clinic: make_response(make_episode(clinic=clinic), on=date(2026, 1, 5)),
            "within 14 days",
        ),
    ],
)
def test_an_unfit_form_is_neither_offered_nor_accepted(staff, clinic, make, reason):
    form = make(clinic)
    assert not offered(staff, form)
    assert staff.get(LIST).context["rows"] == []
    assert reason in staff.post(url(form), follow=True).text
    assert not Invitation.objects.open().exists()


def test_a_form_in_a_replaced_wording_gets_no_retest(staff, clinic):
    form = make_form(clinic)
    edition = form.wording.edition.instrument.editions.create(number=2)
    Wording.objects.create(edition=edition, language="en", order=[], published_at=form.received_at)
    assert staff.get(LIST).context["rows"] == []
    assert "wording has changed" in staff.post(url(form), follow=True).text


def test_several_are_requested_at_once_and_leave_the_list(staff, clinic, mailoutbox):
    forms = [make_form(clinic, email=f"{name}@example.org") for name in "abc"]
    others = [make_form(clinic), make_form(clinic, email="d@example.org", consent="not_asked")]
    rows = [(form, form in forms) for form in forms + others]
    assert staff.get(LIST).context["rows"] == rows
    page = staff.post(LIST, {"chosen": [form.pk for form in forms[:2]]}, follow=True)
    assert "Retests requested: 2." in page.text
    assert page.context["rows"] == rows[2:]
    call_command("send_due")
    assert sorted(mail.to[0] for mail in mailoutbox) == ["a@example.org", "b@example.org"]
    assert "same questions once more" in mailoutbox[0].body


def test_a_form_that_is_not_on_the_list_cannot_be_chosen(staff, clinic):
    own, foreign = (make_form(one, email="a@example.org") for one in (clinic, make_clinic()))
    assert "Check the list" in staff.post(LIST, {"chosen": [own.pk, foreign.pk]}).text
    assert "Tick at least one" in staff.post(LIST).text
    assert not Invitation.objects.exists()
