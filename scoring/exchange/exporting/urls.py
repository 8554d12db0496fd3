from django.urls import path

from scoring.exchange.exporting import views

urlpatterns = [path("clinics/<slug:clinic>/files/export/", views.export, name="export")]
