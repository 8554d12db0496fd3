from argparse import ArgumentParser

from questionnaires.catalogue import MAIN_INSTRUMENT
from questionnaires.models.upload import Upload
from scoring.files.options import ANY_INSTRUMENT, add_form_arguments
from scoring.importing.command import ImportCommand


class Command(ImportCommand):
    help = "Import past responses or an NHS record file."
    kind = Upload.Kind.RESPONSES

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        add_form_arguments(parser, ANY_INSTRUMENT)
        parser.add_argument(
            "--joint",
            type=str.lower,
            choices=list(MAIN_INSTRUMENT),
            help="For a questionnaire that suits any joint, where the file does not say which",
        )
