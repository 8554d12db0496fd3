from django.urls import path, re_path

from scoring.progress import patient_views, views

urlpatterns = [
    re_path(r"^progress/(?P<token>[\s\S]*)$", patient_views.progress, name="progress"),
    path(
        "clinics/<slug:clinic>/patients/episodes/<int:pk>/progress/",
        views.share,
        name="progress_share",
    ),
    path(
        "clinics/<slug:clinic>/patients/episodes/<int:pk>/handout/",
        views.handout,
        name="progress_handout",
    ),
]
