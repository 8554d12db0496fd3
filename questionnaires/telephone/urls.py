from django.urls import include, path

from questionnaires.telephone import call_list, interview

staff_patterns = [
    path("follow-up/calls/", call_list.call_list, name="call_list"),
    path("follow-up/calls/patients/<int:pk>/", call_list.note_call, name="note_call"),
    path("follow-up/calls/episodes/<int:pk>/", interview.start, name="interview_start"),
    path("follow-up/calls/interviews/<int:pk>/", interview.interview, name="interview"),
]

urlpatterns = [path("clinics/<slug:clinic>/", include(staff_patterns))]
