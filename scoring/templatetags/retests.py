from django import template

from questionnaires.models import Response
from scoring.validation.retests import obstacle

register = template.Library()


@register.filter
def awaits_retest(form: Response) -> bool:
    """Only a recent form costs a query."""
    return not obstacle(form) and not form.retests.filter(voided_at=None).exists()
