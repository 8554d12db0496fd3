from django.urls import include, path

from questionnaires.paper import correction_views, sheet_views

staff_patterns = [
    path("follow-up/paper/", sheet_views.paper_forms, name="paper_forms"),
    path("follow-up/paper/blank/", sheet_views.blank_form, name="paper_blank"),
    path("patients/episodes/<int:pk>/paper/", sheet_views.episode_form, name="paper_form"),
    path("patients/episodes/<int:pk>/type-in/", sheet_views.paper_entry, name="paper_entry"),
    path("patients/responses/<int:pk>/correct/", correction_views.correct, name="response_correct"),
    path("patients/responses/<int:pk>/move/", correction_views.move, name="response_move"),
    path("patients/responses/<int:pk>/void/", correction_views.void, name="response_void"),
]

urlpatterns = [
    path("clinics/<slug:clinic>/", include(staff_patterns)),
]
