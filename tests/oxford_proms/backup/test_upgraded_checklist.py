from questionnaires.administration.checklist.steps import open_steps
from questionnaires.models import Clinic, Response
from questionnaires.wording.published import live_wordings
from tests.oxford_proms.backup.frozen import RELEASES


def test_an_upgraded_site_keeps_its_schedule_and_gets_the_rewritten_samples(run):
    run("restore", RELEASES.parent / "untidy-clinic-0.1.0.jsonl")
    still_open = {step.name for step in open_steps(Clinic.objects.get())}
    assert still_open & {"schedule", "privacy"} == {"privacy"}
    assert (Clinic.objects.get().message_order, Clinic().message_order) == (
        "mail",
        "mail_then_text",
    )
    editions = {code: row.edition.number for code, row in live_wordings("oks").items()}
    assert editions == {"en": 1, "de": 2, "nl": 2}
    assert not Response.objects.filter(wording__edition__number=2).exists()
