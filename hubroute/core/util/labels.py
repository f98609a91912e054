"""Labels of nodes and scenarios: checking them, finding them and naming them in messages."""

import datetime
import difflib
import unicodedata
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.messages import argument

Label: TypeAlias = Any


def as_index(labels: Iterable[Label], kind: str) -> pd.Index:
    """Unique labels, of the types that saved files can restore."""
    values = [label.item() if isinstance(label, np.generic) else label for label in labels]
    for label in values:
        if not isinstance(label, str | int | float | datetime.date) or pd.isna(label):
            raise InputError(
                f"{label!r} cannot label a {kind}. Use text, numbers or dates, with none missing."
            )
    is_mixed = len({type(label) for label in values}) > 1
    index = pd.Index(values, name=kind, dtype=object if is_mixed else None)
    if index.has_duplicates:
        raise InputError(
            f"The {kind} label {listing(index[index.duplicated()].unique())} is repeated. "
            f"Give each {kind} a label of its own."
        )
    return index


def as_list(labels: Label | Iterable[Label]) -> list[Label]:
    """A lone label counts as a list of one."""
    if isinstance(labels, Iterable) and not isinstance(labels, str):
        return list(labels)
    return [labels]


def locate(index: pd.Index, labels: Iterable[Label], where: str) -> np.ndarray:
    """Positions of `labels` in `index`. `where` names the argument that they came from."""
    known = {label: position for position, label in enumerate(index)}
    positions = []
    faults = list[str]()
    for label in labels:
        try:
            if isinstance(index, pd.DatetimeIndex):
                key = pd.Timestamp(label)
            else:
                key = label
            positions.append(known[key])
        except (KeyError, TypeError, ValueError):
            if len(faults) < 20:
                faults.append(f"there is no {index.name} {label!r}. {suggestion(label, index)}")
    if faults:
        raise InputError(f"{argument(where)}: " + " And ".join(faults))
    return np.array(positions, dtype=np.int64)


def suggestion(label: Label, known: Iterable[Label]) -> str:
    """A sentence that offers the nearest known label, or else lists some."""
    known = list(known)
    folded = {fold(other): other for other in known}
    nearest = difflib.get_close_matches(fold(label), folded, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean {folded[nearest[0]]!r}?"
    return f"Choose from {listing(known)}."


def fold(label: Label) -> str:
    """A label without case, accents or extra spaces, to match spellings of one name."""
    text = str(label)
    if text.isascii():
        return " ".join(text.lower().split())
    letters = unicodedata.normalize("NFKD", str(label).replace("ı", "i"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).casefold().split())


def listing(labels: Iterable[Label], most: int = 8) -> str:
    """The first few labels, quoted, and how many more there are."""
    labels = list(labels)
    shown = ", ".join(repr(label) for label in labels[:most])
    if len(labels) <= most:
        return shown
    return f"{shown} and {len(labels) - most} more"


def counted(count: int, noun: str) -> str:
    """Such as "1 hub" or "2,000 hubs"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}s"


def plain(label: Label) -> str | int | float:
    """A label as JSON can hold it: dates become ISO text."""
    if isinstance(label, datetime.date):
        return label.isoformat().removesuffix("T00:00:00")
    if isinstance(label, np.generic):
        return label.item()
    return label


def to_json(label: Label) -> Any:
    """A label as JSON can hold it with its type."""
    if isinstance(label, datetime.datetime):
        return {"datetime": label.isoformat(), "zone": getattr(label.tzinfo, "key", None)}
    if isinstance(label, datetime.date):
        return {"date": label.isoformat()}
    return label


def from_json(saved: Any) -> Label:
    """The label that `to_json` gave this for."""
    if not isinstance(saved, dict):
        return saved
    if "date" in saved:
        return datetime.date.fromisoformat(saved["date"])
    moment = pd.Timestamp(saved["datetime"])
    if saved["zone"]:
        return moment.tz_convert(saved["zone"])
    return moment


def respell(index: pd.Index, typed: Iterable[Label]) -> list[Label]:
    """The labels that text from a command line or a file stands for; the rest stay as typed."""
    known = {str(plain(label)): label for label in index}
    exact = {plain(label): label for label in index}
    return [
        exact.get(text, known.get(str(text), text)) if isinstance(text, str | int | float) else text
        for text in typed
    ]
