"""Expected addresses, codes and rules are those of FHIR R4 (4.0.1); invariants go by their keys."""

import re
from datetime import date

import pytest
from fhir.resources.R4B.bundle import Bundle

from questionnaires.wording.published import form_text, live_wordings
from tests.factories import make_episode, make_patient, make_response
from tests.questionnaires.wording.support import publish
from tests.scoring.exporting.support import (
    TOO_FEW,
    bundle,
    make_course,
    make_registry_record,
)

ORDINAL_VALUE = "http://hl7.org/fhir/StructureDefinition/ordinalValue"
TRANSLATION = "http://hl7.org/fhir/StructureDefinition/translation"
UUID = r"urn:uuid:[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"


def resources(made, kind):
    found = [entry["resource"] for entry in made["entry"]]
    return [resource for resource in found if resource["resourceType"] == kind]


def descendants(node):
    yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from descendants(child)


def values_of(name, node):
    return [each[name] for each in descendants(node) if isinstance(each, dict) and name in each]


def questions(resource):
    return {item["linkId"]: item for item in resource["item"] if item.get("type") != "display"}


def ordinal(element):
    [extension] = element["extension"]
    assert extension["url"] == ORDINAL_VALUE
    return extension["valueDecimal"]


def translations(element, name):
    found = {}
    for extension in element.get(f"_{name}", {}).get("extension", []):
        language, content = extension["extension"]
        assert (extension["url"], language["url"], content["url"]) == (
            TRANSLATION,
            "lang",
            "content",
        )
        found[language["valueCode"]] = content["valueString"]
    return found


@pytest.fixture(params=[False, True], ids=["identified", "de-identified"])
def varied(request, clinic):
    course = make_course(clinic)
    make_registry_record(clinic)
    make_response(make_episode(course.patient, side="right"), TOO_FEW, language="nl")
    make_response(make_episode(clinic=clinic), [None] * 12)
    return bundle(clinic, de_identified=request.param)


def test_the_bundle_fits_the_models_of_fhir_resources(varied):
    """They are R4B's, the nearest that the package has to R4."""
    kinds = [type(entry.resource).__name__ for entry in Bundle.model_validate(varied).entry]
    assert {kind: kinds.count(kind) for kind in kinds} == {
        "Patient": 3,
        "Questionnaire": 4,
        "QuestionnaireResponse": 6,
        "Observation": 6,
    }


def test_the_bundle_keeps_the_invariants_that_the_models_do_not_check(varied):
    assert not [node for node in descendants(varied) if node in (None, "", [], {})], "ele-1"
    for extension in (each for group in values_of("extension", varied) for each in group):
        has_value = any(name.startswith("value") for name in extension)
        assert has_value != ("extension" in extension), "ext-1"

    assert (varied["type"], "total" in varied) == ("collection", False), "bdl-1"
    assert all(set(entry) == {"fullUrl", "resource"} for entry in varied["entry"]), "bdl-2 to 5"
    addresses = [entry["fullUrl"] for entry in varied["entry"]]
    assert len(set(addresses)) == len(addresses), "bdl-7"
    assert all(re.fullmatch(UUID, address) for address in addresses), "bdl-8"

    for form in resources(varied, "Questionnaire"):
        assert re.fullmatch(r"[A-Z][A-Za-z0-9_]{0,254}", form["name"]), "que-0"
        links = values_of("linkId", form)
        assert len(set(links)) == len(links), "que-2"
        for item in form["item"]:
            allowed = {"linkId", "type", "text", "_text"}
            if item["type"] != "display":
                assert item["type"] == "choice", "que-5"
                allowed |= {"code", "answerOption"}
            assert set(item) <= allowed, "que-1, 3, 4 and 6 to 13"

    for answers in resources(varied, "QuestionnaireResponse"):
        assert not any("item" in item for item in answers.get("item", [])), "qrs-1"
    for observation in resources(varied, "Observation"):
        for part in (observation, *observation["component"]):
            has_value = any(name.startswith("value") for name in part)
            assert has_value != ("dataAbsentReason" in part), "obs-6"
        assert observation["code"] not in values_of("code", observation["component"]), "obs-7"


def test_every_reference_resolves_inside_the_bundle(varied):
    kinds = {entry["fullUrl"]: entry["resource"]["resourceType"] for entry in varied["entry"]}
    for name in ("subject", "source", "performer", "derivedFrom"):
        targets = {kinds[address] for address in values_of("reference", values_of(name, varied))}
        assert targets == {"QuestionnaireResponse" if name == "derivedFrom" else "Patient"}


def test_every_answer_is_an_option_of_its_questionnaire_and_in_its_order(varied):
    forms = {form["url"]: questions(form) for form in resources(varied, "Questionnaire")}
    for answers in resources(varied, "QuestionnaireResponse"):
        asked, items = forms[answers["questionnaire"]], answers.get("item", [])
        links = [item["linkId"] for item in items]
        assert links == [link for link in asked if link in links]
        for item in items:
            [answer] = item["answer"]
            options = values_of("valueCoding", asked[item["linkId"]])
            assert item["text"] == asked[item["linkId"]]["text"]
            assert any(answer["valueCoding"].items() <= option.items() for option in options)


def test_no_code_is_borrowed_from_loinc_or_snomed(varied):
    systems = {system for system in values_of("system", varied) if "/clinics/" not in system}
    [ours] = [system for system in systems if re.fullmatch(UUID, system)]
    assert systems - {ours} <= {
        "http://terminology.hl7.org/CodeSystem/data-absent-reason",
        "http://terminology.hl7.org/CodeSystem/observation-category",
        "http://terminology.hl7.org/CodeSystem/v3-ObservationValue",
        "http://unitsofmeasure.org",
        "urn:ietf:bcp:47",
    }


