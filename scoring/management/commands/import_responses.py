from argparse import ArgumentParser

from questionnaires.models.upload import Upload
from scoring.exchange.importing.command import ImportCommand
from scoring.exchange.options import add_form_arguments


class Command(ImportCommand):
    help = "Import past responses or an NHS record file: all of it, or nothing."
    kind = Upload.Kind.RESPONSES

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        add_form_arguments(parser)
