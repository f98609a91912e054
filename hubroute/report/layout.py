"""Where nodes and their names go on a map."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hubroute.core.problem.network import Network
from hubroute.report.globe import globe_of

# Okabe and Ito's colours, which survive colour blindness, then others as unlike them as can be.
COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#7B4FB3", "#B8860B",
    "#3FA7D6", "#8C564B", "#6B8E23", "#C2185B", "#00838F", "#5C6BC0",
)  # fmt: skip
INK, FAINT, HIGHLIGHT = "#22272E", "#9AA3AD", "#FFD84D"
# Labels are the user's text: a pair of dollar signs in them is not mathematics.
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
_LONGEST_NAME = 26
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


class Name(NamedTuple):
    """The centre of a name relative to its node, and the end of a line to it if it is far off."""

    node: int
    text: str
    dx: float
    dy: float
    leader: tuple[float, float] | None


def positions(network: Network) -> np.ndarray:
    """East and north, on one scale, from (0, 0) to at most (1, 1)."""
    places = network.coordinates
    if places is None:
        places = pd.DataFrame(_from_times(network.nominal.values[0]), columns=["x", "y"])
    return as_points(places)


def as_points(places: pd.DataFrame) -> np.ndarray:
    if globe := globe_of(places):
        return globe.positions
    points = places.to_numpy() - places.to_numpy().min(axis=0)
    return points / (points.max() or 1.0)


def _from_times(times: np.ndarray) -> np.ndarray:
    """Classical scaling of the shortest paths, either way."""
    from scipy.linalg import eigh
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    apart, count = np.minimum(times, times.T), len(times)
    if count <= 500 or np.isinf(apart).any():
        apart = shortest_path(csgraph_from_dense(apart, null_value=np.inf), directed=False)
    farthest = apart[np.isfinite(apart)].max()
    if not farthest:
        angle = 2 * np.pi * np.arange(count) / count
        return np.column_stack([np.cos(angle), np.sin(angle)])
    squares = np.minimum(apart / farthest, 1.5) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    spread, axes = eigh(-centred / 2, subset_by_index=[count - 2, count - 1])
    axes *= np.where(axes[0] > 0, -1, 1)
    return (axes * np.sqrt(spread.clip(0)))[:, ::-1]


def shorten(label: object) -> str:
    text = "".join(c if c.isprintable() else " " for c in str(label))
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"


def _width(text: str, is_bold: bool) -> float:
    """In font sizes."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    font = get_font(findfont(FontProperties(weight="bold" if is_bold else "normal")))
    font.set_size(72, 72)
    glyphs = (font.get_char_index(ord(letter)) for letter in text)
    return sum(
        font.load_glyph(glyph).linearHoriAdvance / 65536 / 72 if glyph else 1.15 for glyph in glyphs
    )


def place_names(
    points: np.ndarray,
    texts: list[str],
    sizes: np.ndarray,
    is_hub: np.ndarray,
    legs: np.ndarray,
) -> list[Name]:
    """Put each name where it covers least, hubs first; leave out those that would cover another.

    `points` and the font `sizes` are in one unit. `legs` are the pairs of nodes that lines join.
    """
    along = np.linspace(0.1, 0.9, 12)[:, None, None]
    starts, ends = points[legs.T]
    on_routes = (starts + along * (ends - starts)).reshape(-1, 2)
    radius = sizes * np.where(is_hub, 0.75, 0.4)
    centres, halves = np.zeros((0, 2)), np.zeros((0, 2))
    names = []
    crowding = (np.abs(points[:, None] - points).sum(axis=2) < 8 * sizes).sum(axis=1)
    for node in np.lexsort((-crowding, ~is_hub))[: max(300, is_hub.sum())]:
        half = sizes[node] * np.array([_width(texts[node], is_hub[node]) / 2 + 0.08, 0.62])
        reach = (
            np.where(np.abs(_DIRECTIONS).sum(axis=1, keepdims=True) == 2, 0.6, 1.15) * radius[node]
        )
        offsets = np.concatenate([_DIRECTIONS * (half + k * reach) for k in (1, 4.5, 9)])
        options = points[node] + offsets[:, None]
        on_names = (np.abs(options - centres) < half + halves).all(axis=2).sum(axis=1)
        on_nodes = (np.abs(options - points) < half + radius[:, None] * 0.8).all(axis=2).sum(axis=1)
        on_lines = (np.abs(options - on_routes) < half).all(axis=2).sum(axis=1)
        best = np.argmin(
            1000 * on_names + 20 * on_nodes + on_lines + 5 * (np.arange(len(offsets)) // 8)
        )
        if not on_names[best] and (is_hub[node] or not on_nodes[best] or len(points) <= 150):
            centres, halves = np.vstack([centres, options[best]]), np.vstack([halves, half])
            dx, dy = offsets[best].tolist()
            x, y = (offsets[best] - _DIRECTIONS[best % 8] * half).tolist()
            names.append(Name(int(node), texts[node], dx, dy, (x, y) if best >= 8 else None))
    return names
