from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language

from oxford_proms.status import views as status

urlpatterns = [
    path("", include("questionnaires.answering.urls")),
    path("", include("questionnaires.access.urls")),
    path("", include("questionnaires.clinic.urls")),
    path("", include("questionnaires.administration.urls")),
    path("", include("questionnaires.paper.urls")),
    path("", include("questionnaires.telephone.urls")),
    path("", include("questionnaires.wording.urls")),
    path("", include("scoring.trial")),
    path("", include("scoring.dashboard.urls")),
    path("", include("scoring.cohort.urls")),
    path("", include("scoring.reporting.urls")),
    path("", include("scoring.progress.urls")),
    path("", include("scoring.validation.urls")),
    path("", include("scoring.exporting.urls")),
    path("", include("scoring.importing.urls")),
    path("site/status/", status.site_status, name="site_status"),
    path("clinics/<slug:clinic>/settings/status/", status.clinic_status, name="clinic_status"),
    path("language/", login_not_required(set_language), name="set_language"),
]
