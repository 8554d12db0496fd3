"""Why a text did not go, and what to do about it."""

from questionnaires.access.mail_faults import Fault, MailError
from questionnaires.phrases import gettext_noop

CAUSE_AND_FIX = {
    Fault.NO_SERVER: gettext_noop(
        "No text gateway is set. Set SMS_URL, such as twilio://SID:TOKEN@?from=NAME"
    ),
    Fault.CONNECTION: gettext_noop(
        "Cannot reach the text gateway (%(reason)s). Check that this machine may connect to it, "
        "and OXFORD_PROMS_SMS_ENDPOINT if that is set."
    ),
    Fault.CERTIFICATE: gettext_noop(
        "The text gateway’s certificate is not trusted (%(reason)s). For a private certificate "
        "authority, set SSL_CERT_FILE to that authority’s certificate."
    ),
    Fault.LOGIN: gettext_noop(
        "The text gateway did not accept the sign-in (%(reason)s). Check the account and its key "
        "or token in SMS_URL."
    ),
    Fault.CLOCK: gettext_noop(
        "The text gateway says that this machine’s clock is wrong (%(reason)s). Set it to within "
        "30 seconds."
    ),
    Fault.SENDER: gettext_noop(
        "The text gateway refused the sender or the template (%(reason)s). Check them in SMS_URL. "
        "A template for GOV.UK Notify must hold ((message)) and no other placeholder."
    ),
    Fault.BUSY: gettext_noop(
        "The text gateway’s rate limit was reached (%(reason)s). The other texts go later."
    ),
    Fault.DAILY_LIMIT: gettext_noop(
        "The text gateway’s daily limit was reached (%(reason)s). The other texts go once it "
        "allows more. If this recurs, ask the gateway for a higher limit."
    ),
    Fault.POLICY: gettext_noop(
        "The text gateway does not pass on this site’s texts (%(reason)s). Check that the account "
        "is active and no longer on trial."
    ),
    Fault.INTERRUPTED: gettext_noop(
        "The text gateway is out of order (%(reason)s). If this lasts, ask its support."
    ),
    Fault.UNCONFIRMED: gettext_noop(
        "The text gateway did not confirm the text (%(reason)s), which may or may not arrive. "
        "If this lasts, ask its support."
    ),
    Fault.MESSAGE: gettext_noop(
        "The text gateway refused this text (%(reason)s). Check that the account and its sender "
        "may send to the number’s country, and that the text is not too long."
    ),
    Fault.BAD_NUMBER: gettext_noop(
        "The text gateway says that the number is not valid (%(reason)s). It gets no more texts. "
        "Correct the patient’s mobile number."
    ),
    Fault.NOT_MOBILE: gettext_noop(
        "The text gateway says that the number is not a mobile (%(reason)s). It gets no more "
        "texts. Enter it as the patient’s landline."
    ),
    Fault.OPTED_OUT: gettext_noop(
        "The patient has opted out of texts (%(reason)s), and gets no more of them."
    ),
}


class TextError(MailError):
    """The gateway's own words are left out, as they quote numbers."""

    explanations = CAUSE_AND_FIX
    retry_after = 0.0
    """The seconds for which the gateway wants no more requests."""
