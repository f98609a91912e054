"""One workbook for the seven towns of `tests.io.towns`."""

import numpy as np
import pandas as pd

from tests.io.towns import KM, NAMES, PLACES

TODAY = [
    ("Marlow", "M1", 1, "Newton"), (None, None, 2, "stroud"), ("Marlow", "M2", 1, "Quarry"),
    ("Pinner", "P1", 2, "Oakham"), ("Pinner", "P1", 1, "Redcar"),
]  # fmt: skip
FLOWS = np.random.default_rng(0).integers(0, 30, (7, 7))
SOLVE = "solve book.xlsx --speed 70 --hubs 2 --vehicles 2 --stop-time 0:10 --sort-time 0:30"


def write_book():
    towns = PLACES.assign(Sends=50, Rent=[900, 700, None, 600, None, None, 800])
    with pd.ExcelWriter("book.xlsx") as book:
        towns.to_excel(book, sheet_name="Towns", index_label="Town")
        pd.DataFrame(KM, NAMES, NAMES).to_excel(book, sheet_name="Road km")
        pd.DataFrame(FLOWS, NAMES, NAMES).to_excel(book, sheet_name="Parcels")
        today = pd.DataFrame(TODAY, columns=["Depot", "Route", "Stop no", "Town"])
        today.to_excel(book, sheet_name="Today", index=False)
