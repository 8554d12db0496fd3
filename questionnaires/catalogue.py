"""The structure of the four instruments: topics, answer scales and known question orders.

Forms order the topics differently. Item numbers here are those of the standard order, in which
answers are stored and scored.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from questionnaires.phrases import InputError, gettext_noop

POINTS = (4, 3, 2, 1, 0)
"""What an item's five answers are worth, from least symptoms to most."""

Answer = int | Collection[int] | None
"""One ticked box, several, or None for a gap."""

MAX_GAPS = 2
"""A form with more unanswered items than this has no total."""

STANDARD_ORDER = "standard"

TOPIC_LABELS = {
    "usual_pain": gettext_noop("Usual pain"),
    "washing": gettext_noop("Washing and drying"),
    "transport": gettext_noop("Car or public transport"),
    "walking": gettext_noop("Walking time"),
    "rising": gettext_noop("Rising from a chair"),
    "limping": gettext_noop("Limping"),
    "kneeling": gettext_noop("Kneeling"),
    "night_pain": gettext_noop("Night pain"),
    "work": gettext_noop("Interference with work"),
    "giving_way": gettext_noop("Giving way"),
    "shopping": gettext_noop("Shopping"),
    "stairs_down": gettext_noop("Going down stairs"),
    "socks": gettext_noop("Putting on socks"),
    "stairs_up": gettext_noop("Climbing stairs"),
    "sudden_pain": gettext_noop("Sudden pain"),
    "worst_pain": gettext_noop("Worst pain"),
    "dressing": gettext_noop("Dressing"),
    "cutlery": gettext_noop("Knife and fork"),
    "tray": gettext_noop("Carrying a tray"),
    "hair": gettext_noop("Brushing hair"),
    "hanging_clothes": gettext_noop("Hanging up clothes"),
    "washing_arms": gettext_noop("Washing under both arms"),
    "sport": gettext_noop("Sport and other activities"),
    "carrying": gettext_noop("Carrying heavy things"),
    "adapting_work": gettext_noop("Adapting work"),
    "outings": gettext_noop("Planning outings"),
    "family": gettext_noop("Family and friends"),
    "pace": gettext_noop("Walking pace"),
    "twisting": gettext_noop("Twisting and turning"),
    "slower": gettext_noop("Tasks taking longer"),
}


@dataclass(frozen=True)
class ItemSpec:
    number: int
    topic: str
    answer_scale: str

    @property
    def label(self) -> str:
        """The topic in English; pages pass it through gettext."""
        return TOPIC_LABELS[self.topic]


@dataclass(frozen=True)
class InstrumentSpec:
    code: str
    name: str
    joint: str
    items: tuple[ItemSpec, ...]
    other_orders: Mapping[str, tuple[int, ...]] = field(default_factory=dict, hash=False)

    @property
    def abbreviation(self) -> str:
        return self.code.upper()

    @property
    def numbers(self) -> tuple[int, ...]:
        return tuple(item.number for item in self.items)

    @property
    def orders(self) -> dict[str, tuple[int, ...]]:
        """Each known order, as the standard item number at each position."""
        return {STANDARD_ORDER: self.numbers, **self.other_orders}

    def order(self, name: str) -> tuple[int, ...]:
        try:
            return self.orders[name]
        except KeyError:
            raise InputError(
                gettext_noop(
                    "The %(instrument)s has no order called “%(name)s”. Use one of: %(known)s."
                ),
                instrument=self.abbreviation,
                name=name,
                known=", ".join(self.orders),
            ) from None


def _items(**answer_scale_by_topic: str) -> tuple[ItemSpec, ...]:
    return tuple(
        ItemSpec(number, topic, answer_scale)
        for number, (topic, answer_scale) in enumerate(answer_scale_by_topic.items(), start=1)
    )


OKS = InstrumentSpec(
    code="oks",
    name=gettext_noop("Oxford Knee Score"),
    joint="knee",
    items=_items(
        usual_pain="pain",
        washing="trouble",
        transport="trouble",
        walking="walking_time",
        rising="painfulness",
        limping="frequency",
        kneeling="ease",
        night_pain="nights",
        work="interference",
        giving_way="frequency",
        shopping="ease",
        stairs_down="ease",
    ),
    other_orders={"nhs": (1, 8, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12)},
)

OHS = InstrumentSpec(
    code="ohs",
    name=gettext_noop("Oxford Hip Score"),
    joint="hip",
    items=_items(
        usual_pain="pain",
        washing="trouble",
        transport="trouble",
        socks="ease",
        shopping="ease",
        walking="walking_time",
        stairs_up="ease",
        rising="painfulness",
        limping="frequency",
        sudden_pain="days",
        work="interference",
        night_pain="nights",
    ),
    other_orders={
        "nhs": (1, 10, 12, 2, 3, 4, 5, 6, 9, 7, 8, 11),
        "web": (1, 12, 10, 9, 6, 7, 4, 8, 3, 2, 5, 11),
    },
)

OSS = InstrumentSpec(
    code="oss",
    name=gettext_noop("Oxford Shoulder Score"),
    joint="shoulder",
    items=_items(
        worst_pain="worst_pain",
        dressing="trouble",
        transport="trouble",
        cutlery="ease",
        shopping="ease",
        tray="ease",
        hair="ease",
        usual_pain="pain",
        hanging_clothes="ease",
        washing_arms="ease",
        work="interference",
        night_pain="nights",
    ),
    other_orders={"pain-first": (1, 8, 11, 12, 2, 3, 4, 5, 6, 7, 9, 10)},
)

OKS_APQ = InstrumentSpec(
    code="oks-apq",
    name=gettext_noop("Oxford Knee Score: Activity and Participation"),
    joint="knee",
    items=_items(
        sport="agreement",
        carrying="agreement",
        adapting_work="agreement",
        outings="agreement",
        family="agreement",
        pace="agreement",
        twisting="agreement",
        slower="agreement",
    ),
)

INSTRUMENTS = {spec.code: spec for spec in (OKS, OHS, OSS, OKS_APQ)}

MAIN_INSTRUMENT = {spec.joint: spec for spec in (OKS, OHS, OSS)}
"""The twelve-item score of each joint."""


def get_instrument(code: str) -> InstrumentSpec:
    try:
        return INSTRUMENTS[code.strip().lower().replace("_", "-")]
    except KeyError:
        raise InputError(
            gettext_noop("There is no questionnaire called “%(code)s”. Use one of: %(known)s."),
            code=code,
            known=", ".join(INSTRUMENTS),
        ) from None
