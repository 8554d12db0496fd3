"""Taking back what was noted against a patient's telephone number."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from questionnaires.access.scoping import ClinicRequest, clinic_view
from questionnaires.clinic.pages import about
from questionnaires.forms import confirm_page
from questionnaires.models.call import BadNumber
from questionnaires.phones import shown_number
from questionnaires.responses.calls import use_number_again


@clinic_view
def number_again(request: ClinicRequest, pk: int) -> HttpResponse:
    mark = get_object_or_404(BadNumber, pk=pk, patient__clinic=request.clinic)

    def clear() -> HttpResponse:
        use_number_again(actor=request.user, mark=mark)
        messages.success(request, _("The number is in use again."))
        return redirect(mark.patient)

    number = shown_number(mark.number, request.clinic.country)
    return confirm_page(
        request,
        clear,
        title=_("Use %(number)s again?") % {"number": number},
        lead=_(
            "Do so only if you know that it is right, since texts hold the patient’s private link. "
            "A patient who has opted out must first text START to the sender."
        ),
        submit=_("Use it again"),
        **about(request, mark.patient),
    )
