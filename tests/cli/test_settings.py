import json
from pathlib import Path

import openpyxl
import pytest

import hubroute as hr

ROADS = [["", "A", "B", "C"], ["A", 0, 10, 30], ["B", 10, 0, 20], ["C", 30, 20, 0]]


def write_book(*settings, name="book.xlsx"):
    book = openpyxl.Workbook()
    for title, rows in (("Roads", ROADS), ("Settings", [("Setting", "Value"), *settings])):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    del book["Sheet"]
    book.save(name)


def test_flags_beat_the_file_which_beats_the_sheet(run):
    write_book(("hubs", 1), ("Sort time", 5), ("stop_time", 1), ("--idle-vehicles", "Yes"))
    Path("run.toml").write_text('sort-time = "0:07"\nstop-time = 2\njson = true')
    problem = json.loads(run("solve book.xlsx --config run.toml --stop-time 3")[0])["problem"]
    found = [problem[name] for name in ("hubs", "sort_time", "stop_time", "idle_vehicles")]
    assert found == [1, 7, 3, True]


def test_a_flag_can_turn_a_setting_off(run):
    write_book(("hubs", 1), ("max-time", "0:01"), ("idle-vehicles", "yes"))
    run("solve book.xlsx", status=3)
    answer = json.loads(run("solve book.xlsx --json --no-idle-vehicles --max-time", "")[0])
    assert not answer["problem"]["idle_vehicles"]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (("min-on-tiem", "80%"), "no setting 'min-on-tiem'. Did you mean 'min-on-time'"),
        (("split-loads", "perhaps"), "split-loads takes yes or no"),
        (("max-stops", "2.5"), "max-stops takes a whole number"),
        (("Hubs", 2), "hubs is set twice"),
    ],
)
def test_a_bad_setting_is_named_with_its_place(run, setting, words):
    write_book(("hubs", 1), setting)
    err = run("solve book.xlsx", status=2)[1]
    assert words in err
    assert "row 3" in err


def test_a_file_that_is_no_toml_is_explained(run):
    Path("run.toml").write_text("start = 19.00 h")
    assert "in quotes" in run("solve cab10 --config run.toml", status=2)[1]


def test_paths_count_from_the_file_that_names_them(run):
    Path("study").mkdir()
    write_book(name="study/book.xlsx")
    Path("study/run.toml").write_text('source = "book.xlsx"\nhubs = 1\noutput = ["plan.json"]')
    run("solve --config study/run.toml")
    assert hr.load_solution("study/plan.json").hubs == hr.load_study("study/run.toml").solve().hubs


@pytest.mark.parametrize("command", ["check", "export -o model.lp", "sweep", "sites"])
def test_other_commands_take_the_same_settings_and_name_those_of_no_use(run, command):
    write_book(("hubs", 1), ("vehicles", "any"), ("samples", 3))
    assert "has no use for: samples." in run(f"{command} book.xlsx")[1]


def test_a_decimal_comma_is_understood(run):
    write_book(("hubs", 1), ("alpha", "0,75"))
    assert hr.load_study("book.xlsx").problem.alpha == 0.75


def test_someone_elses_sheet_of_settings_is_left_alone(run):
    write_book()
    book = openpyxl.load_workbook("book.xlsx")
    book["Settings"]["A1"], book["Settings"]["B1"] = "Author", "Head office"
    book.save("book.xlsx")
    assert "'Settings'" in run("solve book.xlsx --hubs 1")[1]
