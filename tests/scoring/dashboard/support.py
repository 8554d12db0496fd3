import html
import re
from datetime import date

from tests.factories import make_episode, make_patient, make_response

TREATED = date(2025, 3, 10)
DATES = [date(2025, 3, 1), date(2025, 6, 10), date(2025, 9, 10), date(2026, 3, 10)]


def make_course(clinic, *forms, name="", **fields):
    """An episode with a form before treatment, then others. Each is a total or a list."""
    patient = make_patient(clinic, family_name=name)
    episode = make_episode(patient, **{"treatment_date": TREATED, **fields})
    for answers, day in zip(forms, DATES, strict=False):
        make_response(episode, answers, on=day)
    return episode


def text_of(response):
    """A page's words, with no markup and single spaces."""
    assert response.status_code == 200
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())
