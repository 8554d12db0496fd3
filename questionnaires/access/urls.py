from django.urls import include, path

from questionnaires.access import admin, views
from questionnaires.access.privacy import views as privacy
from questionnaires.access.signin import account
from questionnaires.access.signin import views as signin
from questionnaires.access.staff import clinic_views, site_views
from questionnaires.access.trail import views as trail

in_clinic = [
    path("settings/clinic/", clinic_views.clinic_settings, name="clinic_settings"),
    path("settings/staff/", clinic_views.staff_list, name="staff_list"),
    path("settings/staff/invite/", clinic_views.staff_invite, name="staff_invite"),
    path("settings/staff/<int:pk>/", clinic_views.staff_member, name="staff_member"),
    path("settings/staff/<int:pk>/reset/", clinic_views.staff_reset, name="staff_reset"),
    path("settings/audit/", trail.audit_trail, name="audit_trail"),
    path("patients/<int:pk>/data/", privacy.patient_data, name="patient_data"),
    path("patients/<int:pk>/erase/", privacy.patient_erase, name="patient_erase"),
]

urlpatterns = [
    path("", views.home, name="home"),
    path("sign-in/", signin.SignInView.as_view(), name="sign_in"),
    path("sign-in/code/", signin.second_step, name="second_step"),
    path("sign-out/", signin.sign_out, name="sign_out"),
    path("password/", signin.password_forgotten, name="password_forgotten"),
    path("password/<uidb64>/<token>/", signin.ChoosePasswordView.as_view(), name="password_choose"),
    path("account/", account.account, name="account"),
    path("account/password/", account.password_change, name="password_change"),
    path("account/two-step/", account.two_step_setup, name="two_step_setup"),
    path("account/two-step/off/", account.two_step_off, name="two_step_off"),
    path("account/recovery-codes/", account.recovery_codes, name="recovery_codes"),
    path("account/recovery-codes/new/", account.recovery_codes_renew, name="recovery_codes_renew"),
    path("site/", site_views.site_overview, name="site_overview"),
    path("site/audit/", trail.site_audit_trail, name="site_audit_trail"),
    path("site/clinics/new/", site_views.site_clinic_add, name="site_clinic_add"),
    path("site/accounts/new/", site_views.site_account_add, name="site_account_add"),
    path("site/accounts/<int:pk>/", site_views.site_account, name="site_account"),
    path("site/accounts/<int:pk>/reset/", site_views.site_account_reset, name="site_account_reset"),
    path("clinics/<slug:clinic>/", include(in_clinic)),
    path("admin/", admin.site.urls),
]
