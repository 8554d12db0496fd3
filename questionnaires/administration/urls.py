from django.urls import include, path

from questionnaires.administration import admin, ladder, notices
from questionnaires.administration.checklist.views import checklist
from questionnaires.administration.messages import views as messages
from questionnaires.administration.messages.letterhead import letterhead
from questionnaires.administration.privacy import views as privacy
from questionnaires.administration.staff import clinic_views, site_views
from questionnaires.administration.trail import views as trail

message = "settings/messages/<slug:message>/<slug:language>/"
in_clinic = [
    path("settings/checklist/", checklist, name="checklist"),
    path("settings/notices/", notices.notices, name="notices"),
    path("settings/messages/", messages.message_list, name="message_list"),
    path("settings/messages/letterhead/", letterhead, name="letterhead"),
    path(message, messages.message_edit, name="message_edit"),
    path(f"{message}standard/", messages.message_reset, name="message_reset"),
    path("settings/clinic/", clinic_views.clinic_settings, name="clinic_settings"),
    path("settings/reminders/", ladder.ladder_settings, name="ladder_settings"),
    path("settings/staff/", clinic_views.staff_list, name="staff_list"),
    path("settings/staff/invite/", clinic_views.staff_invite, name="staff_invite"),
    path("settings/staff/<int:pk>/", clinic_views.staff_member, name="staff_member"),
    path("settings/staff/<int:pk>/reset/", clinic_views.staff_reset, name="staff_reset"),
    path("settings/audit/", trail.audit_trail, name="audit_trail"),
    path("patients/<int:pk>/data/", privacy.patient_data, name="patient_data"),
    path("patients/<int:pk>/erase/", privacy.patient_erase, name="patient_erase"),
]

urlpatterns = [
    path("site/", site_views.site_overview, name="site_overview"),
    path("site/audit/", trail.site_audit_trail, name="site_audit_trail"),
    path("site/clinics/new/", site_views.site_clinic_add, name="site_clinic_add"),
    path("site/accounts/new/", site_views.site_account_add, name="site_account_add"),
    path("site/accounts/<int:pk>/", site_views.site_account, name="site_account"),
    path("site/accounts/<int:pk>/reset/", site_views.site_account_reset, name="site_account_reset"),
    path("clinics/<slug:clinic>/", include(in_clinic)),
    path("admin/", admin.site.urls),
]
