from datetime import date

from tests.factories import make_episode, make_invitation, make_patient, make_response


def make_form(clinic, answers=24, language="en", treatment_date=None, **patient):
    episode = make_episode(make_patient(clinic, **patient), treatment_date=treatment_date)
    return make_response(episode, answers, language=language)


def make_retest(form, answers, on=date(2026, 1, 19), language=None):
    invitation = make_invitation(form.episode, retest_of=form)
    language = language or form.language
    return make_response(form.episode, answers, on, language=language, invitation=invitation)


def make_study(clinic):
    """Retest minus first is 2, 0, 4 and −2."""
    for name, (first, second) in {"A": (0, 2), "B": (10, 10), "C": (20, 24), "D": (30, 28)}.items():
        make_retest(make_form(clinic, first, identifier=name), second)
