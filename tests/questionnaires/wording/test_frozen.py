import pytest
from django.db import IntegrityError, connection, transaction

from questionnaires.models import AnswerOption, Edition, Item, Wording
from tests.questionnaires.wording.support import edit, publish, status_of

pytestmark = pytest.mark.django_db


def save_item():
    item = Item.objects.first()
    item.write("text", "de", "Anders")
    item.save()


def plain_sql():
    with connection.cursor() as cursor:
        cursor.execute("UPDATE questionnaires_answeroption SET text_nl = NULL")


@pytest.mark.parametrize(
    "change",
    [
        save_item,
        plain_sql,
        lambda: Item.objects.update(text="The active language"),
        lambda: Item.objects.filter(number=1).update(number=13),
        lambda: AnswerOption.objects.update(text_de="Anders"),
        lambda: Edition.objects.update(copyright_line_en="Added later"),
        lambda: Edition.objects.update(number=7),
        lambda: Wording.objects.update(order=[1]),
        lambda: Wording.objects.update(is_sample=False),
        lambda: Wording.objects.update(published_at=None),
        lambda: Wording.objects.first().delete(),
        lambda: Edition.objects.all().delete(),
        lambda: Item.objects.first().delete(),
        lambda: AnswerOption.objects.filter(points=2).delete(),
    ],
)
def test_published_wording_refuses_every_change(change):
    with pytest.raises(IntegrityError, match="never changes"), transaction.atomic():
        change()


def test_a_draft_changes_beside_a_published_language_of_its_edition():
    edition = publish("de", q1="Neu?").edition
    assert edit("nl", q1="Nieuw?").edition == edition
    assert status_of("nl").content.texts["q1"] == "Nieuw?"
    with pytest.raises(IntegrityError), transaction.atomic():
        edition.items.update(text_de="Anders")
