"""The one reader of durations: as "4:30", in words such as "1 hour 11 mins", or in ISO 8601."""

import re
from datetime import timedelta

_MOST_MINUTES = 1e9
_AMOUNT = r"\d{1,12}(?:[.,]\d{1,12})?"
_NAMES = ("d|days?", "h|hrs?|hours?", "m|mins?|minutes?", "s|secs?|seconds?")
_SECONDS = (86400, 3600, 60, 1)
_WORDS = re.compile(
    "".join(rf"(?:({_AMOUNT}) ?(?:{names})\.?,? ?(?:and )?)?" for names in _NAMES), re.IGNORECASE
)
_ISO = re.compile(
    rf"P(?:({_AMOUNT})D)?(?:T(?:({_AMOUNT})H)?(?:({_AMOUNT})M)?(?:({_AMOUNT})S)?)?", re.IGNORECASE
)
_CLOCK = re.compile(r"()(\d{1,18}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_DAYS_AND_CLOCK = re.compile(
    r"(\d{1,6}) days?,? (\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?", re.IGNORECASE
)
_HOURS_AND_MINUTES = re.compile(r"()(\d{1,6}) ?h ?([0-5]\d)()", re.IGNORECASE)
# By themselves, these are as likely to be labels.
_LABEL = re.compile(r"\d+[dDM]|P\d+D")


def minutes_in(text: str) -> float | None:
    """None if it is no duration. A bare number is none, since it has no unit."""
    if len(text) > 60 or _LABEL.fullmatch(text):
        return None
    for pattern in (_CLOCK, _WORDS, _ISO, _DAYS_AND_CLOCK, _HOURS_AND_MINUTES):
        if (match := pattern.fullmatch(text)) and any(match.groups()):
            parts = (float((part or "0").replace(",", ".")) for part in match.groups())
            return sum(part * seconds for part, seconds in zip(parts, _SECONDS, strict=True)) / 60
    return None


def number_or_span(text: str) -> float | timedelta | None:
    """What has been typed for a time: a bare number, or a duration. None if it is neither."""
    try:
        return float(text)
    except ValueError:
        minutes = minutes_in(text.strip())
    if minutes is None or minutes > _MOST_MINUTES:
        return None
    return timedelta(minutes=minutes)
