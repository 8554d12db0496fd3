"""Where a patient stands among the parts that their link asks for, and the pages that say so."""

from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone
from django.utils.http import urlencode

from questionnaires.answering import pages
from questionnaires.followup.addresses import name_to_show
from questionnaires.followup.drafts import Draft
from questionnaires.followup.groups import members, parts_of
from questionnaires.languages import is_ready, language_name, shipped_languages
from questionnaires.models import Invitation, Link, Wording
from questionnaires.responses.declining import other_follow_ups
from questionnaires.responses.recording import JUST_SENT
from questionnaires.wording.offered import Offer

Status = Invitation.Status


class Visit:
    def __init__(self, request: HttpRequest, link: Link) -> None:
        self.request, self.link = request, link
        self.is_tablet = link.channel == Link.Channel.TABLET
        self.parts = parts_of(link.invitation, request.POST.get("part", ""))
        self.waiting = [part for part in self.parts if part.is_usable]
        self.sent = [p for p in self.parts if p.status in (Status.COMPLETED, Status.SKIPPED)]

        is_post = request.method == "POST"
        number = (request.POST if is_post else request.GET).get("part")
        # A page that names no part was drawn when its link asked for just one.
        number = number or (str(link.invitation_id) if is_post else "")
        named = next((part for part in self.parts if str(part.pk) == number), None)
        if named and (named.is_usable or named.status == Status.DECLINED):
            self.invitation = named
        else:
            self.invitation = next(iter([*self.waiting, *reversed(self.sent), *self.parts]))
        self.is_outdated = bool(number) and self.invitation is not named
        """The request is about a part that has been closed, as after Back or a double tap.
        Its answers must not be taken for the next part's, which may be the other knee."""

    @property
    def language(self) -> str:
        return pages.chosen_language(self.request, self.invitation.language)

    @property
    def part(self) -> str:
        return str(self.invitation.pk) if self.invitation.group else ""

    def go(self, fragment: str = "", **query: str) -> HttpResponse:
        """Every POST ends in a redirect, so that Back and Reload never ask to send again."""
        query = {name: value for name, value in query.items() if value}
        suffix = (f"?{urlencode(query)}" if query else "") + fragment
        return HttpResponseRedirect(self.request.path + suffix, status=303)

    def go_to_step(self, step: str, **query: str) -> HttpResponse:
        return self.go(**query, step=step, part=self.part)

    def form(self, draft: Draft, wording: Wording | None = None, **context: Any) -> HttpResponse:
        invitation, offer = self.invitation, Offer(self.invitation)
        if offer.current is None:
            offered = [(code, language_name(code)) for code in offer.languages]
            return self.message("unavailable", offered=offered)
        key = f"answers-{self.link.digest[:16]}"
        if invitation != self.link.invitation:
            key += f"-{invitation.pk}"
        return pages.form_page(
            self.request,
            wording or offer.current,
            invitation.episode,
            draft,
            languages=offer.languages,
            whose=name_to_show(invitation.episode.patient),
            is_sent_back=invitation.completes_id is not None,
            storage_key="" if self.is_tablet else key,
            position=len(self.sent) + 1,
            parts=len(self.sent) + len(self.waiting),
            **self._shared(),
            **context,
        )

    def message(self, name: str, **context: Any) -> HttpResponse:
        invitation, language = self.invitation, self.language
        shown = dict.fromkeys([*shipped_languages(), invitation.language, language])
        return pages.page(
            self.request,
            name,
            language,
            # To list every added language would cost each patient a query.
            languages=filter(is_ready, shown),
            whose=name_to_show(invitation.episode.patient) if name != "expired" else "",
            is_retest=invitation.retest_of_id is not None,
            **{"site_label": lambda: invitation.episode.site_label, **self._shared(), **context},
        )

    def ending(self) -> HttpResponse:
        """The page for an invitation that takes no answers."""
        invitation, step = self.invitation, self.request.GET.get("step")
        if invitation.status == Status.DECLINED:
            # An old link tells nothing of treatments that have come since.
            is_recent = invitation.expires_at > timezone.now()
            others = other_follow_ups(invitation.episode) if is_recent else []
            return self.message("declined", others=others, is_for_all=step == "all")
        if invitation not in self.sent:
            return self.message("expired", status=410)
        joints = {part.episode_id: part.episode for part in self.sent}.values()
        return self.message(
            "thanks",
            site_label=lambda: ", ".join(episode.site_label for episode in joints),
            asks_who=self.has_just_sent and step != "noted",
        )

    @property
    def has_come_too_late(self) -> bool:
        """The posted part has ended unanswered, so thanks for the earlier ones would mislead."""
        if self.waiting or not self.is_outdated:
            return False
        ended = members(self.invitation).exclude(status__in=(*Invitation.REPLIED, Status.SKIPPED))
        return any(str(part.pk) == self.request.POST.get("part") for part in ended)

    @property
    def has_just_sent(self) -> bool:
        times = [p.closed_at for p in self.sent if p.closed_at and p.status == Status.COMPLETED]
        return bool(times) and timezone.now() - max(times) < JUST_SENT

    def _shared(self) -> dict[str, Any]:
        return {
            "clinic": self.invitation.episode.clinic,
            "is_tablet": self.is_tablet,
            "part": self.part,
            "can_skip": self.invitation.part_of_id is not None,
            "has_more": any(part != self.invitation for part in self.waiting),
        }
