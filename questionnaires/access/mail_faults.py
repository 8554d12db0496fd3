"""Why a message did not go, whose fault that is, and what to do about it."""

import re
from enum import StrEnum

from questionnaires.phrases import InputError, gettext_noop


class Fault(StrEnum):
    NO_SERVER = "no_server"
    CONNECTION = "connection"
    CERTIFICATE = "certificate"
    ENCRYPTION = "encryption"
    LOGIN = "login"
    SENDER = "sender"
    BUSY = "busy"
    POLICY = "policy"
    INTERRUPTED = "interrupted"
    UNCONFIRMED = "unconfirmed"
    MESSAGE = "message"
    ADDRESS = "address"
    MAILBOX = "mailbox"
    # Only a text meets these.
    CLOCK = "clock"
    DAILY_LIMIT = "daily_limit"
    BAD_NUMBER = "bad_number"
    NOT_MOBILE = "not_mobile"
    OPTED_OUT = "opted_out"


OF_ONE_NUMBER = (Fault.BAD_NUMBER, Fault.NOT_MOBILE, Fault.OPTED_OUT)
OF_ONE_ADDRESS = (Fault.ADDRESS, Fault.MAILBOX, *OF_ONE_NUMBER)
"""These say nothing about the site's mail or texts."""

CAUSE_AND_FIX = {
    Fault.NO_SERVER: gettext_noop(
        "No mail server is set. Set EMAIL_URL, such as "
        "smtp+tls://user:password@mail.example.org:587"
    ),
    Fault.CONNECTION: gettext_noop(
        "Cannot connect to the mail server (%(reason)s). Check that it is running, and its name "
        "and port in EMAIL_URL."
    ),
    Fault.CERTIFICATE: gettext_noop(
        "The mail server’s certificate is not trusted (%(reason)s). Check its name in EMAIL_URL. "
        "For a private certificate authority, set SSL_CERT_FILE to that authority’s certificate."
    ),
    Fault.ENCRYPTION: gettext_noop(
        "The connection to the mail server could not be encrypted (%(reason)s), so nothing was "
        "sent. In EMAIL_URL, port 587 usually takes smtp+tls:// and port 465 smtp+ssl://."
    ),
    Fault.LOGIN: gettext_noop(
        "The mail server did not accept the sign-in (%(reason)s). Check the user name and "
        "password in EMAIL_URL, and that this account may send by SMTP."
    ),
    Fault.SENDER: gettext_noop(
        "The mail server refused the sender (%(reason)s). Set OXFORD_PROMS_FROM_EMAIL to an "
        "address that this site may send from."
    ),
    Fault.BUSY: gettext_noop(
        "The mail server is busy or limits how much may be sent (%(reason)s). If this lasts, ask "
        "its administrator for a higher limit."
    ),
    Fault.POLICY: gettext_noop(
        "The mail server does not pass on this site’s mail (%(reason)s). Ask its administrator to "
        "let this site send to outside addresses."
    ),
    Fault.INTERRUPTED: gettext_noop(
        "The mail server stopped answering (%(reason)s). If this lasts, tell its administrator."
    ),
    Fault.UNCONFIRMED: gettext_noop(
        "The mail server did not confirm the message (%(reason)s), which may or may not arrive. "
        "If this lasts, tell its administrator."
    ),
    Fault.MESSAGE: gettext_noop(
        "The mail server refused the message (%(reason)s). Ask its administrator why."
    ),
    Fault.ADDRESS: gettext_noop(
        "The mail server refused the address (%(reason)s). Check its spelling."
    ),
    Fault.MAILBOX: gettext_noop(
        "The address takes no mail at the moment (%(reason)s). If this lasts, check its spelling."
    ),
}


class MailError(InputError):
    """Its text is safe to print: a server's own words are left out, as they quote addresses."""

    explanations = CAUSE_AND_FIX

    def __init__(self, fault: Fault, reason: str = "") -> None:
        self.fault, self.reason = fault, reason
        super().__init__(self.explanations[fault], reason=reason)


class Stage(StrEnum):
    """What the server's reply was to."""

    GREETING = "greeting"
    SENDER = "sender"
    RECIPIENT = "recipient"
    DATA = "data"
    MESSAGE = "message"


# The subject and detail of RFC 3463's enhanced codes, with Microsoft's and Google's additions.
BY_ENHANCED_CODE = {
    Fault.ADDRESS: r"1\.([1-46]|10)|2\.[12]",
    Fault.SENDER: r"1\.[78]|2\.252|7\.(27|60)",
    Fault.LOGIN: r"7\.(8|9|57|139)",
    Fault.BUSY: r"3\.[12]|4\.5|5\.3|7\.28|1\.90",
}
# Many servers give no enhanced code, or one as vague as 5.0.0 or 5.7.1.
BY_WORDS = {
    Fault.ENCRYPTION: r"starttls",
    Fault.BUSY: r"\brate\b|too (many|much|fast)|throttl|(sending|submission|daily) ?(quota|limit)",
    Fault.POLICY: r"relay|rcpthosts|client host|helo",
    Fault.LOGIN: r"authenticat|\bauth\b",
    Fault.SENDER: r"sender|send ?as|from address|not verified",
}


def refusal(stage: Stage, code: int, reply: bytes | str) -> MailError:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    enhanced = re.match(r"[45]\.(\d{1,3}\.\d{1,3})\b", text)
    words = re.sub(r"\S*@\S*", "", text).lower()
    fault = _fault(stage, code, enhanced[1] if enhanced else "", words)
    return MailError(fault, f"SMTP code {code} {enhanced[0] if enhanced else ''}".strip())


def _fault(stage: Stage, code: int, enhanced: str, words: str) -> Fault:
    if code == 421:
        return Fault.BUSY
    if stage == Stage.GREETING:
        return Fault.CONNECTION
    named = [fault for fault, codes in BY_ENHANCED_CODE.items() if re.fullmatch(codes, enhanced)]
    named += [fault for fault, pattern in BY_WORDS.items() if re.search(pattern, words)]
    if named and named[0] != Fault.ADDRESS:
        return named[0]
    if code == 530:
        return Fault.LOGIN
    is_policy = enhanced.startswith("7.")
    if code < 500:
        is_mailbox = named or (stage == Stage.RECIPIENT and enhanced[:2] not in ("3.", "7."))
        return Fault.MAILBOX if is_mailbox and stage != Stage.SENDER else Fault.BUSY
    if stage == Stage.SENDER:
        return Fault.POLICY if is_policy else Fault.SENDER
    if named:
        return Fault.ADDRESS
    if stage == Stage.MESSAGE:
        # A filter's verdict on one message comes as 5.7.0 or 5.7.1; the others are on the site.
        return Fault.POLICY if is_policy and enhanced not in ("7.0", "7.1") else Fault.MESSAGE
    is_policy = is_policy or bool(re.search(r"policy|block|blacklist|spam", words))
    is_address = stage == Stage.RECIPIENT and code in (501, 550, 551, 552, 553, 556)
    return Fault.ADDRESS if is_address and not is_policy else Fault.POLICY
