from django.urls import include, path

from scoring.dashboard import views, worklist_views

in_clinic = [
    path("worklist/", worklist_views.worklist, name="worklist"),
    path("worklist/reviewed/", worklist_views.reviewed, name="worklist_reviewed"),
    path("worklist/<int:pk>/<slug:reason>/", worklist_views.review, name="worklist_review"),
    path("patients/", views.patient_list, name="patient_list"),
    path("patients/<int:pk>/", views.patient_detail, name="patient_detail"),
    path("patients/episodes/<int:pk>/chart/", views.episode_chart, name="episode_chart"),
]

urlpatterns = [
    path("clinics/<slug:clinic>/", include(in_clinic)),
    path("scale/", views.set_scale, name="choose_scale"),
]
