"""What a text message costs: networks charge by the segment (3GPP TS 23.038 and 23.040)."""

GSM = (
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
    "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
)
GSM_TWO_PLACES = "\f^{}\\[~]|€"
_PLAIN = str.maketrans("‘’‚“”„–—\u00a0", "'''\"\"\"-- ") | {ord("…"): "..."}


def plain_punctuation(text: str) -> str:
    """One curly apostrophe would more than halve what fits a segment."""
    return text.translate(_PLAIN)


def outside_gsm(text: str) -> list[str]:
    """With any of these characters, the whole message goes in UCS-2."""
    return [each for each in dict.fromkeys(text) if each not in GSM + GSM_TWO_PLACES]


def count_segments(text: str) -> int:
    if outside_gsm(text):
        alone, joined, sizes = 70, 67, [1 + (ord(each) > 0xFFFF) for each in text]
    else:
        alone, joined, sizes = 160, 153, [1 + (each in GSM_TWO_PLACES) for each in text]
    if sum(sizes) <= alone:
        return 1
    count, used = 1, 0
    for size in sizes:  # No character is split between two segments.
        count, used = (count + 1, size) if used + size > joined else (count, used + size)
    return count
