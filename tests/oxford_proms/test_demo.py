import re
import subprocess
import sys
import sysconfig
import zipfile
from contextlib import contextmanager
from itertools import takewhile
from urllib.parse import urlsplit

from hatchling.builders.wheel import WheelBuilder

from tests.site import Site, Visitor, answer_fields, hidden_fields, is_thanks, running
from tests.support import COMMAND, ROOT, run_command, site_environment

COUNT = "print(Patient.objects.count(), Response.objects.count())"


@contextmanager
def demo(data_dir, command=COMMAND, **variables):
    """Yields what the demo prints at its start."""
    log = data_dir / "demo.log"
    environment = site_environment(data_dir, **variables)
    with running([*command, "demo", "--port=0"], environment, log, cwd=data_dir) as process:
        printed = "".join(takewhile(lambda line: "Ctrl+C" not in line, process.stdout))
        assert printed, log.read_text()
        yield printed


def links_in(printed):
    return re.findall(r"http://127\.0\.0\.1:\d+/q/\w+", printed)


def open_link(link):
    with Visitor(link) as patient:
        return patient.request(urlsplit(link).path).text


def assert_printed_sign_ins_work(printed):
    accounts = re.findall(r"username: (\S+) +password: (\S+)", printed)
    assert len(accounts) == 3
    for username, password in accounts:
        with Visitor(links_in(printed)[0]) as visitor:
            fields = hidden_fields(visitor.request("/sign-in/").text)
            visitor.request("/sign-in/", fields | {"username": username, "password": password})
            home = visitor.request("/").headers["Location"]
            assert home in ("/clinics/demo/worklist/", "/wording/")
            assert visitor.request(home).status == 200


def test_the_demo_serves_what_it_prints_and_keeps_its_data(tmp_path):
    site = Site(tmp_path)
    with demo(tmp_path) as printed:
        link = links_in(printed)[0]
        with Visitor(link) as patient:
            assert is_thanks(patient.submit(urlsplit(link).path, answer_fields([3] * 12)))
        options = ["--clinic=demo", "--patient=X1", "--instrument=ohs", "--side=right"]
        assert "Rechte Hüfte" in open_link(site.run("invite", *options, "--language=de").strip())
    before = site.shell(COUNT)
    with demo(tmp_path) as printed:
        assert_printed_sign_ins_work(printed)
        assert all("radiogroup" in open_link(link) for link in links_in(printed))
    assert site.shell(COUNT) == before


def test_the_demo_leaves_a_real_clinic_alone(tmp_path):
    site = Site(tmp_path).create()
    result = run_command("demo", "--port=0", data_dir=tmp_path)
    assert result.returncode != 0
    assert "holds a real clinic" in result.stderr
    assert site.shell("print(Clinic.objects.count(), User.objects.count())").split() == ["1", "0"]


def test_the_wheel_runs_the_demo_in_every_language_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "installed")
    # -S leaves out the .pth file through which an editable install would find the checkout.
    python = [sys.executable, "-S", "-c"]
    path = f"{tmp_path / 'installed'}:{sysconfig.get_path('purelib')}"
    where = [*python, "import oxford_proms; print(oxford_proms.__file__)"]
    found = subprocess.check_output(where, env={"PYTHONPATH": path}, cwd=tmp_path, text=True)
    assert found.startswith(str(tmp_path))

    command = [*python, "from oxford_proms.cli import main; main()"]
    with demo(tmp_path, command, PYTHONPATH=path) as printed:
        buttons = ["Send my answers", "Antworten senden", "Antwoorden versturen"]
        for link, button in zip(links_in(printed), buttons, strict=True):
            assert button in open_link(link)
        with Visitor(link) as visitor:
            assert visitor.request("/static/css/patient.css").status == 200
        assert_printed_sign_ins_work(printed)

    # These read templates and data files by their paths.
    def run(*arguments):
        environment = site_environment(tmp_path, PYTHONPATH=path)
        return subprocess.check_output([*command, *arguments], env=environment, cwd=tmp_path)

    run("export_responses", "--clinic=demo", "--instrument=oks", "--output=knees.csv")
    assert b"Cronbach" in run("validate", "knees.csv")
    assert (tmp_path / "installed/scoring/statistics/prediction.csv").is_file()
