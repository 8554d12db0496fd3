from datetime import date

import pytest

from questionnaires.phrases import InputError
from questionnaires.tables.dates import find_date_order, read_date


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-05", "2024/3/5", "20240305", "2024-03-05T23:30:00+01:00", "2024-03-05 00:00:00"),
        *(
            "05.03.2024",
            "5.3.24",
            "5. 3. 2024",
            "5. März 2024",
            "05. Mrz 24",
            "05.03.2024 14:30 Uhr",
        ),
        *("05-03-2024", "5 maart 2024", "5-mrt-24", "dinsdag 5 maart 2024"),
        *("05/03/2024", " 5/3/24 ", "5th March 2024", "05-Mar-24", "05MAR2024", "March 5, 2024"),
        *("45356", "45356,5", "45356.0"),
    ],
)
def test_a_date_is_read_as_clinics_and_spreadsheets_write_it(text):
    assert read_date(text, "dmy", latest_year=2030) == date(2024, 3, 5)


@pytest.mark.parametrize(
    "text", ["31.02.2024", "2024", "03/2024", "March 2024", "Mar 2024", "13/13/24"]
)
def test_what_is_no_whole_date_is_refused(text):
    with pytest.raises(InputError, match="is not a date"):
        read_date(text, "dmy", latest_year=2030)


def test_a_two_digit_year_is_the_last_that_is_possible():
    assert read_date("1.2.48", "dmy", latest_year=2016) == date(1948, 2, 1)


def test_the_month_comes_first_where_that_is_the_order():
    assert read_date("3/5/2024 2:30 PM", "mdy", latest_year=2030) == date(2024, 3, 5)


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["01/02/2024", "13/02/2024"], "dmy"),
        (["01/02/2024", "02/13/2024"], "mdy"),
        (["01.02.2024", "01-02-2024", "02/02/2024", "", "2024-01-02"], "dmy"),
        (["01-02-2024", "02-13-2024"], "mdy"),
    ],
)
def test_the_files_own_dates_show_the_order(cells, order):
    assert find_date_order(enumerate(cells, 2)) == order


@pytest.mark.parametrize(
    "cells", [["01/02/2024"], ["13/02/2024", "02/13/2024"], ["01/02/2024", "13.02.2024"]]
)
def test_where_they_do_not_the_option_is_named(cells):
    with pytest.raises(InputError, match=r"[Rr]ow 2.*--date-order dmy or --date-order mdy"):
        find_date_order(enumerate(cells, 2))
