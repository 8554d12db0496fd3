import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from questionnaires.access.audit import Origin
from questionnaires.catalogue import SHIPPED, STANDARD_ORDER, plain_code
from questionnaires.management.lookup import known_language
from questionnaires.management.up_to_date import require_up_to_date
from questionnaires.models.instrument import Instrument, find_spec
from questionnaires.phrases import InputError, Phrase
from questionnaires.wording.content import Content
from questionnaires.wording.drafts import publish_draft, replace_draft
from questionnaires.wording.loading.points import Points
from questionnaires.wording.loading.printed_form import read_printed_form
from questionnaires.wording.loading.sources import MAX_BYTES, read_source
from questionnaires.wording.loading.translator_files import take_back
from questionnaires.wording.slots import HEADINGS, text_key
from questionnaires.wording.status import Status, statuses


class Command(BaseCommand):
    help = (
        "Load one language of a questionnaire as a draft, and print each question beside its "
        "topic and each answer beside its points."
    )
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file",
            metavar="FILE",
            help="A translator's spreadsheet or PO file, or an Oxford form; - is standard input.",
        )
        parser.add_argument(
            "--instrument",
            required=True,
            help=f"The code of one of the site's own, or one of: {', '.join(SHIPPED)}.",
        )
        parser.add_argument(
            "--language", required=True, type=known_language, help="A code such as en, de or nl."
        )
        parser.add_argument(
            "--order", metavar="NAME", help="The order of the form's questions. Default: standard."
        )
        parser.add_argument(
            "--first-answer-points",
            type=int,
            choices=(4, 0),
            help="What each question's first answer is worth, where the form leaves that open.",
        )
        parser.add_argument(
            "--publish", action="store_true", help="Give it to patients straight away."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        require_up_to_date()
        try:
            # One of the site's own may not be published yet.
            named = Instrument.objects.filter(code=plain_code(options["instrument"])).first()
            status = statuses(named.spec if named else find_spec(options["instrument"]))[
                options["language"]
            ]
            content, checked, doubts = self._read(status, options)
            draft = replace_draft(
                actor=Origin.COMMAND, language=status.language, content=content, checked=checked
            )
        except InputError as error:
            raise CommandError(f"{error} Nothing was saved.") from None
        self._show(content)
        if status.draft and status.content != content:
            self.stdout.write("This replaces an unpublished draft.")
        name = f"{status.spec.abbreviation} in {status.language_name}"
        kind = "sample" if content.is_sample else "licensed" if status.spec.is_licensed else "own"
        problems = [*content.why_not_publishable(status.language), *doubts]
        reasons = "".join(f"\n- {problem}" for problem in problems)
        if draft is None:
            self.stdout.write(f"The {name} is already published with just this wording.")
            if status.live and status.live.withdrawn_at:
                self.stderr.write("It is withdrawn, though. Put it back on the Wording page.")
            if reasons:
                self.stderr.write(f"Check the published wording:{reasons}")
            return
        if options["publish"] and reasons:
            raise CommandError(
                f"Saved as a draft, but not published:{reasons}\n"
                "Mend the file, or check and publish the draft on the Wording page."
            )
        if options["publish"]:
            self._publish(status, Content.of(draft))
        done = "Published" if options["publish"] else "Saved a draft of"
        self.stdout.write(f"{done} the {name}: edition {draft.edition.number}, {kind} wording.")
        if reasons:
            self.stderr.write(f"Check before you publish:{reasons}")

    def _read(
        self, status: Status, options: dict[str, Any]
    ) -> tuple[Content, dict[str, str], list[Phrase | str]]:
        source = read_source(_bytes_of(options["file"]))
        order = list(status.spec.order(options["order"] or STANDARD_ORDER))
        chosen = options["first_answer_points"]
        if not isinstance(source, str):
            if chosen is not None:
                raise CommandError("A translator's file names the points: leave out that option.")
            returned = take_back(status, source)
            content = returned.content.changed({"order": order} if options["order"] else {})
            self._note(returned.notes)
            return content, returned.checked, [*returned.doubts]

        form = read_printed_form(source, status.spec)
        reading = Points(form, order, status.content)
        points = reading.by_codes if chosen is None else chosen
        if points is None:
            first = form.questions[0].answers[0]
            raise CommandError(
                f"{form.codes_note} That leaves open what the first answer, “{first}”, is worth. "
                "Add --first-answer-points 4 if it means the least symptoms, or "
                "--first-answer-points 0 if it means the most. Nothing was saved."
            )
        doubts: list[Phrase | str] = [*reading.doubts(chosen)]
        if reading.by_words is not None and reading.by_words != points:
            doubts = [f"{doubts[0]} To say so, use --first-answer-points {reading.by_words}."]
            if chosen is None:
                points = reading.by_words  # The draft is the likelier way up.
        self.stdout.write(f"{form.codes_note} Each first answer is worth {points} points.")
        self._note(form.notes)
        content = form.content(order, points, replacing=status.content)
        return content, {}, [*doubts, *form.doubts, *form.order_doubts(order)]

    def _note(self, notes: list[Phrase]) -> None:
        for note in notes:
            self.stdout.write(f"Note: {note}")

    def _show(self, content: Content) -> None:
        for key, label in HEADINGS.items():
            self.stdout.write(f"{label}: {content.texts[key] or '(none)'}")
        for position, number in enumerate(content.order, start=1):
            topic = content.spec.items[number - 1].label
            self.stdout.write(f"{position:2}. [{topic}] {content.texts[text_key(number)]}")
            for points, answer in content.answers_as_shown(number):
                self.stdout.write(f"      {points} = {answer}")

    def _publish(self, status: Status, content: Content) -> None:
        try:
            publish_draft(
                actor=Origin.COMMAND,
                instrument=status.spec.code,
                language=status.language,
                fingerprint=content.fingerprint,
            )
        except InputError as error:
            raise CommandError(error) from None


def _bytes_of(name: str) -> bytes:
    if name == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise CommandError(f"Cannot open {name}: {error.strerror}.") from None
