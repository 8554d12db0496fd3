"""The clinic's follow-up as a whole: what is due, and the demo's mail."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from questionnaires.access.audit import Subject, Verb, record
from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.followup.backlog import missed_among, not_reached
from questionnaires.followup.due import due_episodes
from questionnaires.followup.reminders import with_history
from questionnaires.followup.sending import send_due
from questionnaires.followup.steps import contact_notes
from questionnaires.followup.transport import can_send_mail, can_send_texts, uses_demo_mailbox
from questionnaires.models.kept import OVERDUE_AFTER
from questionnaires.models.mail import DemoMail
from questionnaires.models.schedule import time_point_label
from questionnaires.wording.in_use import uses_of
from questionnaires.wording.published import all_live_wordings
from questionnaires.wording.warnings import wording_warnings


@clinic_view
def due_list(request: ClinicRequest) -> HttpResponse:
    clinic = request.clinic
    overdue_from = clinic.today() - OVERDUE_AFTER
    texts = can_send_texts(clinic)
    unreached_label = _("Not reached by e-mail or text") if texts else _("Not reached by e-mail")
    groups = {
        "all": (_("Due now"), Q()),
        "overdue": (_("Overdue"), Q(due_since__lte=overdue_from)),
        "no_mail": (unreached_label, not_reached(clinic)),
    }
    shown = request.GET.get("show", "")
    shown = shown if shown in groups else "all"
    due = due_episodes(clinic)
    counts = {key: due.filter(q).count() for key, (_label, q) in groups.items()}
    episodes = with_history(due.filter(groups[shown][1]).order_by("due_until", "pk"))
    paginator = Paginator(episodes.prefetch_related("invitations__links"), 50)
    page = paginator.get_page(request.GET.get("page"))
    live = all_live_wordings()
    wordings = [live.get((each.main_instrument.code, each.patient.language)) for each in page]
    missed = missed_among(clinic, [episode.pk for episode in page])
    rows = [
        {
            "episode": episode,
            "is_unpublished": wording is None,
            "is_sample": wording and wording.is_sample and not clinic.is_demo,
            "time_point": time_point_label(episode.due_point),
            "is_overdue": episode.due_since <= overdue_from,
            "is_missed": episode.pk in missed,
            "notes": contact_notes(episode, episode.due_point, episode.due_since),
        }
        for episode, wording in zip(page, wordings, strict=True)
    ]
    record(request.user, Verb.VIEWED, Subject.PATIENT_LIST, clinic=clinic, list="due")
    context = {
        "groups": [(key, label, counts[key], key == shown) for key, (label, _q) in groups.items()],
        "page": page,
        "rows": rows,
        "wording_warnings": wording_warnings(clinic, uses_of(due)),
        "unreached_label": unreached_label,
        "can_send_mail": can_send_mail(clinic),
    }
    return render(request, "clinic/due.html", context)


@clinic_view
def demo_mail(request: ClinicRequest) -> HttpResponse:
    clinic = request.clinic
    if not clinic.is_demo:
        raise Http404
    if request.method == "POST":
        report = send_due(clinics=[clinic], actor=request.user)
        if mailed := report.sent - report.texts:
            text = ngettext("%(count)s e-mail was sent.", "%(count)s e-mails were sent.", mailed)
            messages.success(request, text % {"count": mailed})
        if texted := report.texts:
            text = ngettext("%(count)s text was sent.", "%(count)s texts were sent.", texted)
            messages.success(request, text % {"count": texted})
        if report.failed:
            messages.warning(request, _("Some messages could not be sent. Try again later."))
        elif not report.sent:
            messages.info(
                request, _("No message is due. Invite a patient by e-mail or text to see one.")
            )
        return redirect("demo_mail", clinic.code)
    mails = DemoMail.objects.filter(patient__clinic=clinic).order_by("-pk")
    record(request.user, Verb.VIEWED, Subject.INVITATION, clinic=clinic, list="demo_mail")
    context = {
        "page": Paginator(mails, 20).get_page(request.GET.get("page")),
        "is_in_use": uses_demo_mailbox(clinic),
    }
    return render(request, "clinic/demo_mail.html", context)
