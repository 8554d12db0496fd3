"""Parts that staff forms share."""

from django import forms
from django.utils.translation import gettext

from questionnaires.phrases import InputError


class DateInput(forms.DateInput):
    """The browser's own date control, which leaves no doubt about day and month."""

    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


def explain(error: InputError) -> str:
    return error.phrase.render(gettext)
