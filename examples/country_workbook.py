"""Write turkey.xlsx, the workbook of the tutorial. Its parcels, rents and routes are made up."""

import numpy as np
import pandas as pd

import hubroute as hr

DEPOTS = ["Ankara", "İstanbul", "İzmir", "Adana", "Erzurum", "Samsun"]

turkey, rng = hr.datasets.load("turkey81"), np.random.default_rng(0)
km = (1.5 * turkey.times[0].to_pandas()).round().rename_axis(index="km", columns=None)
towns = turkey.coordinates.round(2).rename_axis("Town")
towns["Parcels"], towns["Rent"] = rng.integers(20, 200, 81), 10 * rng.integers(30, 90, 81)
towns.loc[DEPOTS[:3], "Parcels"] = 600, 1500, 400

# Today each town goes to its nearest depot, and a van takes up to four that lie in one direction.
rows = []
for depot, served in towns.drop(DEPOTS).groupby(km[DEPOTS].idxmin(axis=1)):
    north, east = (served[axis] - towns.at[depot, axis] for axis in ("lat", "lon"))
    around = np.arctan2(north, east).sort_values().index
    for van, start in enumerate(range(0, len(around), 4), 1):
        stops = km.loc[around[start : start + 4], depot].sort_values(ascending=False).index
        rows += [(depot, f"{depot} {van}", number, town) for number, town in enumerate(stops, 1)]
today = pd.DataFrame(rows, columns=["Depot", "Route", "Stop no", "Town"])

with pd.ExcelWriter("turkey.xlsx") as book:
    towns.to_excel(book, sheet_name="Towns")
    km.to_excel(book, sheet_name="Roads")
    today.to_excel(book, sheet_name="Today", index=False)
assert len(hr.read_network("turkey.xlsx", speed=80).nodes) == len(today) + len(DEPOTS)
print("Wrote turkey.xlsx")
