"""What programmes collect beside an Oxford score. docs/questionnaires.md names the sources."""

from dataclasses import replace

from questionnaires.catalogue.specs import (
    Better,
    InstrumentSpec,
    ItemSpec,
    Kind,
    Method,
    ScoreSpec,
    score_of_item,
)
from questionnaires.phrases import gettext_noop as _


def _numbered(*items: ItemSpec) -> tuple[ItemSpec, ...]:
    return tuple(replace(item, number=number) for number, item in enumerate(items, start=1))


def _choice(topic: str, label: str, *labels: str, better: Better = Better.NEITHER) -> ItemSpec:
    values = tuple(range(1, len(labels) + 1))
    return ItemSpec(0, topic, label, Kind.CHOICE, values, better, labels)


def _yes_no(topic: str, label: str) -> ItemSpec:
    return replace(_choice(topic, label, _("Yes"), _("No")), answer_scale="yes_no")


def _levels(topic: str, label: str, values: range) -> ItemSpec:
    return ItemSpec(0, topic, label, Kind.CHOICE, tuple(values), Better.LOWER)


def _number(topic: str, label: str, top: int, better: Better) -> ItemSpec:
    return ItemSpec(0, topic, label, Kind.NUMBER, tuple(range(top + 1)), better)


def _each_scored(code: str, name: str, *items: ItemSpec) -> InstrumentSpec:
    items = _numbered(*items)
    return InstrumentSpec(code, name, items, tuple(map(score_of_item, items)))


def _eq5d(levels: int) -> InstrumentSpec:
    dimensions = {
        "mobility": _("Mobility"),
        "self_care": _("Self-care"),
        "activity": _("Usual activities"),
        "pain": _("Pain or discomfort"),
        "anxiety": _("Anxiety or depression"),
    }
    items = _numbered(
        *(_levels(f"eq5d_{key}", name, range(1, levels + 1)) for key, name in dimensions.items()),
        _number("eq5d_vas", "EQ VAS", 100, Better.HIGHER),
    )
    index = ScoreSpec("eq5d_index", _("EQ-5D index"), Method.EQ5D, (1, 2, 3, 4, 5), 0, 1)
    return InstrumentSpec(
        f"eq5d-{levels}l",
        f"EQ-5D-{levels}L",
        items,
        (index, score_of_item(items[-1])),
        is_about_person=True,
        is_licensed=True,
    )


def _short_form(name: str, joint: str, table: str, **topics: str) -> InstrumentSpec:
    key = name.lower().replace("-", "_")
    items = _numbered(
        *(
            replace(_levels(f"{key}_{topic}", label, range(5)), answer_scale="difficulty")
            for topic, label in topics.items()
        )
    )
    numbers, values = tuple(item.number for item in items), tuple(map(float, table.split()))
    score = ScoreSpec(f"{key}_score", name, Method.TABLE, numbers, 100, 0, table=values)
    return InstrumentSpec(name.lower(), name, items, (score,), joint=joint, is_licensed=True)


EQ5D_3L, EQ5D_5L = _eq5d(3), _eq5d(5)

KOOS_PS = _short_form(
    "KOOS-PS",
    "knee",
    "0 5.6 10.5 14.8 18.6 22.0 24.9 27.5 29.7 31.8 33.6 35.3 37.0 38.6 40.3 42.0 44.0 46.1 48.5 "
    "51.2 54.4 57.9 62.0 66.6 71.8 77.7 84.3 91.8 100",
    bed=_("Rising from bed"),
    socks=_("Putting on socks"),
    rising=_("Rising from a chair"),
    bending=_("Bending"),
    twisting=_("Twisting and turning"),
    kneeling=_("Kneeling"),
    squatting=_("Squatting"),
)

HOOS_PS = _short_form(
    "HOOS-PS",
    "hip",
    "0 4.6 8.8 12.7 16.4 20.0 23.4 26.9 30.4 33.9 37.7 41.7 46.1 50.8 55.9 61.6 67.9 74.8 82.4 "
    "90.8 100",
    stairs=_("Going down stairs"),
    bath=_("Bath or shower"),
    sitting=_("Sitting"),
    running=_("Running"),
    twisting=_("Twisting and turning"),
)

