"""A clinic's own wording of mails and text messages."""

import pytest
from django.urls import reverse

from questionnaires.followup.drafts import Tick, made_at
from questionnaires.followup.invitations import ask_for_form
from questionnaires.followup.messages import compose, compose_text
from questionnaires.followup.own_texts import Kind, Text, save_own_text
from questionnaires.followup.segments import count_segments
from questionnaires.models import Invitation
from questionnaires.models.own_text import OwnText
from questionnaires.responses.recording import save_draft
from questionnaires.wording.published import live_wordings
from tests.factories import make_episode, make_invitation, make_patient, make_response

LINK = "https://proms.hospital.example.org/q/" + "a" * 26
OWN = Text("News from {clinic}", "Good day,\n\nOpen this:\n{link}\n\nIt takes {minutes} minutes.")


@pytest.fixture
def invitation(clinic):
    patient = make_patient(clinic, given_name="Ann", email="a@example.org", mobile="+447700900123")
    return make_invitation(make_episode(patient))


@pytest.fixture
def write(clinic, clinic_admin):
    def save(text=OWN, kind=Kind.MAIL, language="en"):
        save_own_text(actor=clinic_admin, clinic=clinic, kind=kind, language=language, text=text)

    return save


@pytest.fixture
def edit(client, clinic_admin):
    def send(kind="mail", language="en", **data):
        url = reverse("message_edit", args=["north", kind, language])
        return client.post(url, data) if data else client.get(url)

    client.force_login(clinic_admin)
    return send


def test_an_own_text_serves_its_kind_and_language_only(invitation, write):
    standard = [compose(invitation, LINK, each).body for each in (False, True)]
    write(language="de")
    write(Text("", "Hi {link}"), Kind.TEXT_REMINDER)
    assert compose(invitation, LINK, False).body == standard[0]
    write()
    mail = compose(invitation, LINK, False)
    assert mail.subject == "News from North Clinic"
    assert mail.body == f"Good day,\n\nOpen this:\n{LINK}\n\nIt takes 5 minutes.\n"
    assert compose(invitation, LINK, True).body == standard[1]
    assert compose_text(invitation, LINK, True) == f"Hi {LINK}"
    assert compose_text(invitation, LINK, False).startswith("North Clinic: please")


def test_an_own_text_stays_text(invitation, write, clinic):
    clinic.name = "{link} & Co"
    write(Text("100% %(clinic)s", "<b>{clinic}</b> %s $x \\1 {link}"))
    mail = compose(invitation, LINK, False).message()
    assert (mail["Subject"], mail.get_content_type()) == ("100% %(clinic)s", "text/plain")
    assert mail.get_payload() == f"<b>{{link}} & Co</b> %s $x \\1 {LINK}\n"


def test_those_who_share_an_address_are_named_in_an_own_text(invitation, write, clinic):
    make_patient(clinic, given_name="Bob", email="a@example.org", mobile="+447700900123")
    write()
    write(Text("", "Hi {link}"), Kind.TEXT)
    mail = compose(invitation, LINK, False)
    assert mail.subject == "For Ann: News from North Clinic"
    assert mail.body.startswith("Good day,\n\nThis questionnaire is for Ann only.")
    assert compose_text(invitation, LINK, False) == f"For Ann: Hi {LINK}"


@pytest.mark.parametrize(
    ("link", "ticks", "sentence"),
    [
        ("completes", 0, "Some questions were left open"),
        ("retest_of", 0, "the same questions once more"),
        ("", 3, "You can carry on where you stopped"),
        ("", 12, "One tap is left"),
    ],
)
def test_an_own_text_keeps_the_special_sentences(invitation, write, clinic, link, ticks, sentence):
    write()
    if link:
        setattr(invitation, link, make_response(invitation.episode, on=clinic.today()))
    else:
        draft = {f"q{n + 1}": Tick(3, made_at(invitation)) for n in range(ticks)}
        save_draft(invitation=invitation, draft=draft, wording=live_wordings("oks")["en"])
        invitation.refresh_from_db()
    assert sentence in compose(invitation, LINK, False).body.split("\n\n")[1]


