"""Finding what a command's options name."""

from django.core.management import CommandError

from questionnaires.models import Clinic


def find_clinic(code: str) -> Clinic:
    clinics = {clinic.code: clinic for clinic in Clinic.objects.order_by("code")}
    if code not in clinics:
        known = f"Use one of: {', '.join(clinics)}." if clinics else "This site has no clinic yet."
        raise CommandError(f"There is no clinic with the code {code!r}. {known}")
    return clinics[code]
