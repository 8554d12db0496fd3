from django.urls import path

from scoring.dashboard import views

urlpatterns = [
    path("clinics/<slug:clinic>/worklist/", views.patient_list, name="worklist"),
    path("clinics/<slug:clinic>/patients/", views.patient_list, name="patient_list"),
    path("clinics/<slug:clinic>/patients/<int:pk>/", views.patient_detail, name="patient_detail"),
    path("scale/", views.set_scale, name="choose_scale"),
]
