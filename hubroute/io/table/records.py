"""JSON, and the tables in it: a list of records, or the features of a GeoJSON file."""

import json
import re
from typing import Any

import numpy as np

from hubroute.core.errors import InputError
from hubroute.core.util.labels import listing
from hubroute.io.table import text
from hubroute.io.table.numbers import Cell

_DEEPEST_JSON = 50


def as_document(data: bytes) -> Any:
    """The JSON in a file, or None if it is some other kind of file."""
    start = data[:400].translate(None, b" \t\r\n\0\xef\xbb\xbf\xff\xfe")
    if not start.startswith((b"{", b"[{", b"[[", b"[]")):
        return None
    source = text.decode(data, None, [])
    # Dropping the digits first is quick, and they are most of a matrix.
    marks = source.encode(errors="replace").translate(None, b"0123456789., ")
    brackets = np.frombuffer(re.sub(rb'"(?:[^"\\]+|\\.)*+"?|[^\[\]{}"]+', b"", marks), np.uint8)
    if np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0) > _DEEPEST_JSON:
        raise InputError(
            f"its JSON is nested beyond the limit of {_DEEPEST_JSON} levels. Is it the right file?"
        )
    try:
        return json.loads(source)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON: {error}. Correct it there.") from None


def unknown_layout() -> InputError:
    return InputError(
        "Not a layout that hubroute knows. Give a list of records with origin, destination and "
        'time; or {"names": [...], "unit": "minutes", "times": [[...], ...]}; or the reply of '
        "OSRM, openrouteservice, Valhalla, GraphHopper or Google; or a plan that hubroute saved."
    )


def note_unused_fields(document: dict[str, Any], used: set[str], notes: list[str]) -> None:
    if unused := [key for key in document if key not in used]:
        notes.append(f"Fields not used: {listing(unused, 30)}.")


def as_rows(document: Any, notes: list[str]) -> list[list[Cell]]:
    """A header, and a row for each record."""
    if isinstance(document, dict):
        lists = [key for key, value in document.items() if _are_records(value)]
        if len(lists) > 1:
            raise InputError(f"it has several tables: {listing(lists)}. Keep one in each file.")
        if not lists:
            raise unknown_layout()
        note_unused_fields(document, {lists[0], "type"}, notes)
        document = document[lists[0]]
    if not _are_records(document):
        raise unknown_layout()
    _require_geometries(document)
    flat = [_flat(_feature(x) if x.get("type") == "Feature" else x) for x in document]
    heading = list(dict.fromkeys(key for record in flat for key in record))
    return [[*heading], *([record.get(key, "") for key in heading] for record in flat)]


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, dict) for x in value)


def _require_geometries(records: list[dict[str, Any]]) -> None:
    """Among features that have a place, one that has none must not be lost."""
    lacking = [number for number, record in enumerate(records) if not record.get("geometry")]
    if 0 < len(lacking) < len(records):
        values = list(_feature(records[lacking[0]]).values())
        raise InputError(
            f"its feature {lacking[0] + 1} ({listing(values, 2)}) has no geometry. Give it a "
            "point, or remove it."
        )


def _feature(feature: dict[str, Any]) -> dict[str, Any]:
    record = {"id": feature["id"]} if "id" in feature else {}
    record |= feature.get("properties") or {}
    geometry = feature.get("geometry") or {}
    if geometry.get("type") != "Point":
        return record
    lon, lat = geometry["coordinates"][:2]
    is_on_earth = abs(lon) <= 360 and abs(lat) <= 90  # Older files may be projected.
    return record | ({"lon": lon, "lat": lat} if is_on_earth else {"x": lon, "y": lat})


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            cells |= _flat(value, f"{prefix}{key}.")
        else:  # As text, so that a long id keeps its digits.
            is_float = isinstance(value, float) and not np.isnan(value)
            cells[prefix + key] = value if is_float else "" if value is None else str(value)
    return cells
