"""A language that a site adds for its patients, with no migration and no edit to the package."""

import io
import json
import re
from datetime import UTC, datetime
from gettext import NullTranslations

import polib
import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import IntegrityError, OperationalError, connection
from django.test import Client
from django.urls import reverse
from django.utils.translation import trans_real

from questionnaires.followup.links import issue_path
from questionnaires.followup.messages import compose
from questionnaires.languages.patient_strings import JOINTS, patient_strings
from questionnaires.models import Patient, Response, WordingText
from questionnaires.models.language import Language
from questionnaires.phrases import InputError
from questionnaires.tables.writer import write_xlsx
from questionnaires.wording.interface.files import write_po
from questionnaires.wording.loading.translator_files import read_spreadsheet
from tests.factories import make_clinic, make_episode, make_invitation, make_patient, make_user
from tests.questionnaires.answering.support import POINTS, press
from tests.questionnaires.wording.added import make_language, publish_in, translated, upload
from tests.questionnaires.wording.forms import printed
from tests.scoring.exporting.support import bundle, table
from tests.support import ROOT

PAGE = "/wording/languages/fr/"


def run(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=output)
    return output.getvalue()


def send(client, content):
    file = SimpleUploadedFile(
        "fr", content if isinstance(content, bytes) else str(content).encode()
    )
    return client.post(PAGE, {"file": file}, follow=True)


@pytest.fixture
def blank(admin, client):
    client.post("/wording/add-language/", {"code": "FR", "name": "Français"})
    return client.get(f"{PAGE}download/po/").getvalue()


@pytest.mark.slow
@time_machine.travel(datetime(2027, 6, 15, 11, tzinfo=UTC))
def test_french_from_nothing_to_a_restored_backup(transactional_db, mail_server, tmp_path):
    clinic, admin, patient = make_clinic(code="nord", name="Clinique du Nord"), Client(), Client()
    admin.force_login(make_user(is_superuser=True))
    form, backup = tmp_path / "form.txt", tmp_path / "site.gz"
    questions = [
        (f"Votre genou, question {n} ?", ["Jamais", "Rarement", "Parfois", "Souvent", "Toujours"])
        for n in range(1, 13)
    ]
    form.write_text(printed(questions, answer="{text} ({points} points)"), encoding="utf-8")
    load = ("import_wording", form, "--instrument=oks", "--language=fr", "--publish")
    with pytest.raises(CommandError, match="adds a language under Wording"):
        run(*load)

    admin.post("/wording/add-language/", {"code": "fr", "name": "Français"})
    with pytest.raises(CommandError, match="would mix languages"):
        run(*load)
    send(admin, translated(admin.get(f"{PAGE}download/po/").getvalue()))
    assert "Published the OKS in Français" in run(*load)
    run("makemigrations", "--check")

    invite = ("invite", "--clinic=nord", "--instrument=oks", "--side=left", "--language=fr")
    run(*invite, "--patient=F1", "--email=anne@example.org")
    run("send_due")
    (mail,) = mail_server.take()
    assert mail["Subject"].strip().startswith("Votre questionnaire de Clinique du Nord")
    assert re.search(r"\d+ (juillet|août) 2027", mail.get_content())
    link = re.search(r"/q/\w+", mail.get_content())[0]
    page = patient.get(link)
    assert all(text in page.text for text in ('<html lang="fr">', "Envoyer mes réponses"))
    assert "<h1>Merci</h1>" in press(patient, link, POINTS).text

    (row,) = table(clinic, instrument="oks")
    assert (row["language"], row["wording"]) == ("fr", "licensed")
    exported = json.dumps(bundle(clinic, instrument="oks"), ensure_ascii=False)
    assert all(text in exported for text in ('"language": "fr"', "Votre genou, question 12 ?"))

    waiting = re.search(r"/q/\w+", run(*invite, "--patient=F2"))[0]
    run("backup", backup)
    run("flush", "--no-input")
    assert not Language.objects.exists()
    assert "paused" not in run("restore", backup)
    page = patient.get(waiting).text
    assert all(text in page for text in ("Votre genou, question 7 ?", "Envoyer mes réponses"))
    assert Response.objects.get().answers == POINTS
    with pytest.raises(IntegrityError, match="never changes"):
        WordingText.objects.filter(wording__language="fr").update(texts={})


class Recorder(NullTranslations):
    """Django asks it for whatever a language's catalogue lacks."""

    def __init__(self):
        super().__init__()
        self.asked = set()

    def gettext(self, message):
        self.asked.add(message)
        return message

    def ngettext(self, singular, plural, number):
        return self.gettext(singular)


