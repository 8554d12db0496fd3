"""Takes the manual's pictures anew, from the demo and from a new site. Run `make screenshots`."""

import re
import tempfile
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.site import Site, running
from tests.support import COMMAND, ROOT, chromium_path, site_environment

FOLDER = ROOT / "docs" / "images"
DESK, PHONE = {"width": 1100, "height": 760}, {"width": 360, "height": 720}
NEW_SITE = [
    *("setup", "--no-input", "--clinic-name=Riverside Hospital", "--clinic-code=riverside"),
    *("--admin-given-name=Eva", "--admin-family-name=Roth", "--admin-email=eva@example.org"),
]
INVITE = [
    *("invite", "--clinic=riverside", "--patient=4711", "--side=left"),
    *("--instrument=oks", "--also=pain"),
]


def save(page, name):
    """With a palette, which is a third of the size."""
    picture = Image.open(BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(FOLDER / f"{name}.png", optimize=True)


def signed_in(browser, url, username, password):
    page = browser.new_context(base_url=url, viewport=DESK).new_page()
    page.goto("/sign-in/")
    page.locator("[name=username]").fill(username)
    page.locator("[name=password]").fill(password)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    return page


@contextmanager
def demo(folder):
    """What it prints."""
    with running(
        [*COMMAND, "demo", "--port=0"], site_environment(folder), folder / "log"
    ) as server:
        lines = []
        while "Ctrl+C" not in (line := server.stdout.readline()):
            assert line, (folder / "log").read_text()
            lines.append(line)
        yield "".join(lines)


def on_a_phone(browser, link):
    phone = browser.new_context(viewport=PHONE, device_scale_factor=1.5).new_page()
    phone.goto(link)
    return phone


def choose_third(question):
    question.locator("label").nth(2).click()


def of_the_demo(browser, printed):
    phone = on_a_phone(browser, re.search(r"English.*(http\S+)", printed)[1])
    choose_third(phone.get_by_role("radiogroup").first)
    save(phone, "form")

    url = re.search(r"http://[^/]+", printed)[0]
    page = signed_in(browser, url, *re.search(r"(admin) +password: (\w+)", printed).groups())
    for name, path in {
        "cohort": "/clinics/demo/results/cohort/",
        "due": "/clinics/demo/follow-up/due/",
        "calls": "/clinics/demo/follow-up/calls/",
        "add-patient": "/clinics/demo/patients/new/",
        "wording": "/wording/",
        "worklist": "/clinics/demo/worklist/",
    }.items():
        page.goto(path)
        page.set_viewport_size(DESK | {"height": 1180} if name == "cohort" else DESK)
        save(page, name)
    page.locator("main table a").first.click()
    save(page, "patient")
    page.goto(page.locator("a[href$='/type-in/']").first.get_attribute("href"))
    page.keyboard.press("Enter")
    page.keyboard.type("23")
    save(page, "paper-entry")

    page.goto("/clinics/demo/files/score/")
    [file] = (ROOT / "tests" / "inputs").glob("02-*")
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Check the file").click()
    page.get_by_label("Questionnaire").select_option("oks")
    page.get_by_role("button", name="Check again").first.click()
    save(page, "score-file")


def of_a_new_site(browser, folder):
    site = Site(folder, OXFORD_PROMS_REQUIRE_TOTP="false")
    site.run(*NEW_SITE)
    site.shell("user = User.objects.get(); user.set_password('made up'); user.save()")
    with site.serve("--send-due") as server:
        page = signed_in(browser, server.url, "eva@example.org", "made up")
        save(page, "checklist")
        page.goto("/clinics/riverside/settings/status/")
        save(page, "status")

        path = re.search(r"https?://[^/]+(\S+)", site.run(*INVITE))[1]
        phone = on_a_phone(browser, server.url + path)
        for question in phone.get_by_role("radiogroup").all():
            choose_third(question)
        with phone.expect_navigation():
            phone.get_by_role("button", name="Send and go on").click()
        choose_third(phone.get_by_role("radiogroup").first)
        phone.get_by_role("radiogroup").first.evaluate("question => question.scrollIntoView()")
        save(phone, "pain")


def main():
    FOLDER.mkdir(exist_ok=True)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        with demo(Path(folder)) as printed:
            of_the_demo(browser, printed)
        of_a_new_site(browser, Path(folder) / "new")


if __name__ == "__main__":
    main()