def test_an_empty_clinic_gives_a_bundle_with_no_entry_array(clinic):
    make_episode(clinic=clinic)
    made = bundle(clinic)
    assert Bundle.model_validate(made).type == "collection"
    assert "entry" not in made


def test_the_patient_can_be_matched_to_a_hospital_record(clinic, settings):
    settings.BASE_URL = "https://proms.example.org"
    make_course(clinic)
    [patient] = resources(bundle(clinic), "Patient")
    system = "https://proms.example.org/clinics/north/patient-id"
    assert patient["identifier"] == [{"system": system, "value": "00417"}]
    assert patient["name"] == [{"family": "Müller", "given": ["Erika", "Anna"]}]
    assert (patient["gender"], patient["birthDate"]) == ("female", "1951-03-11")


def test_the_questionnaire_has_translations_and_ordinal_values(clinic):
    make_course(clinic)
    [form] = resources(bundle(clinic), "Questionnaire")
    assert (form["language"], form["version"]) == ("de", "1")
    assert form["description"].startswith("Sample wording")
    kneeling = questions(form)["q7"]
    assert [ordinal(option) for option in kneeling["answerOption"]] == [4, 3, 2, 1, 0]
    best = kneeling["answerOption"][0]["valueCoding"]
    for language, wording in live_wordings("oks").items():
        question = form_text(wording).questions[6]
        texts = {"de": kneeling["text"], **translations(kneeling, "text")}
        assert texts[language] == question.text.replace("*", "")
        answers = {"de": best["display"], **translations(best, "display")}
        assert answers[language] == dict(question.answers)[4]


def test_a_form_in_another_order_keeps_each_translation_with_its_topic(clinic):
    make_response(make_episode(clinic=clinic, joint="shoulder"), language="nl")
    [form] = resources(bundle(clinic, instrument="oss"), "Questionnaire")
    assert list(questions(form))[:5] == ["q1", "q8", "q11", "q12", "q2"]
    english = form_text(live_wordings("oss")["en"]).questions[7].text.replace("*", "")
    assert translations(questions(form)["q8"], "text")["en"] == english


def test_each_response_cites_its_own_wording_and_sample_text_translates_no_licensed_text(clinic):
    episode = make_episode(clinic=clinic)
    make_response(episode, on=date(2026, 1, 1), language="de")
    publish("de", q1="Wie *stark*?", is_sample=False)
    make_response(episode, on=date(2026, 1, 2), language="de")
    made = bundle(clinic)
    sample, licensed = resources(made, "Questionnaire")
    assert values_of("questionnaire", made) == [sample["url"], licensed["url"]]
    assert licensed["meta"]["tag"][0]["code"] == "wording-licensed"
    assert questions(licensed)["q1"]["text"] == "Wie stark?"
    assert translations(questions(licensed)["q1"], "text") == {}


def test_the_observation_has_the_scores_the_site_and_what_was_imputed(clinic):
    make_course(clinic)
    made = bundle(clinic)
    answers, observation = (
        resources(made, kind)[1] for kind in ("QuestionnaireResponse", "Observation")
    )
    points = [ordinal(coding) for coding in values_of("valueCoding", answers)]
    assert points == [3, 2, 4, 3, 3, 3, 3, 3, 3, 4]
    assert observation["derivedFrom"] == [{"reference": f"urn:uuid:{answers['id']}"}]
    assert observation["code"]["text"] == "Oxford Knee Score, total (0–48, higher is better)"
    assert observation["valueQuantity"]["value"] == 37.2
    assert observation["effectiveDateTime"] == "2026-03-12"
    assert observation["bodySite"]["coding"][0]["code"] == "left-knee"
    assert {
        part["code"]["coding"][0]["code"]: part.get("valueString") or part["valueQuantity"]["value"]
        for part in observation["component"]
    } == {
        "oks-pain": 79.17,
        "oks-function": 75,
        "time-point": "12m",
        "days-after-treatment": 367,
    }
    assert observation["method"]["coding"][0]["code"] == "mode-paper"
    assert values_of("text", observation["note"]) == [
        "Sample wording: not the licensed, validated text.",
        "Imputed in the total score, as the mean of its answered items: q1, q7.",
        "Imputed in the pain score, as the mean of its answered items: q1.",
        "Imputed in the function score, as the mean of its answered items: q7.",
        "q3 had answers worth 2 and 3 points ticked; the most severe counts.",
    ]


def test_a_total_of_nought_is_a_value_and_no_total_is_an_absent_one(clinic):
    make_response(make_episode(make_patient(clinic, identifier="A")), 0)
    make_response(make_episode(make_patient(clinic, identifier="B")), TOO_FEW)
    worst, unscored = resources(bundle(clinic), "Observation")
    assert worst["valueQuantity"]["value"] == 0
    assert unscored["dataAbsentReason"] == {
        "coding": [
            {
                "system": "http://terminology.hl7.org/CodeSystem/data-absent-reason",
                "code": "unknown",
                "display": "Unknown",
            }
        ],
        "text": "3 of 12 questions unanswered; the limit is 2",
    }


def test_a_second_export_repeats_the_ids(clinic):
    make_course(clinic)
    first = values_of("fullUrl", bundle(clinic))
    make_response(make_episode(make_patient(clinic, identifier="0")))
    assert values_of("fullUrl", bundle(clinic))[-len(first) :] == first
