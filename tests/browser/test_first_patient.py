"""docs/first-patient.md, followed word for word: its commands and bold labels are read from it."""

import re
import shlex
import subprocess
import sys
import sysconfig
import time
import tomllib
import venv
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from hatchling.builders.wheel import WheelBuilder
from playwright.sync_api import expect

from questionnaires.catalogue import OXFORD
from questionnaires.wording.sample import SAMPLES
from tests.browser.steps import choose_answers
from tests.proxies import ConfiguredSite
from tests.questionnaires.access.steps import NEW_PASSWORD, app_code
from tests.questionnaires.followup.support import MailServer, path_in
from tests.questionnaires.wording.forms import printed
from tests.support import ROOT

PAGE = (ROOT / "docs/first-patient.md").read_text()
STEPS = re.split(r"^\d+\. ", PAGE, flags=re.MULTILINE)[1:]
ZONES = ["Europe/London", "Asia/Dhaka", "Pacific/Auckland", "America/Chicago"]


def commands_in(text):
    blocks = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    return [line.strip() for block in blocks for line in block.strip().splitlines()]


def test_the_page_is_short_and_needs_four_commands():
    assert len(PAGE.split()) < 450
    assert len(commands_in(PAGE)) <= 4


def install(command, folder):
    """As pipx would, except that the dependencies are ours and no index is asked."""
    *start, pattern = shlex.split(command)
    assert start[-2:] == ["pipx", "install"]
    list(WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"]))
    home = folder / "pipx"
    venv.create(home)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--quiet"]
    offline = ["--no-index", "--no-deps", "--no-compile", "--disable-pip-version-check"]
    subprocess.run([*pip, *offline, *folder.glob(pattern)], check=True)
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return home / "bin"


def made_up_form(path):
    sample = tomllib.loads((SAMPLES / "en.toml").read_text())
    questions = [
        (f"Frankly: {sample['oks']['questions'][item.topic]}", sample["answers"][item.answer_scale])
        for item in OXFORD["oks"].items
    ]
    form = printed(questions).split("\n\n", 3)[3]
    path.write_text(f"Made-up Knee Form\n\nTick one box each.\n\nIn the past 4 weeks...\n\n{form}")
    return path


def follow(page, step, typed=()):
    """Use each bold label in turn: fill in a field, press a control, or read what is said."""
    for before, label in re.findall(r"(\w*)\s*\*\*(.+?)\*\*", step):
        if label in typed:
            field = page.get_by_label(re.compile(rf"^\s*{re.escape(label)}\s*(\(optional\))?\s*$"))
            if isinstance(typed[label], Path):
                field.set_input_files(typed[label])
            elif typed[label] is True:
                field.check()
            else:
                field.fill(typed[label])
        elif before in ("says", "under"):
            expect(page.get_by_text(label, exact=True).first).to_be_visible()
        else:
            link, button = (page.get_by_role(r, name=label, exact=True) for r in ("link", "button"))
            with page.expect_navigation():
                link.or_(button).first.click()


@pytest.mark.slow
def test_from_nothing_to_a_score(browser, tmp_path):
    # The clinic lies where it is daytime now.
    zone = next(name for name in ZONES if 9 <= datetime.now(ZoneInfo(name)).hour < 19)
    next_week = datetime.now(ZoneInfo(zone)).date() + timedelta(7)
    typed = {
        **dict.fromkeys(["New password", "New password again", "Password"], NEW_PASSWORD),
        **dict.fromkeys(["Given", "Knee", "Left"], True),
        "E-mail address or user name": "ada@example.org",
        "Phone number for patients": "01632 960123",
        "E-mail address for patients": "outcomes@example.org",
        "Privacy notice (English)": "We keep your answers safe.",
        "Or choose a file": made_up_form(tmp_path / "form.txt"),
        "Patient ID": "H-1",
        "E-mail address": "ann@example.org",
        "Treatment date": str(next_week),
    }
    installing, configuring, starting, password, signing_in, two_step, *rest = STEPS
    *checklist_and_patient, answering, reading = rest

    with ExitStack() as stack:
        mail = MailServer()
        mail.start()
        stack.callback(mail.stop)
        programs = install(*commands_in(installing), tmp_path)

        (command,) = commands_in(configuring)
        _sudo, name, *arguments = shlex.split(command)
        site = ConfiguredSite(tmp_path / "root", [programs / name])
        assert arguments == ["configure"]
        answers = [site.url, "127.0.0.1", mail.port, "", "", "proms@example.org", "", ""]
        answers += ["North Clinic", "", "", zone, "Ada", "Okafor", "ada@example.org"]
        configured = site.configure(stdin="".join(f"{answer}\n" for answer in answers))
        assert configured.returncode == 0, configured.stderr
        assert site.unit("oxford-proms.service")[0][0] == str(programs / name)

        # The page's commands are those that were printed. We stand in for systemd.
        for command in commands_in(starting):
            assert f"  {command}\n" in configured.stdout
        server = stack.enter_context(ExitStack())
        server.enter_context(site.server())
        site.back_up()
        stack.enter_context(site.caddy())

        def open_page(width):
            viewport = {"width": width, "height": 800}
            context = browser.new_context(viewport=viewport, ignore_https_errors=True)
            return stack.enter_context(context).new_page()

        staff = open_page(1280)
        staff.goto(*re.findall(r"https://\S+/password/\S+", configured.stdout))
        follow(staff, password + signing_in, typed)
        code = app_code(staff.locator(".access-key").inner_text())
        follow(staff, two_step, {"Six-digit code from the app": code})
        for step in checklist_and_patient:
            follow(staff, step, typed)
        assert [mail.recipient for mail in mail.take()] == ["proms@example.org", "ada@example.org"]

        # The server sends at its start too, which saves waiting five minutes.
        server.close()
        server.enter_context(site.server())
        for _ in range(600):
            if not mail.messages:
                time.sleep(0.1)
        (invitation,) = mail.take()
        link = site.url + path_in(invitation)
        assert (invitation.recipient, link in invitation.get_content()) == ("ann@example.org", True)

        phone = open_page(360)
        phone.goto(link)
        expect(phone.get_by_text("Frankly:")).to_have_count(12)
        choose_answers(phone, [0, 1, 2, 3, 4, 0, 1, 2, 3, 4, 0, 1])  # 4+3+2+1+0 twice, then 4+3
        follow(phone, answering)

        follow(staff, reading)
        expect(staff.get_by_role("row", name="H-1").locator(".figure").first).to_have_text("27")
    assert path_in(invitation)[3:] not in site.logs()
