"""The checklist's page, on which some steps are also done."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from questionnaires.access.scoping import ClinicRequest, clinic_admin_view
from questionnaires.access.signin import two_step
from questionnaires.administration.checklist import steps
from questionnaires.followup.presets import country_preset, suggested_preset
from questionnaires.followup.test_mail import MailError, send_test_mail
from questionnaires.followup.transport import can_send_mail
from questionnaires.forms import explain
from questionnaires.languages import language_name
from questionnaires.models import Clinic, User
from questionnaires.models.clinic import Confirmed
from questionnaires.models.instrument import spec_of
from questionnaires.wording.in_use import sample_wording_in_use

EXCUSES = {step.excuse.value: step.excuse for step in steps.STEPS if step.excuse}


@clinic_admin_view
def checklist(request: ClinicRequest) -> HttpResponse:
    if request.method == "POST":
        _act(request)
        return redirect(request.path)
    clinic = request.clinic
    still_open = steps.open_steps(clinic)
    context = {
        "clinic": clinic,
        "steps": [(step, step not in still_open) for step in steps.STEPS],
        "done": len(steps.STEPS) - len(still_open),
        "can_send_mail": can_send_mail(clinic),
        "has_two_step": two_step.is_set_up(request.user),
        "language": language_name(clinic.language),
        **_schedules(clinic),
        **_wording(clinic),
    }
    return render(request, "administration/checklist/page.html", context)


def _act(request: ClinicRequest) -> None:
    actor, clinic, posted = request.user, request.clinic, request.POST
    if excuse := EXCUSES.get(posted.get("confirm") or posted.get("undo", "")):
        steps.confirm(actor=actor, clinic=clinic, what=excuse, is_so="confirm" in posted)
    elif "test_mail" in posted:
        _send_test_mail(request)
    elif schedule := {str(row.pk): row for row in clinic.schedules.all()}.get(
        posted.get("schedule", "")
    ):
        steps.choose_schedule(actor=actor, clinic=clinic, schedule=schedule)
        messages.success(request, _("New episodes follow “%(name)s”.") % {"name": schedule})
    else:
        messages.error(request, _("Choose one of the schedules."))


def _send_test_mail(request: ClinicRequest) -> None:
    address = request.user.email
    if not address:
        messages.error(request, _("Your account has no e-mail address. Ask a site administrator."))
        return
    try:
        send_test_mail(address, request.clinic)
    except MailError as error:
        failed = _("The test e-mail was not sent: %(cause)s")
        messages.error(request, failed % {"cause": explain(error)})
        return
    steps.confirm(actor=request.user, clinic=request.clinic, what=Confirmed.NO_MAIL, is_so=False)
    sent = _("A test e-mail is on its way to %(email)s. Check that it arrives, and not as spam.")
    messages.success(request, sent % {"email": address})


def _schedules(clinic: Clinic) -> dict[str, Any]:
    rows = list(clinic.schedules.prefetch_related("time_points").order_by("name"))
    default = next((row for row in rows if row.is_default), None)
    suggested = next((row for row in rows if row.name == suggested_preset(clinic)), None)
    return {
        "schedules": sorted(rows, key=lambda row: row != suggested),
        "default_schedule": default,
        "suggested_schedule": suggested,
        "offered_schedule": suggested or default,
        "has_country_preset": bool(country_preset(clinic)),
    }


def _wording(clinic: Clinic) -> dict[str, Any]:
    uses = sample_wording_in_use(clinic)
    publishers = User.objects.filter(is_superuser=True, is_active=True).order_by("last_name")
    return {
        "sample_wording": [(spec_of(code), each, language_name(each)) for code, each in uses],
        "has_episodes": clinic.episodes.exists(),
        "site_admins": list(publishers),
    }
