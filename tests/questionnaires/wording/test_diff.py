import re
from html import unescape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from questionnaires.wording.diff import word_diff


@pytest.mark.parametrize(
    ("old", "new", "html"),
    [
        ("a bad day?", "a good day?", "a <del>bad</del><ins>good</ins> day?"),
        ("one two end", "three four end", "<del>one two</del><ins>three four</ins> end"),
        ("any day", "*any* day", "<del>any</del><ins>*any*</ins> day"),
        ("", "a < b", "<ins>a &lt; b</ins>"),
    ],
)
def test_a_diff_marks_whole_words(old, new, html):
    assert word_diff(old, new) == html


@given(st.text("ab <?"), st.text("ab <?"))
def test_both_texts_can_be_read_back_from_a_diff(old, new):
    html = word_diff(old, new)
    assert unescape(re.sub("<ins>.*?</ins>|</?del>", "", html)) == old
    assert unescape(re.sub("<del>.*?</del>|</?ins>", "", html)) == new
