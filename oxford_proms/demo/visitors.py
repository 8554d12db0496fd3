"""The ways into the demo: staff accounts, and a patient's link in each language."""

from django.db.models import F
from django.utils.crypto import salted_hmac

from questionnaires.access.audit import Origin
from questionnaires.catalogue import OKS
from questionnaires.clinic.episodes import create_episode
from questionnaires.clinic.patients import create_patient
from questionnaires.followup.invitations import create_invitation
from questionnaires.followup.links import issue_link
from questionnaires.languages import language_name
from questionnaires.models import Clinic, Invitation, Membership, User
from questionnaires.wording.published import live_wordings

ACCOUNTS = [
    ("Clinician", "clinician", Membership.Role.CLINICIAN, {}),
    ("Administrator", "admin", Membership.Role.ADMIN, {"is_superuser": True, "is_staff": True}),
    ("Translator", "translator", None, {"is_translator": True}),
]


def sign_ins(clinic: Clinic) -> list[tuple[str, str, str]]:
    """Role, user name and password. Passwords follow from the secret key, so each site's differ."""
    rows = []
    for label, username, role, rights in ACCOUNTS:
        password = salted_hmac("demo password", username, algorithm="sha256").hexdigest()[:14]
        user = User.objects.filter(username=username).first()
        if user is None:
            user = User.objects.create_user(
                username,
                f"{username}@example.org",
                password,
                first_name="Demo",
                last_name=label,
                **rights,
            )
            if role:
                Membership.objects.create(
                    user=user, clinic=clinic, role=role, sees_surgeons=role == Membership.Role.ADMIN
                )
        elif not user.check_password(password):
            password = "(as you changed it)"
        rows.append((label, username, password))
    return rows


def patient_links(clinic: Clinic) -> dict[str, str]:
    """For each language and patient ID, a link to a knee form."""
    invitations = [_waiting_invitation(clinic, language) for language in live_wordings(OKS.code)]
    return {
        f"{language_name(row.language)}, {row.episode.patient.identifier}": issue_link(row)
        for row in invitations
    }


def _waiting_invitation(clinic: Clinic, language: str) -> Invitation:
    """By choice one with a baseline, so that answering it shows a change on the dashboard."""
    waiting = Invitation.objects.usable().filter(
        episode__clinic=clinic, instrument=OKS.code, language=language, retest_of=None
    )
    if invitation := waiting.order_by(F("episode__baseline").asc(nulls_last=True), "pk").first():
        return invitation
    identifier = f"NEW{Invitation.objects.latest('pk').pk + 1}"
    patient = create_patient(
        actor=Origin.COMMAND, clinic=clinic, identifier=identifier, language=language
    )
    episode = create_episode(actor=Origin.COMMAND, patient=patient, joint=OKS.joint, side="left")
    return create_invitation(
        actor=Origin.COMMAND, episode=episode, instrument=OKS.code, language=language
    )
