from datetime import timedelta

import pytest

import hubroute as hr
from hubroute.io.fleet import read_vehicles, vehicle_from_text

SHIFT = timedelta(hours=4, minutes=30)
FLEET = [hr.Vehicle("3.5 t", 250, 70.5, max_route_time=SHIFT), hr.Vehicle("Rigid", 900, count=2)]


@pytest.mark.parametrize(
    "text",
    [
        "name,capacity,cost,max_route_time,count\n3.5 t,250,70.5,4:30,\nRigid,900,,,2",
        "name,capacity,cost,max_route_time,count\n3.5 t,250,70.5,4:30,\nRigid,900,,,2\n"
        "Total,1150,70.5,,2\nPrices as of May",
        "Fleet, 2026\n\nType;Capacity;Cost (EUR);Max route time (h);Count\n"
        "3.5 t;250;70,5;4,5;any\n\nRigid;900;0;;2\n",
    ],
)
def test_a_table_of_types(tmp_path, text):
    (tmp_path / "fleet.csv").write_text(text)
    assert read_vehicles(tmp_path / "fleet.csv")[0] == FLEET


def test_a_type_as_text():
    assert vehicle_from_text("name=3.5 t,capacity=250,cost=70.5,max_route_time=4:30") == FLEET[0]
    with pytest.raises(hr.InputError, match="Did you mean 'capacity'"):
        vehicle_from_text("name=Van,capcity=250")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,cost,capacity\nVan,5,lots", "line 2, column 3: 'lots' is no number"),
        ("name,capacity,cost\nVan,5,n/a", "'n/a' is no number"),
        ("name,capacity,cost\nVan,5,inf", "cost of the vehicle 'Van'"),
        ("name,capacity,cost\n,5,1\nVan,5,1", "line 2, column 1 is empty"),
        ("name,Parcels\nVan,5", "Head its columns with name"),
        ("name,cost\nVan,-5", "cost of the vehicle 'Van'"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    (tmp_path / "fleet.csv").write_text(text)
    with pytest.raises(hr.InputError, match=message):
        read_vehicles(tmp_path / "fleet.csv")
