from django.urls import include, path

from questionnaires.paper import letter_views, sheet_views, tablet_views

staff_patterns = [
    path("follow-up/letters/", letter_views.letters, name="letters"),
    path("follow-up/letters/logo.png", letter_views.logo, name="logo"),
    path("follow-up/paper/", sheet_views.paper_forms, name="paper_forms"),
    path("follow-up/paper/blank/", sheet_views.blank_form, name="paper_blank"),
    path("patients/episodes/<int:pk>/letter/", letter_views.episode_letter, name="episode_letter"),
    path("patients/episodes/<int:pk>/tablet/", tablet_views.episode_tablet, name="episode_tablet"),
    path("patients/episodes/<int:pk>/paper/", sheet_views.episode_form, name="paper_form"),
    path("patients/episodes/<int:pk>/type-in/", sheet_views.paper_entry, name="paper_entry"),
]

urlpatterns = [
    path("code/", letter_views.code, name="code"),
    path("tablet/", tablet_views.start_screen, name="tablet"),
    path("tablet/<slug:visit>/", tablet_views.tablet_form, name="tablet_form"),
    path("clinics/<slug:clinic>/", include(staff_patterns)),
]
