import pickle

import pytest

import hubroute as hr
from hubroute.core.messages import Message, either, for_command, in_python


@pytest.mark.parametrize(
    ("marked", "in_a_program", "typed"),
    [
        ("Raise `time_limit`.", "Raise time_limit.", "Raise --time-limit."),
        ("`fixed_hubs` or `hubs`", "fixed_hubs or hubs", "--fix-hub or --hubs"),
        ("`minimize='late'` needs it", "minimize='late' needs it", "--minimize late needs it"),
        (f"--unit km{in_python('unit=')}.", "--unit km (in Python, unit=).", "--unit km."),
        (either("against", "--late-links"), "against", "--late-links"),
    ],
)
def test_a_message_is_worded_for_its_reader(marked, in_a_program, typed):
    for kind in (Message, hr.InputError, hr.HubrouteWarning):
        message = pickle.loads(pickle.dumps(kind(marked)))
        assert (str(message), for_command(message)) == (in_a_program, typed)


def test_a_users_own_text_stays():
    text = "max_time.csv: there is no column 'stop_time', nor `depot`. Raise capacity."
    assert str(hr.InputError(text)) == for_command(hr.InputError(text)) == text


def test_the_command_names_flags_in_errors_and_in_a_studys_cells(run):
    assert "--capacity needs --demand" in run("solve cab10 --hubs 3 --capacity 5", status=2)[1]
    assert "Lower --hubs" in " ".join(run("sweep cab10 --hubs 3,6")[0].split())
    cells = hr.study.sweep(hr.datasets.load("cab10"), hubs=[6])
    assert "Lower hubs or vehicles" in cells["message"].item()
