"""The Oxford scores: their topics, answer scales, known question orders and thresholds.

Forms order the topics differently. Item numbers here are those of the standard order.
"""

from questionnaires.catalogue.specs import (
    Better,
    InstrumentSpec,
    ItemSpec,
    Method,
    ScoreSpec,
    Thresholds,
)
from questionnaires.phrases import gettext_noop

POINTS = (4, 3, 2, 1, 0)
"""What an item's five answers are worth, from least symptoms to most."""

MAX_GAPS = 2
"""A form with more unanswered items than this has no total."""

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


def _items(**answer_scale_by_topic: str) -> tuple[ItemSpec, ...]:
    return tuple(
        ItemSpec(
            number,
            topic,
            TOPIC_LABELS[topic],
            values=POINTS,
            better=Better.HIGHER,
            answer_scale=answer_scale,
        )
        for number, (topic, answer_scale) in enumerate(answer_scale_by_topic.items(), start=1)
    )


def _total(thresholds: Thresholds | None = None, items: int = 12, best: int = 48) -> ScoreSpec:
    numbers, label = tuple(range(1, items + 1)), gettext_noop("Total")
    return ScoreSpec("total", label, Method.SUM, numbers, 0, best, MAX_GAPS, thresholds=thresholds)


def _subscales(pain: tuple[int, ...], function: tuple[int, ...]) -> tuple[ScoreSpec, ...]:
    return (
        ScoreSpec("pain", gettext_noop("Pain"), Method.SUM, pain, 0, 100, max_gaps=1),
        ScoreSpec("function", gettext_noop("Function"), Method.SUM, function, 0, 100, max_gaps=1),
    )


OKS = InstrumentSpec(
    code="oks",
    short_name="OKS",
    is_licensed=True,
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
    scores=(
        _total(Thresholds(important=7, beyond_error=4, important_for_group=9, source="Beard 2015")),
        *_subscales(pain=(1, 4, 5, 6, 8, 9, 10), function=(2, 3, 7, 11, 12)),
    ),
    other_orders={"nhs": (1, 8, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12)},
)

OHS = InstrumentSpec(
    code="ohs",
    short_name="OHS",
    is_licensed=True,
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
    scores=(
        _total(
            Thresholds(important=8, beyond_error=5, important_for_group=11, source="Beard 2015")
        ),
        *_subscales(pain=(1, 8, 9, 10, 11, 12), function=(2, 3, 4, 5, 6, 7)),
    ),
    other_orders={
        "nhs": (1, 10, 12, 2, 3, 4, 5, 6, 9, 7, 8, 11),
        "web": (1, 12, 10, 9, 6, 7, 4, 8, 3, 2, 5, 11),
    },
)

OSS = InstrumentSpec(
    code="oss",
    short_name="OSS",
    is_licensed=True,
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
    scores=(_total(Thresholds(important=6, beyond_error=6, source="van Kampen 2013")),),
    other_orders={"pain-first": (1, 8, 11, 12, 2, 3, 4, 5, 6, 7, 9, 10)},
)

OKS_APQ = InstrumentSpec(
    code="oks-apq",
    short_name="OKS-APQ",
    is_licensed=True,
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
    scores=(_total(items=8, best=100),),
)

OXFORD = {spec.code: spec for spec in (OKS, OHS, OSS, OKS_APQ)}
"""Their answers are a response's own columns, and `q1`…`q12` in a table."""

MAIN_INSTRUMENT = {spec.joint: spec for spec in (OKS, OHS, OSS)}
"""The twelve-item score of each joint."""

MAIN_CODES = [spec.code for spec in MAIN_INSTRUMENT.values()]
