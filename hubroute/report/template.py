"""The standard workbook, filled in with a small carrier. All but its towns and roads is made up."""

from pathlib import Path

import numpy as np
import pandas as pd

from hubroute import datasets
from hubroute.io.files import replacing
from hubroute.io.settings import SHEET
from hubroute.io.sheets import write_sheets
from hubroute.io.standard import SHEETS

# By town, about how many parcels it sends in a night.
_TOWNS = {
    "İstanbul": 2400, "Ankara": 1500, "İzmir": 1200, "Bursa": 800, "Kocaeli": 550, "Konya": 500,
    "Antalya": 600, "Manisa": 300, "Balıkesir": 260, "Aydın": 240, "Denizli": 230, "Sakarya": 220,
    "Eskişehir": 210, "Afyonkarahisar": 140, "Kütahya": 110, "Isparta": 90, "Uşak": 70, "Bolu": 60,
}  # fmt: skip
# By site: the town that it lies near, its status, rent and capacity.
_SITES = {
    "Gebze depot": ("Kocaeli", "open", 1400, 6500),
    "Kazan depot": ("Ankara", "consider", 900, 4000),
    "Torbalı depot": ("İzmir", "consider", 850, 4000),
    "Burdur depot": ("Isparta", "consider", 600, 3000),
    "Nilüfer depot": ("Bursa", "consider", 700, 3000),
    "Dinar plot": ("Afyonkarahisar", "consider", 450, 5000),
    "Salihli plot": ("Uşak", "closed", 400, 4000),
}
_FLEET = [
    ("Van", "yes", "no", 250, 70, 19, 0.22),
    ("Rigid", "yes", "yes", 900, 120, 22, 0.42),
    ("Artic", "no", "yes", 2600, 190, 25, 0.72),
]
_TODAY = {
    "Gebze depot": [["İstanbul"], ["Bolu", "Sakarya", "Kocaeli"]],
    "Kazan depot": [["Ankara"], ["Konya"], ["Eskişehir"]],
    "Torbalı depot": [["İzmir"], ["Aydın"], ["Uşak", "Manisa"]],
    "Burdur depot": [["Antalya"], ["Denizli"], ["Afyonkarahisar", "Isparta"]],
    "Nilüfer depot": [["Bursa"], ["Balıkesir"], ["Kütahya"]],
}
_LANES = [("Burdur depot", "Nilüfer depot", "Gebze depot")]
_SETTINGS = [
    ("minimize", "cost", "What to make as small as it can be: cost, time or late."),
    ("hubs", "any", "How many hubs to open: any, a count, or a range such as 4-6."),
    ("vehicles", "any", "How many vans each hub may run: any, or a count."),
    ("split-loads", "yes", "Whether a big town fills whole vans, and the rest rides a route."),
    ("transfers", "yes", "Whether parcels may change trucks at a third hub."),
    ("max-route-time", "4:30", "The most that a van may collect for, and deliver for, in h:mm."),
    ("truck-break", "4:30,0:45", "A truck's driving before each break, and the break."),
    ("start", "19:00", "When collection starts."),
    ("due", "day 2 09:00", "When deliveries should be done."),
    ("min-on-time", "55%", "The least share of parcels that is on time."),
    ("max-moves", None, "The most towns that may leave their depot of today."),
    ("volume", None, "Such as 1:46,1.4:6, for 46 usual weeks and 6 with 1.4 times the parcels."),
    ("currency", "EUR", "What the prices are in."),
    ("time-limit", 10, "Seconds to search for. Give a whole country 60 or more."),
]
_SETTINGS_HELP = {
    "Setting": "Any flag of hubroute, without the dashes in front. Add a row for each.",
    "Value": "As it would be typed after the flag. A blank sets nothing.",
    "Help": "This column is not read.",
}
_KM_TO_A_SITE = 15
_KM_A_MINUTE = 1.5  # That of the built-in network.
_VAN_SPEED, _TRUCK_SPEED = 85, 72


def write_template(path: Path) -> None:
    """Each heading has its help as a note."""
    network = datasets.load("turkey81")
    assert network.coordinates is not None
    places = network.coordinates.round(2)
    near = [site[0] for site in _SITES.values()]
    rows = {
        "Towns": [(town, *places.loc[town], 15 + 15 * (x > 1000)) for town, x in _TOWNS.items()],
        "Sites": [
            (name, *(places.loc[town] + [0.08, 0.12]).round(2), *facts, 0.15, 60)
            for name, (town, *facts) in _SITES.items()
        ],
        "Roads": _roads(network.times[0].to_pandas(), [*_TOWNS, *near]),
        "Flows": _flows(),
        "Fleet": _FLEET,
        "Today": _today(),
        "Today lanes": _LANES,
    }
    sheets = {name: _frame(rows[name], SHEETS[name].columns) for name in SHEETS}
    sheets[SHEET] = _frame(_SETTINGS, _SETTINGS_HELP)
    notes = {name: [x.help for x in sheet.columns.values()] for name, sheet in SHEETS.items()}
    notes[SHEET] = list(_SETTINGS_HELP.values())
    notes["Towns"][0] += f" The example's places and roads: {' '.join(network.notes)}"
    with replacing(path) as draft:
        write_sheets(sheets, draft, notes=notes)


def _frame(rows: list, headings: dict) -> pd.DataFrame:
    """A sheet whose cells keep their types."""
    return pd.DataFrame(rows, columns=list(headings), dtype=object)


def _roads(minutes: pd.DataFrame, towns: list[str]) -> list[tuple]:
    """Each pair once. `towns` has for each place the town that it lies at."""
    names = [*_TOWNS, *_SITES]
    aside = _KM_TO_A_SITE * (np.arange(len(names)) >= len(_TOWNS))
    km = (_KM_A_MINUTE * minutes.loc[towns, towns].to_numpy() + aside + aside[:, None]).round()
    by_van, by_truck = ((60 * km / speed).round() for speed in (_VAN_SPEED, _TRUCK_SPEED))
    pairs = zip(*np.triu_indices(len(names), 1), strict=True)
    return [(names[i], names[j], by_van[i, j], by_truck[i, j], km[i, j]) for i, j in pairs]


def _flows() -> list[tuple]:
    """Big towns receive more."""
    total = sum(_TOWNS.values())
    return [(a, b, round(_TOWNS[a] * _TOWNS[b] / total) or 1) for a in _TOWNS for b in _TOWNS]


def _today() -> list[tuple]:
    """A row for each stop."""
    rows = []
    for depot, routes in _TODAY.items():
        for number, route in enumerate(routes, 1):
            name = f"{depot.split()[0]} {number}"
            van = "Van" if sum(_TOWNS[town] for town in route) < 245 else "Rigid"
            rows += [(depot, name, stop, town, van) for stop, town in enumerate(route, 1)]
    return rows
