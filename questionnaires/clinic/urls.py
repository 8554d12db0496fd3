from django.urls import include, path

from questionnaires.clinic.views import (
    corrections,
    invitations,
    lists,
    merging,
    numbers,
    old_address,
    rates,
    records,
    schedules,
    surgeons,
)

patients = [
    path("new/", records.patient_add, name="patient_add"),
    path("<int:pk>/edit/", records.patient_edit, name="patient_edit"),
    path("<int:pk>/old-address/", old_address.old_address, name="old_address"),
    path("<int:pk>/episodes/new/", records.episode_add, name="episode_add"),
    path("numbers/<int:pk>/use-again/", numbers.number_again, name="number_again"),
    path("duplicates/", merging.duplicate_list, name="duplicate_list"),
    path("<int:pk>/merge/", merging.patient_merge, name="patient_merge"),
    path("<int:pk>/not-the-same/", merging.not_the_same, name="patient_not_the_same"),
    path("episodes/<int:pk>/merge/", merging.episode_merge, name="episode_merge"),
    path("episodes/<int:pk>/remove/", merging.episode_remove, name="episode_remove"),
    path("episodes/<int:pk>/edit/", records.episode_edit, name="episode_edit"),
    path("episodes/<int:pk>/cancel/", records.episode_cancel, name="episode_cancel"),
    path("episodes/<int:pk>/reinstate/", records.episode_reinstate, name="episode_reinstate"),
    path("responses/<int:pk>/correct/", corrections.correct, name="response_correct"),
    path("responses/<int:pk>/move/", corrections.move, name="response_move"),
    path("responses/<int:pk>/void/", corrections.void, name="response_void"),
    path("invite/", invitations.invite, name="invite"),
    path("episodes/<int:pk>/invite/", invitations.episode_invite, name="episode_invite"),
    path("responses/<int:pk>/send-back/", invitations.send_form_back, name="response_send_back"),
    path("invitations/<int:pk>/link/", invitations.new_link, name="invitation_link"),
    path("invitations/<int:pk>/revoke/", invitations.revoke, name="invitation_revoke"),
]
follow_up = [
    path("due/", lists.due_list, name="due_list"),
    path("rates/", rates.rates, name="response_rates"),
    path("mail/", lists.demo_mail, name="demo_mail"),
]
settings = [
    path("", schedules.schedule_list, name="schedule_list"),
    path("new/", schedules.schedule_add, name="schedule_add"),
    path("<int:pk>/", schedules.schedule_edit, name="schedule_edit"),
    path("<int:pk>/delete/", schedules.schedule_delete, name="schedule_delete"),
    path("<int:pk>/time-points/new/", schedules.time_point_add, name="time_point_add"),
    path("time-points/<int:pk>/", schedules.time_point_edit, name="time_point_edit"),
    path("time-points/<int:pk>/delete/", schedules.time_point_delete, name="time_point_delete"),
]

urlpatterns = [
    path("clinics/<slug:clinic>/patients/", include(patients)),
    path("clinics/<slug:clinic>/follow-up/", include(follow_up)),
    path("clinics/<slug:clinic>/settings/schedules/", include(settings)),
    path("clinics/<slug:clinic>/settings/surgeons/", surgeons.surgeon_list, name="surgeon_list"),
    path(
        "clinics/<slug:clinic>/settings/surgeons/<int:pk>/",
        surgeons.surgeon_edit,
        name="surgeon_edit",
    ),
]
