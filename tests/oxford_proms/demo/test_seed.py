from datetime import date

import pytest
from django.db.models import Count, F
from django.utils import timezone

from oxford_proms.demo.seed import seed_demo
from questionnaires.catalogue import OXFORD
from questionnaires.models import Episode, Invitation, Response
from scoring.dashboard.worklist import entries
from tests.kept import all_that_is_kept, rebuilt


@pytest.mark.parametrize("today", [date(2026, 3, 29), date(2028, 2, 29)])
def test_the_demo_has_something_for_every_page_on_any_day(db, time_machine, today):
    time_machine.move_to(today)
    clinic = seed_demo()
    episodes, forms = clinic.episodes.all(), Response.objects.all()

    assert (clinic.code, clinic.is_demo) == ("demo", True)
    assert 200 < clinic.patients.count() < 500
    assert set(clinic.patients.values_list("language", flat=True)) == {"en", "de", "nl"}
    assert not clinic.patients.exclude(email="").exclude(email__endswith="@example.org")
    assert episodes.values("joint", "side").distinct().count() == 6
    assert set(episodes.values_list("procedure", flat=True)) == set(Episode.Procedure.values)
    assert episodes.values("patient").annotate(sides=Count("side", distinct=True)).filter(sides=2)
    assert episodes.filter(treatment_date__gt=today)
    listed = {entry.reason for entry in entries(clinic)}
    assert listed == {"worse", "not_improved", "comment", "overdue", "unscored"}

    assert not forms.filter(received_at__gt=timezone.now())
    assert forms.filter(items_answered=11)
    assert forms.filter(multiple_ticks__isnull=False, source="paper")
    assert forms.filter(instrument="oks-apq")
    assert forms.filter(retest_of__episode=F("episode"))
    assert Invitation.objects.filter(status="declined")
    assert not forms.filter(instrument__in=OXFORD).exclude(invitation__status="completed")


def test_the_demo_is_filed_as_the_product_would_file_it(db):
    clinic = seed_demo()
    assert all_that_is_kept() == rebuilt(clinic)
