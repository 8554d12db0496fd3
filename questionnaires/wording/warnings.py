"""The words in which staff are told that patients would get sample wording, or none."""

from collections.abc import Iterable, Mapping
from itertools import groupby, product
from operator import itemgetter

from django.utils.translation import gettext as _

from questionnaires.catalogue import OXFORD
from questionnaires.languages import language_codes, language_name
from questionnaires.models import Clinic, Episode, Invitation, Patient, Wording
from questionnaires.models.instrument import spec_of
from questionnaires.wording.in_use import Use, in_order, sample_wording_in_use
from questionnaires.wording.offered import Offer
from questionnaires.wording.published import all_live_wordings


def wording_warnings(clinic: Clinic, uses: Iterable[Use]) -> list[str]:
    """In the active language. The demo is made of sample wording, and is told nothing."""
    uses = [] if clinic.is_demo else list(uses)
    return _sentences(uses, all_live_wordings()) if uses else []


def warnings_for_clinic(clinic: Clinic) -> list[str]:
    return wording_warnings(clinic, sample_wording_in_use(clinic))


def warnings_for_patient(clinic: Clinic, patient: Patient) -> list[str]:
    if clinic.is_demo or not patient.can_be_asked:
        return []
    invited = Invitation.objects.usable().filter(episode__patient=patient)
    uses = product(main_codes(patient.episodes.all()), [patient.language])
    return wording_warnings(clinic, [*uses, *invited.values_list("instrument", "language")])


def warnings_for_invitation(invitation: Invitation) -> list[str]:
    use = invitation.instrument_id, invitation.language
    return _about(invitation.episode.clinic, use, Offer(invitation).current)


def warnings_for_wording(clinic: Clinic, wording: Wording) -> list[str]:
    return _about(clinic, (wording.edition.instrument_id, wording.language), wording)


def main_codes(episodes: Iterable[Episode]) -> list[str]:
    return [episode.main_instrument.code for episode in episodes if not episode.is_cancelled]


class WordingChoice:
    """For a page on which staff choose the joint, the questionnaire or the language.

    If nothing `usual` is licensed, the page warns from the start, of every sample that it offers.
    Otherwise it keeps quiet until something else is chosen, and then asks before it saves.
    """

    def __init__(
        self,
        clinic: Clinic,
        usual: Iterable[Use],
        instruments: Iterable[str],
        languages: Iterable[str] = (),
    ) -> None:
        self.is_demo = clinic.is_demo
        self.live = {} if clinic.is_demo else all_live_wordings()
        self.told: set[Use] = set()
        usual = set(usual)
        if not self.is_demo and all(self._is_sample(use) or use not in self.live for use in usual):
            offered = product(instruments, languages or language_codes())
            self.told = usual | set(filter(self._is_sample, offered))

    @property
    def warnings(self) -> list[str]:
        return _sentences(self.told, self.live)

    def not_yet_told(self, chosen: Iterable[Use]) -> list[str]:
        return [] if self.is_demo else _sentences(set(chosen) - self.told, self.live)

    def _is_sample(self, use: Use) -> bool:
        return use in self.live and self.live[use].is_sample


def choice_for_episode(episode: Episode, languages: Iterable[str] = ()) -> WordingChoice:
    usual = episode.main_instrument.code, episode.patient.language
    instruments = [code for code, spec in OXFORD.items() if spec.joint == episode.joint]
    return WordingChoice(episode.clinic, [usual], instruments, languages)


def _about(clinic: Clinic, use: Use, wording: Wording | None) -> list[str]:
    return [] if clinic.is_demo else _sentences([use], {use: wording} if wording else {})


def _sentences(uses: Iterable[Use], live: Mapping[Use, Wording]) -> list[str]:
    uses = in_order(uses)
    sample = _("Patients get sample wording, not the validated Oxford questionnaire: %(forms)s.")
    none = _("Patients cannot be asked, because no wording is published: %(forms)s.")
    groups = {
        sample: [use for use in uses if use in live and live[use].is_sample],
        none: [use for use in uses if use not in live],
    }
    return [sentence % {"forms": _listed(own)} for sentence, own in groups.items() if own]


def _listed(uses: list[Use]) -> str:
    return "; ".join(
        f"{_(spec_of(code).abbreviation)} ({', '.join(language_name(use[1]) for use in own)})"
        for code, own in groupby(uses, itemgetter(0))
    )
