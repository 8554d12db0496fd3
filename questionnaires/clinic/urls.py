from django.urls import include, path

from questionnaires.clinic import views

patterns = [
    path("new/", views.patient_add, name="patient_add"),
    path("<int:pk>/edit/", views.patient_edit, name="patient_edit"),
    path("<int:pk>/episodes/new/", views.episode_add, name="episode_add"),
    path("episodes/<int:pk>/edit/", views.episode_edit, name="episode_edit"),
    path("episodes/<int:pk>/cancel/", views.episode_cancel, name="episode_cancel"),
    path("episodes/<int:pk>/reinstate/", views.episode_reinstate, name="episode_reinstate"),
]

urlpatterns = [path("clinics/<slug:clinic>/patients/", include(patterns))]
