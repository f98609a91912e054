"""TSPLIB (Reinelt, 1995), and CVRPLIB, which extends it.

vrplib reads two of the nine layouts and does not round; tsplib95 is no longer kept up.
"""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from hubroute.core.errors import InputError
from hubroute.core.util.machine import require_network_fits
from hubroute.io.notes import Doubt
from hubroute.io.shape import Table, numbered

_KEYWORD = re.compile(r"\n[ \t]*([A-Z][A-Z_0-9]+)[ \t]*:?[ \t]*")
# Whether the values fill the upper triangle row by row, and whether with the diagonal. The
# matrix is symmetric, so a column of one triangle is a row of the other.
_TRIANGLES = {
    f"{half}_{'DIAG_' * diagonal}{order}": ((half == "UPPER") == (order == "ROW"), diagonal)
    for half in ("UPPER", "LOWER")
    for order in ("ROW", "COL")
    for diagonal in (False, True)
}
_COLUMNS = {"DEMAND_SECTION": "demand", "SERVICE_TIME_SECTION": "service_time"}
_FACTS = ("CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME", "DEPOT_SECTION")
_READ = [
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "EOF",
    "DEMAND_DIMENSION",
    "NODE_COORD_TYPE",
    "NODE_COORD_SECTION",
    "DISPLAY_DATA_TYPE",
    "DISPLAY_DATA_SECTION",
    "EDGE_DATA_FORMAT",
    "EDGE_DATA_SECTION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_WEIGHT_SECTION",
]
_MUCH_ROUNDING = 0.1


def _nearest(values: np.ndarray) -> np.ndarray:
    return np.floor(values + 0.5)


def _apart(points: np.ndarray, metric: str = "euclidean") -> np.ndarray:
    from scipy.spatial.distance import cdist

    return cdist(points, points, metric)


def _degrees(points: np.ndarray) -> np.ndarray:
    """From DDD.MM."""
    return np.trunc(points) + 5 * (points - np.trunc(points)) / 3


def _geographical(points: np.ndarray) -> np.ndarray:
    lat, lon = (3.141592 * _degrees(points) / 180).T
    q1, q2, q3 = np.cos(lon[:, None] - lon), np.cos(lat[:, None] - lat), np.cos(lat[:, None] + lat)
    return np.floor(6378.388 * np.arccos((((1 + q1) * q2 - (1 - q1) * q3) / 2).clip(-1, 1)) + 1)


_DISTANCES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "EUC": lambda points: _nearest(_apart(points)),
    "MAN": lambda points: _nearest(_apart(points, "cityblock")),
    "MAX": lambda points: _nearest(_apart(points, "chebyshev")),
    "CEIL": lambda points: np.ceil(_apart(points)),
    "FLOOR": lambda points: np.floor(_apart(points)),
    "EXACT": _apart,
    "ATT": lambda points: np.ceil(np.sqrt(_apart(points, "sqeuclidean") / 10)),
    "GEO": _geographical,
}


def is_tsplib(text: str) -> bool:
    head = text[:5000]
    return all(
        re.search(rf"(?m)^[ \t]*{key}[ \t]*:", head) for key in ("DIMENSION", "EDGE_WEIGHT_TYPE")
    )


def read_tsplib(text: str, notes: list[str]) -> Table:
    # A pattern that starts with a newline is found far faster than one that starts with ^.
    _, *parts = _KEYWORD.split(re.sub(r"\n[ \t]*#.*", "", f"\n{text}"))
    fields = {key: body.strip() for key, body in zip(parts[::2], parts[1::2], strict=True)}
    if not re.fullmatch(r"0*[1-9]\d{0,17}", size := fields["DIMENSION"]):
        raise InputError(f"its DIMENSION is {size[:40]!r}. Give a whole number, 1 or more.")
    require_network_fits(count := int(size))
    kind = fields["EDGE_WEIGHT_TYPE"].upper()
    shown = next(
        (key for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if key in fields), None
    )
    points = (
        None if shown is None else _by_node(fields, shown, count, 3 if kind.endswith("3D") else 2)
    )
    if kind == "EXPLICIT":
        values = _explicit(fields, count)
    elif (distance := _DISTANCES.get(re.sub("_[23]D$", "", kind))) is None:
        raise InputError(
            f"its EDGE_WEIGHT_TYPE {kind[:40]!r} is not one that hubroute reads. "
            "Use EXPLICIT, EUC_2D, CEIL_2D, MAN_2D, MAX_2D, ATT or GEO."
        )
    elif points is None or shown != "NODE_COORD_SECTION":
        raise InputError(f"{kind} needs a NODE_COORD_SECTION. Add it.")
    else:
        values = distance(points)
        notes.append(
            f"Legs are {kind} distances, "
            f"{'unrounded' if 'EXACT' in kind else 'rounded as TSPLIB says'}."
        )
        if _lost_to_rounding(values, points) > _MUCH_ROUNDING and "EXACT" not in kind:
            doubt = f"Rounding to whole numbers, as {kind} asks, leaves little of its legs."
            notes.append(Doubt(f"{doubt} Scale the coordinates up, or use EXACT_2D."))
    if "EDGE_DATA_SECTION" in fields:
        values = np.where(_listed_edges(fields, count), values, np.inf)
        notes.append("Only the edges in its EDGE_DATA_SECTION are links.")
    np.fill_diagonal(values, 0)
    nodes, coordinates, columns = numbered(count), None, {}
    if points is not None:
        is_on_earth = kind == "GEO" and np.abs(points[:, 0]).max() <= 90
        places, axes = (
            (_degrees(points), ["lat", "lon"]) if is_on_earth else (points[:, :2], ["x", "y"])
        )
        coordinates = pd.DataFrame(places, nodes, axes)
    if (loads := fields.get("DEMAND_DIMENSION", "1")) != "1":
        raise InputError(
            f"its DEMAND_DIMENSION is {loads[:20]}, but a vehicle here has one kind of load. "
            "Keep the one that fills the vehicles first."
        )
    for section, name in _COLUMNS.items():
        if section in fields:
            columns[name] = _by_node(fields, section, count, 1)[:, 0]
            notes.append(f"Its {section} is the column {name!r}.")
    _note_unused(fields, notes)
    unit = "km" if kind == "GEO" else ""
    return Table(
        "TSPLIB",
        values[None],
        nodes,
        unit,
        coordinates=coordinates,
        columns=columns or None,
        is_abstract=True,
    )


