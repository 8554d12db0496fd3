from django.urls import path

from scoring.reporting import views

urlpatterns = [
    path("clinics/<slug:clinic>/results/report/", views.annual_report, name="annual_report")
]
