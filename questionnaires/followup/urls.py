from django.urls import include, path

from questionnaires.followup.views import invitations, lists, schedules

patients = [
    path("invite/", invitations.invite, name="invite"),
    path("episodes/<int:pk>/invite/", invitations.episode_invite, name="episode_invite"),
    path("responses/<int:pk>/send-back/", invitations.send_form_back, name="response_send_back"),
    path("invitations/<int:pk>/link/", invitations.new_link, name="invitation_link"),
    path("invitations/<int:pk>/revoke/", invitations.revoke, name="invitation_revoke"),
]
follow_up = [
    path("due/", lists.due_list, name="due_list"),
    path("rates/", lists.rates, name="response_rates"),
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
]
