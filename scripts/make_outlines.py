"""Rebuild hubroute/report/outlines.npz from Natural Earth's 1:50m countries. Needs npm."""

import json
import subprocess
import tarfile
import tempfile
from pathlib import Path

import numpy as np

PACKAGE = "world-atlas@2.0.2"
TARGET = Path(__file__).parents[1] / "hubroute/report/outlines.npz"
STEPS_A_DEGREE = 200

with tempfile.TemporaryDirectory() as folder:
    subprocess.run(["npm", "pack", "--silent", PACKAGE], cwd=folder, check=True)
    with tarfile.open(next(Path(folder).glob("*.tgz"))) as archive:
        topology = json.load(archive.extractfile("package/countries-50m.json"))

scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
rings = []
for country in topology["objects"]["countries"]["geometries"]:
    for polygon in [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]:
        # Holes are other countries, which have rings of their own.
        rings.append(np.vstack([(arcs[i] if i >= 0 else arcs[~i][::-1])[1:] for i in polygon[0]]))

points = (np.vstack(rings) * STEPS_A_DEGREE).round().astype(np.int32)
np.savez_compressed(
    TARGET,
    steps=np.diff(points, axis=0, prepend=0).T.astype(np.int32),
    sizes=np.array([len(ring) for ring in rings], np.int32),
    steps_a_degree=STEPS_A_DEGREE,
)
print(f"{TARGET.name}: {len(rings)} rings, {TARGET.stat().st_size:,} bytes")
