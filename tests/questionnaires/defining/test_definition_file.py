import json
from dataclasses import replace

import pytest

from questionnaires.catalogue.checks import check_definition
from questionnaires.catalogue.definition_file import read_definition, write_file
from questionnaires.phrases import InputError
from scoring import score


def file(item=(), rule=(), count=3, **changes):
    """Three items of 0 to 2, where lower is better. `item` changes the first."""
    items = [
        {"number": n, "topic": f"sleep_q{n}", "label": "Größe", "kind": "choice"}
        | {"values": [0, 1, 2], "better": "lower"}
        for n in range(1, count + 1)
    ]
    items[:1] = [first | dict(item) for first in items[:1]]
    total = {"key": "sleep_score", "label": "Total", "method": "sum", "items": [1, 2, 3]}
    total |= {"worst": 6, "best": 0, "max_gaps": 1} | dict(rule)
    definition = {"code": "sleep", "name": "Sleep", "items": items, "scores": [total]} | changes
    whole = {"format": "oxford-proms-questionnaire", "version": 1, "definition": definition}
    return json.dumps(whole, ensure_ascii=False).encode(errors="backslashreplace")


TABLE = {"method": "table", "max_gaps": 0, "table": [0, 5, 20, 40, 60, 80, 100], "worst": 100}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_and_scores(encoding):
    spec = read_definition(file().decode().encode(encoding))
    assert spec.items[0].label == "Größe"
    assert score(spec, [2, 1, None]).total.value == 4.5


def test_a_table_and_a_stretched_sum_score():
    assert score(read_definition(file(rule=TABLE)), [1, 1, 0]).total.value == 20
    stretched = read_definition(file(rule={"worst": 0, "best": 100}))
    assert score(stretched, [1, 1, 1]).total.value == 50


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not a questionnaire"),
        (b"[" * 100_000, "not a questionnaire"),
        (b"a,b\n1,2", "not a questionnaire"),
        (file()[:-9], "wrong entry at '1:"),
        (file().decode().encode("cp1252"), "UTF-8"),
        (file().replace(b'"version": 1', b'"version": 2'), "another version"),
        (file().replace(b'"best": 0', b'"best": 0, "best": 6'), "at 'best'"),
        (file(colour="red"), "definition.colour"),
        (file(name="\ud800"), "definition.name"),
        (file(name="a\nb"), "one line"),
        (file(items={}), "definition.items"),
        (file(count=0), "no questions"),
        (file(count=51), "Split this one"),
        (file(code="Sleep well"), "Write the code"),
        (file(code="pain"), "taken or reserved"),
        (file(code="koosps"), "taken or reserved"),
        (file(code="pre"), "taken or reserved"),
        (file(joint="elbow"), "knee, hip or shoulder"),
        (file({"number": 2}), "Number the questions"),
        (file({"kind": "slider"}), "items.1.kind"),
        (file({"values": [0, True]}), "values.2"),
        (file({"values": [0]}), "2 to 20 answers"),
        (file({"values": [0, 1, 1]}), "different number"),
        (file({"values": [0, 2], "kind": "number"}), "steps of 1"),
        (file({"value_labels": ["a"]}), "one label"),
        (file({"kind": "ticks"}), "kind that has no better end"),
        (file({"topic": "age"}), "must begin with “sleep_”"),
        (file({"topic": "sleep_q2"}), "twice"),
        (file({"topic": "sleep_score"}), "twice"),
        (file({"topic": "sleep_change"}), "twice"),
        (file({"better": "neither"}), "Question 1 has no better end"),
        (file({"kind": "number"}), "mixes"),
        (file(rule={"items": [1, 4]}), "those that exist"),
        (file(rule={"items": [1, 1]}), "each once"),
        (file(rule={"max_gaps": 3}), "0 to 2 gaps"),
        (file(rule={"worst": float("nan")}), "must be numbers"),
        (file(rule={"worst": 10**400}), "must be numbers"),
        (file(rule={"worst": 0, "best": 6}), "contradicts"),
        (file(rule={"thresholds": {"important": 1, "beyond_error": 2}}), "real change"),
        (file(rule={"method": "eq5d"}), "Only the EQ-5D"),
        (file(rule={"method": "item"}), "exactly one question"),
        (file(rule=TABLE | {"table": [0, 100]}), "needs 7 values"),
        (file(rule=TABLE | {"max_gaps": 1}), "no gaps"),
        (file(rule=TABLE | {"table": [0, 50, 20, 40, 60, 80, 100]}), "rises and falls"),
        (file(rule=TABLE | {"worst": 0, "best": 100}), "contradicts"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_file_is_refused_with_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        read_definition(data)


def test_columns_clash_with_those_of_another_questionnaire():
    spec = read_definition(file({"topic": "sleep_b_q1"}))
    with pytest.raises(InputError, match="sleep_b_q1"):
        check_definition(spec, [replace(spec, code="sleep-b")])


def test_licensed_text_stays_at_home():
    spec, wordings = read_definition(file()), {"de": {"q1": "Größe"}}
    assert json.loads(write_file(spec, wordings))["wordings"] == wordings
    written = write_file(replace(spec, is_licensed=True), wordings)
    assert "Größe" not in written.decode()
    assert score(read_definition(written), [2, 2, 2]).total.value == 6
