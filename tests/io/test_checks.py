import numpy as np
import pandas as pd
import pytest

import hubroute as hr
from tests.conftest import scattered
from tests.io.towns import KM, NAMES, PLACES, matrix, said


@pytest.fixture
def towns(tmp_path):
    def write(frame=PLACES):
        frame.to_csv(tmp_path / "towns.csv", index_label="name")
        return tmp_path / "towns.csv"

    return write


def test_clean_files_raise_no_doubt_and_each_note_names_its_file_once(read, towns):
    network = read(matrix(), speed=70, nodes=towns(PLACES.assign(rent=5)))
    assert [note.count(".csv") for note in network.notes] == [1, 1, 1]
    assert "towns.csv: Columns not used: 'rent'." in network.notes


def test_zeros_for_no_road_are_warned_of_but_towns_at_one_spot_are_not(read):
    with pytest.warns(hr.HubrouteWarning, match="--no-link 0"):
        read(matrix(np.where(KM > 200, 0, KM)))
    order = [0, 0, 0, 1, 2, 3]
    assert "Zero time on 6 links" in said(read(matrix(KM[order][:, order], list("ABCDEF"))))


def test_a_large_diagonal_is_warned_of_but_a_filler_is_not(read):
    with pytest.warns(hr.HubrouteWarning, match="same places, in the same order"):
        read(matrix(np.roll(KM, 1, axis=1)))
    assert "diagonal is not 0" in said(read(matrix(KM + 9999 * np.eye(7))))


def test_roads_shorter_than_straight_lines_suggest_miles(read, towns):
    with pytest.warns(hr.HubrouteWarning, match="--unit miles"):
        read(matrix(KM / 1.609), speed=70, nodes=towns())
    read(matrix(KM / 1.609), speed=45, unit="miles", nodes=towns())


def test_a_town_with_swapped_coordinates_is_named(read, towns):
    swapped = PLACES.copy()
    swapped.loc["Pinner"] = swapped.loc["Pinner"].to_numpy()[::-1]
    with pytest.warns(hr.HubrouteWarning, match=r"towns.csv: The coordinates of 'Pinner'"):
        read(matrix(), speed=70, nodes=towns(swapped))
    with pytest.warns(hr.HubrouteWarning, match="'Pinner' lies far from the rest"):
        hr.read_network(towns(swapped))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("factor", [0.1, 10])
@pytest.mark.parametrize("is_both_ways", [False, True])
def test_the_one_wrong_cell_is_named(read, seed, factor, is_both_ways):
    times = scattered(30, seed).values[0].round()
    j = int(times[3].argmax())
    times[3, j] *= factor
    times[j, 3] *= factor if is_both_ways else 1
    ends = f"'t3' to 't{j}'" + f"|'t{j}' to 't3'" * is_both_ways
    with pytest.warns(hr.HubrouteWarning, match=rf"in.csv: ({ends}) [^;]*mistyped"):
        read(matrix(times, [f"t{i}" for i in range(30)]))


@pytest.mark.parametrize(("row", "column"), [("Yhteensä", "Yhteensä"), ("Σ", None), ("a", "b")])
def test_sums_are_totals_in_any_language(read, row, column):
    frame = pd.DataFrame(KM, NAMES, NAMES)
    if column:
        frame[column] = frame.sum(axis=1)
    frame.loc[row] = frame.sum()
    network = read(frame.to_csv())
    assert (network.values[0] == KM).all()
    assert f"{row!r}, which is a total" in said(network)


def test_a_total_among_the_towns_is_left_out(read, towns):
    table = PLACES.assign(parcels=range(1, 8))
    table = pd.concat([table[:5], pd.DataFrame({"parcels": [15]}, ["Celkem"]), table[5:]])
    assert "'Celkem', which is a total" in said(read(matrix(), nodes=towns(table)))


def test_a_town_with_demand_and_no_roads_is_warned_of(read, towns):
    table = PLACES.assign(parcels=5)
    table.loc["Thirsk"] = 47, 14, 900
    with pytest.warns(hr.HubrouteWarning, match=r"'Thirsk' \(parcels 900"):
        read(matrix(), nodes=towns(table))
    with pytest.raises(hr.InputError, match="No row for 'Marlow'"):
        read(matrix(), nodes=towns(PLACES[1:]))


def test_a_workbook_gives_its_matrix_for_times_and_its_towns_for_places(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "all.xlsx") as book:
        PLACES.to_excel(book, sheet_name="Places", index_label="name")
        pd.DataFrame(2 * KM, NAMES, NAMES).to_excel(book, sheet_name="Parcels")
        pd.DataFrame(KM, NAMES, NAMES).to_excel(book, sheet_name="Roads")
    network = hr.read_network(path, speed=60)
    assert (network.values[0] == KM).all()
    assert network.coordinates.to_dict() == PLACES.to_dict()
    assert "not used for the network: 'Parcels'" in said(network)
    assert (hr.read_flows(path, network).to_numpy() == 2 * KM).all()