def test_a_patient_meets_no_string_outside_the_file(clinic, clinician, client, monkeypatch):
    """In Romansh, of which Django knows nothing, not even the months."""
    make_language("rm", "Rumantsch")
    publish_in("rm", is_sample=True)
    patient = make_patient(clinic, language="rm", given_name="Anna", email="a@example.org")
    make_patient(clinic, given_name="Gian", email="a@example.org")
    episode = make_episode(patient)
    make_episode(patient, joint="hip", side="")
    invitation = make_invitation(episode, language="rm")
    clinic.notices.create(kind="privacy", language="rm", text="Text")
    path, staff, recorder = issue_path(invitation), Client(), Recorder()
    monkeypatch.setattr(trans_real.translation("rm"), "_fallback", recorder)

    pages = [client.get(f"{path}?step={step}") for step in ("", "check", "decline", "saved")]
    links = set(re.findall(r'<a [^>]*href="(/[^"]*)"', pages[0].text))
    pages += [client.get(link.replace("&amp;", "&")) for link in links]
    pages += [press(client, path, points) for points in (POINTS[:3], POINTS[:11], [9])]
    for address in ("/code/", "/tablet/", "/tablet/gone/", "/q/wrong"):
        pages.append(client.get(address, headers={"Accept-Language": "rm-CH, de;q=0.5"}))
        pages += [client.post(f"{address}?language=rm", {"code": code}) for code in ("", "x")]
    mails = [compose(invitation, path, is_reminder) for is_reminder in (False, True)]
    staff.force_login(clinician)
    place = f"/clinics/north/patients/episodes/{episode.pk}"
    assert 'lang="rm"' in staff.get(f"{place}/paper/").text
    assert "¶ Please tell us" in staff.post(f"{place}/letter/", {"instrument": "oks"}).text
    pages.append(staff.post(f"{place}/tablet/", {"instrument": "oks", "here": "1"}, follow=True))
    pages.append(staff.post(pages[-1].wsgi_request.path, {"holder": "yes"}, follow=True))
    pages.append(press(client, path, POINTS))
    pages.append(
        press(client, issue_path(make_invitation(episode, language="rm")), action="decline")
    )

    assert {page["Content-Language"] for page in pages} == {"rm"}
    assert re.search(r"\d+ ¶ [A-Z][a-z]+ \d{4}", mails[0].body)
    assert recorder.asked <= {":"}  # Django's suffix for labels, which these forms do not show.


def test_no_part_of_a_patients_page_has_a_string_outside_the_file():
    """Also in the branches that the test above does not reach."""
    waiting = [str(path) for path in (ROOT / "templates/answering").iterdir()]
    waiting += ["followup/mail.txt", "paper/letter_text.html", "paper/sheet.html"]
    waiting, seen = [*waiting, "oxford/question.html"], set()
    while waiting:
        if (path := ROOT / "templates" / waiting.pop()) not in seen:
            seen.add(path)
            waiting += re.findall(r'{% (?:include|extends) "([^"]+)"', path.read_text())
    files = {path.relative_to(ROOT).as_posix() for path in seen}
    used = {
        entry.msgid
        for entry in polib.pofile(str(ROOT / "locale/de/LC_MESSAGES/django.po"))
        if files & {file for file, _line in entry.occurrences}
    }
    assert len(used) > 100
    assert used | set(JOINTS) <= {english for _context, english in patient_strings()}


def test_the_file_holds_only_the_patients_strings_and_djangos_months(blank):
    strings = {entry.msgid: entry.msgstr for entry in polib.pofile(blank.decode())}
    assert (strings["Send my answers"], strings["August"]) == ("", "août")
    assert "Worklist" not in strings
    assert len(strings) < 250


def test_a_spreadsheet_does_as_well(blank, client):
    rows = read_spreadsheet(client.get(f"{PAGE}download/xlsx/").getvalue())
    filled = [(row.id, row.translation or f"Voilà : {row.source}") for row in rows]
    write_xlsx(file := io.BytesIO(), {"fr": [("id", "translation"), *filled]})
    assert "Patients can be asked in this language" in send(client, file.getvalue()).text
    assert "Voilà : Open the questions" in Client().get("/code/?language=fr").text


@pytest.mark.parametrize(
    ("english", "text", "error"),
    [
        ("Born in %(year)s", "Né en %(année)s", "It lacks %(year)s"),
        ("Thank you", "Merci %(name)s", "a placeholder or a per cent sign"),
        ("Born in %(year)s", "100 % né en %(year)s", "a placeholder or a per cent sign"),
        ("Thank you", "<b>Merci</b>", "the same HTML tags"),
        ("Thank you", "Merci <img src=x", "the same HTML tags"),
        ("Language", 'Langue" hidden="', "straight quotation marks"),
        ("Thank you", "Merci\x00", "cannot be"),
        ("One question has no answer yet", {0: "Une"}, "plural forms"),
        ("One question has no answer yet", dict.fromkeys(range(3), "Des"), "It "),
    ],
)
def test_a_faulty_string_is_named_and_nothing_is_saved(blank, client, english, text, error):
    catalogue = translated(blank)
    setattr(catalogue.find(english), "msgstr" if isinstance(text, str) else "msgstr_plural", text)
    page = send(client, catalogue)
    assert error in page.text
    assert [source for source, _fault in page.context["faults"]] == [english]
    assert Language.objects.get().catalogue == ""


