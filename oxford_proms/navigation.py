"""The staff menu: its sections, their pages, and who is shown which."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _

from questionnaires.followup.backlog import is_stuck
from questionnaires.languages import shipped_languages
from questionnaires.models import Clinic, Membership, User


@dataclass(frozen=True)
class MenuLink:
    label: str
    url: str
    current: bool = False


@dataclass(frozen=True)
class Menu:
    sections: list[MenuLink]
    pages: list[MenuLink]
    """The pages of the current section, where it has several."""
    membership: Membership | None
    other_memberships: list[Membership]
    is_mail_stuck: bool = False

    @property
    def languages(self) -> list[tuple[str, str]]:
        return list(shipped_languages().items())


def navigation(request: HttpRequest) -> dict[str, Any]:
    # Lazy, so that a patient's page never looks for a session.
    return {"menu": SimpleLazyObject(lambda: _menu(request))}


def _menu(request: HttpRequest) -> Menu:
    user = request.user
    if not isinstance(user, User):
        return Menu([], [], None, [])
    memberships = list(user.memberships.select_related("clinic").order_by("clinic__name"))
    membership = getattr(request, "membership", memberships[0] if memberships else None)

    sections = _clinic_sections(membership) if membership else {}
    if user.can_edit_wording:
        sections[_("Wording")] = _entries(
            {
                "wording_overview": _("Wording"),
                "definition_list": _("Own questionnaires"),
                "value_set_list": _("EQ-5D value sets"),
            }
        )
    if user.is_superuser:
        sections[_("Site")] = _entries(
            {"site_overview": _("Clinics and accounts"), "site_status": _("Status")}
        )

    here = max(
        (
            page
            for pages in sections.values()
            for page in pages
            if request.path.startswith(page.url)
        ),
        key=lambda page: len(page.url),
        default=None,
    )
    siblings = next((pages for pages in sections.values() if here in pages), [])
    return Menu(
        sections=[
            MenuLink(label, pages[0].url, here in pages) for label, pages in sections.items()
        ],
        pages=[MenuLink(page.label, page.url, page == here) for page in siblings if siblings[1:]],
        membership=membership,
        other_memberships=[other for other in memberships if other != membership],
        is_mail_stuck=any(map(is_stuck, _clinics_in_view(user, membership))),
    )


def _clinics_in_view(user: User, membership: Membership | None) -> Iterable[Clinic]:
    if membership:
        return [membership.clinic]
    return Clinic.objects.all() if user.is_superuser else []


def _clinic_sections(membership: Membership) -> dict[str, list[MenuLink]]:
    follow_up = {
        "due_list": _("Due now"),
        "call_list": _("Call list"),
        "letters": _("Letters"),
        "paper_forms": _("Paper forms"),
        "response_rates": _("Response rates"),
    }
    if membership.clinic.is_demo:
        follow_up["demo_mail"] = _("Demo mailbox")
    files = {"export": _("Export"), "score_file": _("Score a file")}
    if membership.is_admin:
        files["import"] = _("Import")
    sections = {
        _("Worklist"): {"worklist": ""},
        _("Patients"): {"patient_list": ""},
        _("Follow-up"): follow_up,
        _("Results"): {
            "cohort": _("Cohort"),
            "funnel": _("Funnel plot"),
            "annual_report": _("Annual report"),
            "validation": _("Validation report"),
        },
        _("Files"): files,
    }
    if membership.is_admin:
        sections[_("Settings")] = {
            "clinic_settings": _("Clinic details"),
            "notices": _("Notices"),
            "message_list": _("Messages"),
            "schedule_list": _("Schedules"),
            "ladder_settings": _("Reminders"),
            "clinic_value_sets": "EQ-5D",
            "surgeon_list": _("Surgeons"),
            "staff_list": _("Staff"),
            "audit_trail": _("Audit trail"),
            "checklist": _("Checklist"),
            "clinic_status": _("Status"),
        }
    return {label: _entries(pages, membership.clinic.code) for label, pages in sections.items()}


def _entries(labels: dict[str, str], *args: str) -> list[MenuLink]:
    return [MenuLink(label, reverse(name, args=args)) for name, label in labels.items()]
