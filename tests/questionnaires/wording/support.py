"""Changing wording as the product does, since published rows cannot be updated."""

from html.parser import HTMLParser

from questionnaires.access.audit import Origin
from questionnaires.models.instrument import spec_of
from questionnaires.wording.drafts import edit_draft, publish_draft, replace_draft
from questionnaires.wording.status import statuses


def status_of(language="de", instrument="oks"):
    return statuses(spec_of(instrument))[language]


def edit(language="de", instrument="oks", **values):
    """Save a draft with some `values` changed, such as q1="…" or q1_4="…"."""
    seen = status_of(language, instrument).content.values
    return edit_draft(
        actor=Origin.COMMAND, instrument=instrument, language=language, seen=seen, values=values
    )


def publish(language="de", instrument="oks", **values):
    """Publish the draft, with any `values` changed, such as is_sample=False. Returns it."""
    if values:
        content = status_of(language, instrument).content.changed(values)
        replace_draft(actor=Origin.COMMAND, language=language, content=content)
    fingerprint = status_of(language, instrument).content.fingerprint
    publish_draft(
        actor=Origin.COMMAND, instrument=instrument, language=language, fingerprint=fingerprint
    )
    return status_of(language, instrument).live


class FormFields(HTMLParser):
    """What a browser would send from the forms in a page's main part."""

    def __init__(self, response):
        super().__init__()
        self.fields, self.inside = {}, None
        self.feed(response.text[response.text.index("<main") : response.text.index("</main>")])

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        is_choice = attributes.get("type") in ("radio", "checkbox")
        if tag == "input" and "name" in attributes and (not is_choice or "checked" in attributes):
            self.fields[attributes["name"]] = attributes.get("value", "on" if is_choice else "")
        elif tag in ("textarea", "select"):
            self.inside = tag, attributes["name"]
        elif tag == "option" and "selected" in attributes:
            self.fields[self.inside[1]] = attributes["value"]

    def handle_data(self, data):
        if self.inside and self.inside[0] == "textarea":
            self.fields[self.inside[1]] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("textarea", "select"):
            self.inside = None


def submit(response, **changes):
    """Send the page's form back to where it came from, with some fields changed."""
    address = response.wsgi_request.get_full_path()
    return response.client.post(address, FormFields(response).fields | changes, follow=True)
