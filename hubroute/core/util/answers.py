"""Yes and no, as people and programs write them."""

from hubroute.core.util.labels import fold

_YES = "yes y true t 1 x ✓ ✔ on ja wahr oui vrai si sim tak evet"
_NO = "no n false f 0 - off none nein falsch non faux nao nie hayir"
_ANSWERS = {**dict.fromkeys(_YES.split(), True), **dict.fromkeys([*_NO.split(), ""], False)}


def yes_or_no(cell: object) -> bool | None:
    """None if it is neither. A blank is no, and so is 0 in any form, such as 0.0."""
    word = fold(cell)
    whole, _, decimals = word.replace(",", ".").partition(".")
    if whole in ("0", "1") and not decimals.strip("0"):
        word = whole
    return _ANSWERS.get(word)