def _lost_to_rounding(values: np.ndarray, points: np.ndarray) -> float:
    """About the share of a usual leg."""
    is_spread = len(points) > 3 and np.ptp(points, axis=0).any()
    return min(0.25 / max(float(np.median(values)), 0.25), 1) if is_spread else 0


def _listed_edges(fields: dict[str, str], count: int) -> np.ndarray:
    words = fields["EDGE_DATA_SECTION"].split()
    numbers = _numbers(fields, "EDGE_DATA_SECTION", len(words)).astype(np.int64)
    if fields.get("EDGE_DATA_FORMAT", "").upper() == "ADJ_LIST":
        lists = [x[x != -1] for x in np.split(numbers, np.flatnonzero(numbers == -1))]
        numbers = np.array([end for x in lists for other in x[1:] for end in (x[0], other)], int)
    numbers = numbers[numbers != -1]
    if len(numbers) % 2 or ((numbers < 1) | (numbers > count)).any():
        raise InputError(f"its EDGE_DATA_SECTION must list pairs of nodes from 1 to {count}.")
    is_listed = np.zeros((count, count), bool)
    is_listed[numbers[0::2] - 1, numbers[1::2] - 1] = True
    return is_listed | is_listed.T


def _note_unused(fields: dict[str, str], notes: list[str]) -> None:
    stated = [
        f"{key.removesuffix('_SECTION').lower()} {' and '.join(x for x in words[:9] if x != '-1')}"
        for key in _FACTS
        if (words := fields.get(key, "").split())
    ]
    if stated:
        notes.append(f"It also states {', '.join(stated)}. Each counts only if a flag repeats it.")
    if unused := [key for key in fields if key not in {*_READ, *_FACTS, *_COLUMNS}]:
        has_rules = any(key.endswith("_SECTION") for key in unused)
        notes.append((Doubt if has_rules else str)(f"Not used: {', '.join(unused)}."))


def _numbers(fields: dict[str, str], section: str, count: int) -> np.ndarray:
    words = fields.get(section, "").split()
    if len(words) != count:
        raise InputError(
            f"its {section} has {len(words):,} numbers, where its DIMENSION needs {count:,}. "
            "Correct one of them."
        )
    try:
        numbers = np.fromiter(map(float, words), float, count)
    except ValueError as error:
        raise InputError(f"its {section} must hold only numbers: {str(error)[:80]}.") from None
    if not (np.abs(numbers) < 1e100).all():
        raise InputError(f"its {section} has a number that is missing or too large. Correct it.")
    return numbers


def _by_node(fields: dict[str, str], section: str, count: int, width: int) -> np.ndarray:
    rows = _numbers(fields, section, count * (width + 1)).reshape(count, -1)
    rows = rows[rows[:, 0].argsort()]
    if not np.array_equal(rows[:, 0] - (rows[0, 0] != 0), np.arange(count)):
        raise InputError(f"its {section} must number the nodes from 1 to {count}, once each.")
    return rows[:, 1:]


def _explicit(fields: dict[str, str], count: int) -> np.ndarray:
    layout = fields.get("EDGE_WEIGHT_FORMAT", "").upper()
    if layout == "FULL_MATRIX":
        return _numbers(fields, "EDGE_WEIGHT_SECTION", count**2).reshape(count, count)
    if layout not in _TRIANGLES:
        raise InputError(
            f"its EDGE_WEIGHT_FORMAT is {layout[:40]!r}. Use FULL_MATRIX, or one such as LOWER_ROW."
        )
    is_upper, has_diagonal = _TRIANGLES[layout]
    given = _numbers(fields, "EDGE_WEIGHT_SECTION", count * (count - 1) // 2 + count * has_diagonal)
    lower, values = np.tri(count, k=has_diagonal - 1, dtype=bool), np.zeros((count, count))
    values[lower.T if is_upper else lower] = given
    return values + values.T
