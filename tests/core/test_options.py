import inspect
from dataclasses import fields

import hubroute as hr
from hubroute.core.options import OPTIONS, PRICES, flag_of
from scripts import make_options_page


def test_the_table_the_signature_and_the_attributes_agree():
    arguments = set(inspect.signature(hr.Problem).parameters) - {"network"}
    assert arguments == set(OPTIONS) <= set(hr.Problem.__annotations__)
    assert [price.name for price in fields(hr.Costs)] == list(PRICES)


def test_each_option_is_in_the_docstring_and_has_its_flag(run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    words = run("solve --help")[0].split()
    for name, option in OPTIONS.items():
        assert f"{name}: {option.meaning}" in inspect.getdoc(hr.Problem)
        assert name == "costs" or flag_of(name) in words


def test_the_reference_page_is_up_to_date():
    assert make_options_page.PAGE.read_text(encoding="utf-8") == make_options_page.page()
