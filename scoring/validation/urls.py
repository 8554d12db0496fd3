from django.urls import include, path

from scoring.validation import views

in_clinic = [
    path("results/validation/", views.validation, name="validation"),
    path("results/validation/retests/", views.request_retests, name="validation_retests"),
    path("patients/responses/<int:pk>/retest/", views.request_retest, name="response_retest"),
]

urlpatterns = [path("clinics/<slug:clinic>/", include(in_clinic))]