PAIN = _each_scored(
    "pain",
    _("Pain"),
    _number("pain_rest", _("Pain at rest"), 10, Better.LOWER),
    _number("pain_activity", _("Pain in activity"), 10, Better.LOWER),
)

SATISFACTION = _each_scored(
    "satisfaction", _("Satisfaction"), _number("satisfaction", _("Satisfaction"), 10, Better.HIGHER)
)

_STEPS = (
    *(_("Very much worse"), _("Much worse"), _("A little worse"), _("Unchanged")),
    *(_("A little better"), _("Much better"), _("Very much better")),
)

CHANGE = _each_scored(
    "change",
    _("Perceived change"),
    *(
        replace(_choice(topic, label, *_STEPS, better=Better.HIGHER), answer_scale="change")
        for topic, label in (
            ("change_pain", _("Change in pain")),
            ("change_function", _("Change in daily life")),
        )
    ),
)

RECOMMEND = InstrumentSpec(
    "recommend", _("Would recommend"), _numbered(_yes_no("recommend", _("Would recommend")))
)

COMMENT = InstrumentSpec(
    "comment",
    _("Comment"),
    (ItemSpec(1, "comment", _("Comment"), Kind.COMMENT),),
    is_about_person=True,
)

_ILLNESSES = (
    *(_("Heart disease"), _("High blood pressure"), _("Stroke"), _("Poor circulation")),
    *(_("Lung disease"), _("Diabetes"), _("Kidney disease"), _("Disease of the nervous system")),
    *(_("Liver disease"), _("Cancer"), _("Depression"), _("Arthritis")),
)
_ASSISTED = _yes_no("assisted", _("Had help with the form"))
_DISABILITY = _yes_no("disability", _("Has a disability"))
_LIVING = _choice(
    "living_arrangements",
    _("Living arrangements"),
    *(_("With others"), _("Alone"), _("In care"), _("Other")),
)

NHS_BEFORE = InstrumentSpec(
    "nhs-before",
    _("NHS questions before surgery"),
    _numbered(
        _choice(
            "symptom_period",
            _("Duration of symptoms"),
            *(_("Under a year"), _("1 to 5 years"), _("6 to 10 years"), _("Over 10 years")),
        ),
        _yes_no("previous_surgery", _("Earlier surgery on this joint")),
        _LIVING,
        replace(_choice("illnesses", _("Illnesses"), *_ILLNESSES), kind=Kind.TICKS),
        _DISABILITY,
        _ASSISTED,
    ),
)

_AFTER = _numbered(
    _choice(
        "nhs_satisfaction",
        _("Result of the operation"),
        *(_("Excellent"), _("Very good"), _("Good"), _("Fair"), _("Poor")),
        better=Better.LOWER,
    ),
    _choice(
        "nhs_success",
        _("Compared with before the operation"),
        *(_("Much better"), _("A little better"), _("Unchanged")),
        *(_("A little worse"), _("Much worse")),
        better=Better.LOWER,
    ),
    _yes_no("allergy", _("Reaction to a drug")),
    _yes_no("bleeding", _("Bleeding")),
    _yes_no("wound", _("Wound problem")),
    _yes_no("urine", _("Urinary problem")),
    _yes_no("further_surgery", _("Further surgery")),
    _yes_no("readmitted", _("Readmitted")),
    _LIVING,
    _DISABILITY,
    _ASSISTED,
)

NHS_AFTER = InstrumentSpec(
    "nhs-after", _("NHS questions after surgery"), _AFTER, tuple(map(score_of_item, _AFTER[:2]))
)

COMPANIONS = (
    *(KOOS_PS, HOOS_PS, PAIN, CHANGE, SATISFACTION, RECOMMEND, NHS_BEFORE, NHS_AFTER),
    *(EQ5D_3L, EQ5D_5L, COMMENT),
)
"""In the order in which a set asks them."""
