"""Who may open each URL. A new route needs one line here, or `test_every_url` fails.

`pk` names the object of the test's site that the route's `pk` stands for. `answers` lists the
statuses of a page that lets a visitor in, but has nothing to show for the test's arguments.
"""

from dataclasses import dataclass

ADMINS = frozenset({"clinic admin"})
MEMBERS = ADMINS | {"clinician"}
SITE_ADMINS = frozenset({"site admin"})
EDITORS = SITE_ADMINS | {"translator"}
SIGNED_IN = MEMBERS | EDITORS | {"no role", "admin of another clinic"}
HALF_SIGNED_IN = frozenset({"password but no code"})
PUBLIC = SIGNED_IN | HALF_SIGNED_IN | {"anonymous", "closed account"}
NOBODY = frozenset()


@dataclass(frozen=True)
class Rule:
    who: frozenset[str]
    pk: str = ""
    answers: tuple[int, ...] = ()


RULES = {
    # Patients, and others with no account
    "answer": Rule(PUBLIC),
    "code": Rule(PUBLIC),
    "privacy_notice": Rule(PUBLIC),
    "imprint": Rule(PUBLIC),
    "tablet": Rule(PUBLIC),
    "tablet_form": Rule(PUBLIC, answers=(410,)),
    "back_translation": Rule(PUBLIC, answers=(404,)),
    "set_language": Rule(PUBLIC),
    # Signing in, and one's own account
    "sign_in": Rule(PUBLIC),
    "sign_out": Rule(PUBLIC),
    "password_forgotten": Rule(PUBLIC),
    "password_choose": Rule(PUBLIC),
    "second_step": Rule(SIGNED_IN | HALF_SIGNED_IN),
    "home": Rule(SIGNED_IN),
    "account": Rule(SIGNED_IN),
    "password_change": Rule(SIGNED_IN),
    "two_step_setup": Rule(SIGNED_IN),
    "two_step_off": Rule(NOBODY),
    "recovery_codes": Rule(SIGNED_IN),
    "recovery_codes_renew": Rule(SIGNED_IN),
    "choose_scale": Rule(SIGNED_IN, answers=(400,)),
    # A clinic's patients
    "worklist": Rule(MEMBERS),
    "worklist_reviewed": Rule(MEMBERS),
    "worklist_review": Rule(MEMBERS, "episode"),
    "patient_list": Rule(MEMBERS),
    "message_list": Rule(ADMINS),
    "message_edit": Rule(ADMINS),
    "message_reset": Rule(ADMINS),
    "letterhead": Rule(ADMINS),
    "logo": Rule(MEMBERS, answers=(404,)),
    "surgeon_list": Rule(ADMINS),
    "surgeon_edit": Rule(ADMINS, "surgeon"),
    "old_address": Rule(MEMBERS, "patient"),
    "patient_add": Rule(MEMBERS),
    "patient_detail": Rule(MEMBERS, "patient"),
    "patient_edit": Rule(MEMBERS, "patient"),
    "patient_data": Rule(ADMINS, "patient"),
    "patient_erase": Rule(ADMINS, "patient"),
    "duplicate_list": Rule(MEMBERS),
    "patient_merge": Rule(MEMBERS, "patient"),
    "patient_not_the_same": Rule(MEMBERS, "patient", answers=(404,)),
    "episode_merge": Rule(MEMBERS, "episode"),
    "episode_remove": Rule(MEMBERS, "episode"),
    "episode_add": Rule(MEMBERS, "patient"),
    "episode_edit": Rule(MEMBERS, "episode"),
    "episode_cancel": Rule(MEMBERS, "episode"),
    "episode_reinstate": Rule(MEMBERS, "episode"),
    "episode_chart": Rule(MEMBERS, "episode"),
    "reference_chart": Rule(MEMBERS, "episode"),
    "response_send_back": Rule(MEMBERS, "response"),
    "response_correct": Rule(MEMBERS, "response"),
    "response_move": Rule(MEMBERS, "response"),
    "response_void": Rule(MEMBERS, "response"),
    # Follow-up
    "invite": Rule(MEMBERS),
    "episode_invite": Rule(MEMBERS, "episode"),
    "invitation_link": Rule(MEMBERS, "invitation"),
    "invitation_revoke": Rule(MEMBERS, "invitation"),
    "ladder_settings": Rule(ADMINS),
    "number_again": Rule(MEMBERS, "bad_number"),
    "due_list": Rule(MEMBERS),
    "response_rates": Rule(MEMBERS),
    "demo_mail": Rule(MEMBERS),
    "call_list": Rule(MEMBERS),
    "note_call": Rule(MEMBERS, "patient"),
    "interview_start": Rule(MEMBERS, "episode"),
    "interview": Rule(MEMBERS, "invitation"),
    "letters": Rule(MEMBERS),
    "episode_letter": Rule(MEMBERS, "episode"),
    "episode_tablet": Rule(MEMBERS, "episode"),
    "paper_forms": Rule(MEMBERS),
    "paper_blank": Rule(MEMBERS),
    "paper_form": Rule(MEMBERS, "episode"),
    "paper_entry": Rule(MEMBERS, "episode"),
    # Results and files
    "cohort": Rule(MEMBERS),
    "funnel": Rule(MEMBERS),
    "validation": Rule(MEMBERS),
    "validation_retests": Rule(MEMBERS),
    "response_retest": Rule(MEMBERS, "response"),
    "export": Rule(MEMBERS),
    "score_file": Rule(MEMBERS),
    "score_preview": Rule(MEMBERS, "upload"),
    "score_download": Rule(MEMBERS, "upload"),
    "score_discard": Rule(MEMBERS, "upload"),
    "import": Rule(ADMINS),
    "import_preview": Rule(ADMINS, "upload"),
    "import_confirm": Rule(ADMINS, "upload"),
    "import_discard": Rule(ADMINS, "upload"),
    # A clinic's settings
    "checklist": Rule(ADMINS),
    "notices": Rule(ADMINS),
    "clinic_settings": Rule(ADMINS),
    "audit_trail": Rule(ADMINS),
    "clinic_status": Rule(ADMINS),
    "staff_list": Rule(ADMINS),
    "staff_invite": Rule(ADMINS),
    "staff_member": Rule(ADMINS, "colleague"),
    "staff_reset": Rule(ADMINS, "colleague"),
    "schedule_list": Rule(ADMINS),
    "schedule_add": Rule(ADMINS),
    "schedule_edit": Rule(ADMINS, "schedule"),
    "schedule_delete": Rule(ADMINS, "schedule"),
    "time_point_add": Rule(ADMINS, "schedule"),
    "time_point_edit": Rule(ADMINS, "time_point"),
    "time_point_delete": Rule(ADMINS, "time_point"),
    # Wording
    "wording_overview": Rule(EDITORS),
    "wording_detail": Rule(EDITORS),
    "wording_load": Rule(EDITORS),
    "wording_edit": Rule(EDITORS),
    "wording_review": Rule(EDITORS),
    "wording_discard": Rule(EDITORS),
    "wording_download": Rule(EDITORS),
    "wording_edition": Rule(EDITORS),
    "wording_preview": Rule(EDITORS),
    "wording_restore": Rule(EDITORS, answers=(404,)),
    "wording_publish": Rule(SITE_ADMINS),
    "wording_withdraw": Rule(SITE_ADMINS),
    "wording_put_back": Rule(SITE_ADMINS),
    "definition_list": Rule(EDITORS),
    "definition_add": Rule(SITE_ADMINS),
    "definition_upload": Rule(SITE_ADMINS),
    "definition": Rule(EDITORS, answers=(404,)),
    "definition_trial": Rule(EDITORS, answers=(404,)),
    "definition_download": Rule(EDITORS, answers=(404,)),
    "definition_edit": Rule(SITE_ADMINS, answers=(404,)),
    "definition_copy": Rule(SITE_ADMINS, answers=(404,)),
    "definition_delete": Rule(SITE_ADMINS, answers=(404,)),
    "item_add": Rule(SITE_ADMINS, answers=(404,)),
    "item_edit": Rule(SITE_ADMINS, answers=(404,)),
    "item_remove": Rule(SITE_ADMINS, answers=(404,)),
    "score_add": Rule(SITE_ADMINS, answers=(404,)),
    "score_edit": Rule(SITE_ADMINS, answers=(404,)),
    "score_remove": Rule(SITE_ADMINS, answers=(404,)),
    "definition_move": Rule(SITE_ADMINS, answers=(404,)),
    "value_set_list": Rule(EDITORS),
    "value_set_add": Rule(SITE_ADMINS),
    "clinic_value_sets": Rule(ADMINS),
    "language_add": Rule(SITE_ADMINS),
    "language_detail": Rule(EDITORS, answers=(404,)),
    "language_download": Rule(EDITORS, answers=(404,)),
    "language_rename": Rule(SITE_ADMINS, answers=(404,)),
    "language_remove": Rule(SITE_ADMINS, answers=(404,)),
    "adaptation_start": Rule(EDITORS),
    "adaptation": Rule(EDITORS, "adaptation"),
    "adaptation_dossier": Rule(EDITORS, "adaptation"),
    "adaptation_step": Rule(EDITORS, "adaptation"),
    # The site
    "site_overview": Rule(SITE_ADMINS),
    "site_status": Rule(SITE_ADMINS),
    "site_audit_trail": Rule(SITE_ADMINS),
    "site_clinic_add": Rule(SITE_ADMINS),
    "site_account_add": Rule(SITE_ADMINS),
    "site_account": Rule(SITE_ADMINS, "colleague"),
    "site_account_reset": Rule(SITE_ADMINS, "colleague"),
    # Django's admin
    "admin:index": Rule(SITE_ADMINS),
    "admin:app_list": Rule(SITE_ADMINS),
    "admin:login": Rule(SITE_ADMINS),
    "admin:logout": Rule(SITE_ADMINS),
    "admin:password_change": Rule(SITE_ADMINS),
    "admin:jsi18n": Rule(SITE_ADMINS),
}
for model, pk in {"clinic": "clinic", "user": "colleague", "membership": "membership"}.items():
    RULES |= {
        f"admin:questionnaires_{model}_changelist": Rule(SITE_ADMINS),
        f"admin:questionnaires_{model}_change": Rule(SITE_ADMINS, pk),
        f"admin:questionnaires_{model}_history": Rule(SITE_ADMINS, pk),
        f"admin:questionnaires_{model}_add": Rule(NOBODY),
        f"admin:questionnaires_{model}_delete": Rule(NOBODY, pk),
        # A route with no name goes by its pattern.
        f"admin/questionnaires/{model}/<path:object_id>/": Rule(SITE_ADMINS, pk),
    }
