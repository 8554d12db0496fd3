from django.urls import path

from scoring.cohort import views

urlpatterns = [
    path("clinics/<slug:clinic>/results/cohort/", views.cohort, name="cohort"),
    path("clinics/<slug:clinic>/results/funnel/", views.funnel, name="funnel"),
    path(
        "clinics/<slug:clinic>/patients/episodes/<int:pk>/reference/",
        views.reference_chart,
        name="reference_chart",
    ),
]