def test_a_mail_for_a_set_promises_no_more_than_is_true(clinic, clinician):
    episode = make_episode(clinic=clinic)
    lead = ask_for_form(actor=clinician, episode=episode, instrument="oks", also=["oks-apq"])
    assert "about 10 minutes" in compose(lead, LINK, False).body
    draft = {f"q{n + 1}": Tick(3, made_at(lead)) for n in range(12)}
    save_draft(invitation=lead, draft=draft, wording=live_wordings("oks")["en"])
    body = compose(Invitation.objects.get(pk=lead.pk), LINK, True).body
    assert "carry on where you stopped" in body and "every question" not in body


@pytest.mark.parametrize("language", ["en", "de", "nl"])
@pytest.mark.parametrize("is_reminder", [False, True])
def test_a_standard_text_message_is_one_segment(clinic, language, is_reminder):
    clinic.name = "St Mary’s – Klinik für Gelenke, Großhadern Süd"
    invitation = make_invitation(make_episode(clinic=clinic), language=language)
    assert count_segments(compose_text(invitation, LINK, is_reminder)) == 1


@pytest.mark.parametrize(
    ("text", "count"),
    [
        *(("ä" * 160, 1), ("a" * 161, 2), ("a" * 306, 2), ("a" * 307, 3), ("€" * 81, 2)),
        *(("a" * 152 + "€" + "a" * 152, 3), ("ë" * 70, 1), ("ë" * 71, 2), ("🙂" * 36, 2)),
    ],
    ids=range(9),
)
def test_segments_are_counted_as_networks_do(text, count):
    assert count_segments(text) == count


@pytest.mark.parametrize(
    ("kind", "subject", "body", "error"),
    [
        ("mail", "Hi", "No way in", "Put {link} in the text"),
        ("text", "", "Open {link}.", "both sides of {link}"),
        ("mail", "Hi", "{link} {joint}", "“{joint}” is no placeholder here. Use one of: {link}, "),
        ("mail", "Hi", "{link} {{ clinic }}", "is no placeholder"),
        ("mail", "Hi", "{link} {clinic.pk}", "is no placeholder"),
        ("mail", "Hi", "{link} {% now 'Y' %}", "is no placeholder"),
        ("mail", "{link}", "{link}", "is no placeholder"),
        ("mail", "Hi\r\nBcc: b@example.org", "{link}", "printable characters"),
        ("text", "", "{link} " + "a" * 400, "up to 400"),
        ("letter", "Hi", "Type {code} in", "on a line of its own"),
        ("letter", "Hi", "{code}" + "\nMore" * 30, "would not fit one page"),
    ],
    ids=range(11),
)
def test_a_fault_is_named_and_nothing_is_saved(edit, kind, subject, body, error):
    errors = edit(kind, subject=subject, body=body).context["form"].errors
    assert error in " ".join(text for field in errors.values() for text in field)
    assert not OwnText.objects.exists()


@pytest.mark.parametrize("language", ["en", "de", "nl"])
@pytest.mark.parametrize("kind", ["mail", "text-reminder", "letter", "letter-reminder"])
def test_the_standard_text_can_be_added_to_as_it_is_offered(edit, clinic, kind, language):
    clinic.phone, clinic.email = "01865 000000", "care@example.org"
    clinic.save()
    subject, body = edit(kind, language).context["form"].text
    edit(kind, language, subject=subject, body=body.replace("\n", "\r\n"))
    assert not OwnText.objects.exists()
    edit(kind, language, subject=subject, body=f"{body}\r\nSam")
    assert OwnText.objects.get().body == f"{body}\nSam"


def test_a_text_is_previewed_saved_and_given_up(edit, client):
    page = edit(
        "text", body="Één <i>vraag</i> ë, beste patiënt van de kliniek: {link}", preview=""
    ).text
    assert "&lt;i&gt;vraag" in page and "charged as 2 segments</strong> (UCS-2)" in page
    assert not OwnText.objects.exists()
    edit("text", body="Hi {link}")
    assert "Own text" in client.get(reverse("message_list", args=["north"])).text
    client.post(reverse("message_reset", args=["north", "text", "en"]))
    assert not OwnText.objects.exists()