@pytest.mark.parametrize(
    ("header", "error"),
    [
        ({"Plural-Forms": "nplurals=2; plural=n;"}, "Plural-Forms"),
        ({"Plural-Forms": "nplurals=2; plural=1/(n-3);"}, "Plural-Forms"),
        ({"Plural-Forms": "nplurals=INTEGER; plural=EXPRESSION;"}, "Plural-Forms"),
        ({"Language": "de"}, "for something else"),
    ],
)
def test_a_faulty_header_is_refused(blank, client, header, error):
    catalogue = translated(blank)
    catalogue.metadata |= header
    assert error in send(client, catalogue).text
    assert Language.objects.get().catalogue == ""


@pytest.mark.parametrize("content", [b"%PDF-1.4 \x00\xff", b'msgid "a"\nbroken', b"a,b\n1,2\n"])
def test_any_other_file_is_refused(blank, client, content):
    assert "There is a problem" in send(client, content).text


def test_missing_strings_are_listed_and_can_follow(blank, client):
    first, second = translated(blank), polib.pofile(blank.decode())
    first.find("Thank you").flags.append("fuzzy")
    assert send(client, first).context["missing"] == ["Thank you"]
    assert "Français" not in Client().get("/code/").text
    second.find("Thank you").msgstr = "Merci"
    assert send(client, second).context["missing"] == []
    assert "Français" in Client().get("/code/").text


@pytest.mark.parametrize("values", [("de", "Alt"), ("fr/..", "Alt"), ("it", "deutsch"), ("", "")])
def test_a_code_or_a_name_that_will_not_do_is_refused(admin, client, values):
    page = client.post("/wording/add-language/", dict(zip(("code", "name"), values, strict=True)))
    assert "There is a problem" in page.text
    assert not Language.objects.exists()


def test_a_translator_fetches_the_file_and_cannot_load_it(translator, client):
    make_language()
    assert send(client, client.get(f"{PAGE}download/po/").getvalue()).status_code == 403


def test_a_language_is_renamed_and_is_removed_only_while_unused(blank, client):
    client.post(f"{PAGE}rename/", {"name": "Français (Suisse)"})
    patient = make_patient(language="fr")
    assert patient.get_language_display() == "Français (Suisse)"
    assert "so it stays" in client.post(f"{PAGE}remove/").text
    Patient.objects.update(language="en")
    client.post(f"{PAGE}remove/")
    assert not Language.objects.exists()


def test_a_mended_string_reaches_a_page_that_was_cached(db, client):
    language = make_language()
    publish_in("fr")
    path = issue_path(make_invitation(language="fr"))
    assert "¶ Clear my answer" in client.get(path).text
    upload(language, translated(write_po(language), {"Clear my answer": "Effacer"}))
    assert "Effacer" in client.get(path).text


def test_a_string_that_an_upgrade_adds_pauses_the_language_aloud(clinic, client, capsys):
    language = make_language()
    publish_in("fr")
    publish_in("de")
    invitation = make_invitation(make_episode(make_patient(clinic, language="fr")), language="fr")
    older = polib.pofile(language.catalogue)
    older.remove(older.find("Send my answers"))
    Language.objects.update(catalogue=str(older))

    page = client.get(path := issue_path(invitation)).text
    assert "not available in your language" in page
    assert not re.search(
        "¶|Français", page + client.get(reverse("privacy_notice", args=["north", "fr"])).text
    )
    with pytest.raises(InputError, match="not published in Français"):
        compose(invitation, path, False)
    run("migrate")
    assert "Français (fr) is paused" in capsys.readouterr().err

    upload(language, translated(write_po(language)))
    assert "Envoyer mes réponses" in client.get(path).text


def test_staff_pages_stay_as_they_are_and_take_the_language(clinic, clinician, client, tmp_path):
    make_language()
    client.force_login(clinician)
    page = client.get("/clinics/north/patients/new/", headers={"Accept-Language": "fr"}).text
    assert '<html lang="en">' in page
    assert '<option value="fr">Français</option>' in page
    assert 'name="language" value="fr"' not in page
    file = tmp_path / "list.csv"
    file.write_text("patient_id,language\nA,fr\nB,Français\nC,French\nD,Französisch\n")
    run("import_patients", file, "--clinic=north")
    assert list(Patient.objects.values_list("language", flat=True)) == ["fr"] * 4


def test_the_page_for_a_failed_database_is_in_the_added_language(db, client):
    make_language()
    publish_in("fr")
    client.get(path := issue_path(make_invitation(language="fr")))

    def fail(*arguments):
        raise OperationalError

    with connection.execute_wrapper(fail):
        page = client.post(path, {"language": "fr", "q1": "3"})
    assert (page.status_code, page["Content-Language"]) == (503, "fr")
