import pytest

from hubroute.cli.messages import with_flags


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("raise time_limit.", "raise --time-limit."),
        ("capacity needs demand. Say so.", "--capacity needs --demand. Say so."),
        ("minimize='late' needs due.", "--minimize late needs --due."),
        ("Raise capacity, vehicles or hubs.", "Raise --capacity, --vehicles or --hubs."),
        ("Give --unit km (in Python, unit='km').", "Give --unit km."),
        (
            "max_time.csv: there is no column 'stop_time'.",
            "max_time.csv: there is no column 'stop_time'.",
        ),
    ],
)
def test_arguments_become_flags_and_users_text_stays(message, reworded):
    assert with_flags(message) == reworded
