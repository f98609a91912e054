"""The land under a network, in Lambert's equal-area projection about the network's own centre."""

from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

CREDIT = "Coasts and borders: Natural Earth (public domain)."
SEA, LAND, BORDER = "#E3EEF5", "#FBFAF6", "#B9C0C7"


@cache
def _rings() -> list[np.ndarray]:
    """Of longitude and latitude. scripts/make_outlines.py writes the file."""
    with (files("hubroute.report") / "outlines.npz").open("rb") as stream, np.load(stream) as saved:
        points = saved["steps"].cumsum(axis=1).T / saved["steps_a_degree"]
        return np.split(points, saved["sizes"].cumsum()[:-1])


def _on_sphere(degrees: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


class Globe:
    """Its plane is that of `layout.positions`: the nodes lie between (0, 0) and (1, 1)."""

    def __init__(self, places: pd.DataFrame) -> None:
        points = _on_sphere(places[["lon", "lat"]].to_numpy())
        x, y, z = points.mean(axis=0)
        lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        self._axes = _on_sphere(np.array([(lon + 90, 0), (lon, lat + 90), (lon, lat)]))
        flat = self._project(points)
        self._corner = flat.min(axis=0)
        self._size = float((flat - self._corner).max()) or 0.01
        self.positions = (flat - self._corner) / self._size

    def _project(self, points: np.ndarray) -> np.ndarray:
        turned = points @ self._axes.T
        return turned[:, :2] * np.sqrt(2 / np.maximum(1 + turned[:, 2:], 1e-9))

    def land(self, low: np.ndarray, high: np.ndarray) -> list[np.ndarray]:
        """The countries that show between two corners, pressed flat against the edges beyond."""
        shown = []
        for ring in _rings():
            flat = self._project(_on_sphere(ring))
            points = (flat - self._corner) / self._size
            # Around the far side of the globe, a ring is turned inside out.
            is_near = np.hypot(*flat.T).min() < 1.8 and np.ptp(flat, axis=0).min() < 3.4
            if is_near and (points.min(axis=0) < high).all() and (points.max(axis=0) > low).all():
                points = points.clip(low, high)
                stays = (points == np.roll(points, 1, 0)) & (points == np.roll(points, -1, 0))
                is_needed = ~(stays & ((points == low) | (points == high))).any(axis=1)
                is_needed |= ((points == low) | (points == high)).all(axis=1) & (
                    points != np.roll(points, 1, 0)
                ).any(axis=1)
                if len(points := points[is_needed]) > 2:
                    shown.append(points)
        return shown


def globe_of(places: pd.DataFrame | None) -> Globe | None:
    return Globe(places) if places is not None and "lat" in places else None
