"""The five steps of a cross-cultural adaptation, after Naal 2009. Two of them have two parts."""

from dataclasses import dataclass

from questionnaires.models.adaptation import AdaptationStep
from questionnaires.phrases import gettext_noop

Kind = AdaptationStep.Kind

STEP_NAMES = {
    1: gettext_noop("Forward translations"),
    2: gettext_noop("Synthesis"),
    3: gettext_noop("Back-translations"),
    4: gettext_noop("Consensus"),
    5: gettext_noop("Pre-test"),
}
GUIDANCE = {
    1: gettext_noop(
        "Translate the original into your first language, without seeing the other translation. "
        "In the report, note what was hard to translate."
    ),
    2: gettext_noop(
        "Make one version from the two translations. In the report, say how you settled each "
        "difference."
    ),
    3: gettext_noop(
        "Translate this text on your own, without looking for the original. In the report, note "
        "what was unclear."
    ),
    4: gettext_noop(
        "Meet with everyone involved, compare the back-translations with the original, and agree "
        "on the text. Completing this step makes that text the draft."
    ),
    5: gettext_noop(
        "Try the form with about 20 patients and ask what they understood. Completing this step "
        "carries any change that you make here into the draft."
    ),
}


@dataclass(frozen=True)
class Stage:
    number: int
    shows: tuple[Kind, ...] = ()
    """The earlier texts that stand beside the boxes."""
    starts_from: Kind | None = None

    @property
    def is_back_translation(self) -> bool:
        return self.number == 3


STAGES = {
    Kind.FORWARD_1: Stage(1),
    Kind.FORWARD_2: Stage(1),
    Kind.SYNTHESIS: Stage(2, (Kind.FORWARD_1, Kind.FORWARD_2)),
    Kind.BACK_1: Stage(3, (Kind.SYNTHESIS,)),
    Kind.BACK_2: Stage(3, (Kind.SYNTHESIS,)),
    Kind.CONSENSUS: Stage(4, (Kind.BACK_1, Kind.BACK_2), starts_from=Kind.SYNTHESIS),
    Kind.PRETEST: Stage(5, starts_from=Kind.CONSENSUS),
}
