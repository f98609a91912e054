"""Settings in place of flags. Flags beat --config, which beats the sheet Settings, which beats
what the standard names of a workbook stand for.
"""

import inspect
import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from hubroute.cli import values
from hubroute.cli.groups import types_in
from hubroute.cli.option_flags import FLAGGED, NONE
from hubroute.core.errors import InputError
from hubroute.core.options import BY_NODE, Kind
from hubroute.core.util.spans import number_or_span

if TYPE_CHECKING:
    from hubroute.io.settings import Setting

# By flag for a file, the flags that say where in it to look. With no file, they are of SOURCE.
PARTS = {
    "nodes": ("nodes_sheet",),
    "sites_table": ("sites_sheet",),
    "flows": ("flows_sheet", "flows_column"),
    "distances": ("distances_sheet", "distances_column"),
    "truck_times": ("truck_times_sheet", "truck_times_column"),
    "van_types": ("van_types_sheet",),
    "truck_types": ("truck_types_sheet",),
    "baseline": ("baseline_sheet",),
    "baseline_lanes": ("baseline_lanes_sheet",),
}
# By flag, the further settings from weaker sources that it takes the place of.
_REPLACES = {
    "sheet": ("column",),
    "alpha": ("truck_times", *PARTS["truck_times"]),
    "truck_times": ("alpha",),
    "sites_table": ("site_status",),
    "van_types": ("van_rows",),
    "truck_types": ("truck_rows",),
    "truck_capacity": ("truck_types", *PARTS["truck_types"], "truck_rows"),
    "baseline": ("baseline_lanes", *PARTS["baseline_lanes"]),
}
_NUMBERS = (*BY_NODE, Kind.FACTOR_BY_LINK, Kind.SHARE, Kind.TIME_LIMIT, Kind.LIMIT)
_DECIMAL_COMMA = re.compile(r"\d+,(\d\d?|\d{4,}) ?%?|0,\d+")
_WITH_A_CLOCK = "solve", "check", "audit"
_POSITIONAL = "roads", "source", "plan"  # The first that is given holds the network.


def _key(name: str) -> str:
    """A setting's name, however its words are joined."""
    return "-".join(re.findall(r"[^\W_]+", name.casefold().replace("i̇", "i").replace("ı", "i")))


class Flag(NamedTuple):
    """One parameter of a command."""

    name: str
    typed_as: list[str]
    negated_as: list[str]
    types: set[Any]
    metavar: str

    @property
    def multiple(self) -> bool:
        """Whether it may be repeated."""
        return list in self.types


def by_name(command: Any) -> dict[str, Flag]:
    """The parameters of one of Typer's commands, under each name that a setting may have."""
    signature = inspect.signature(command.callback).parameters
    named: dict[str, Flag] = {}
    for each in command.params:
        if each.name not in ("help", "config", "roads", "plan", "before", "after"):
            types = types_in(signature[each.name].annotation)
            flag = Flag(each.name, each.opts, each.secondary_opts, types, each.metavar or "")
            named |= dict.fromkeys(map(_key, [flag.name, *flag.typed_as, *flag.negated_as]), flag)
    return named


class Settings:
    """The settings of one run of a command.

    Attributes:
        defaults: By parameter, the value that it has unless its flag is given.
        unused: The names of settings that only other commands take.
    """

    def __init__(self, own: dict[str, Any], known: dict[str, Any], flags: dict[str, Any]) -> None:
        """`own` and `known` are from `by_name`, for this command and for all."""
        self._own = own
        self._known = known
        self._flags = {name: value for name, value in flags.items() if value is not None}
        self.defaults: dict[str, Any] = {}
        self.unused: list[str] = []

    def read(self, overrides: Mapping[str, Any]) -> None:
        """Fill `defaults`. The `overrides` are as a file's settings, and beat those."""
        strongest = self._layer(_as_settings(overrides), Path())
        config: dict[str, Any] = {}
        if "config" in self._flags:
            config = self._from_file(Path(self._flags["config"]))
        given = {**config, **strongest, **self._flags}
        source = next((given[name] for name in _POSITIONAL if name in given), "")
        for layer in (*self._from_workbook(source), config, strongest):
            self._give_way_to(layer)
            self.defaults |= layer
        self._give_way_to(self._flags)

    def _give_way_to(self, names: Iterable[str]) -> None:
        """Drop the defaults that these parameters take the place of."""
        for name in names:
            for weaker in (*PARTS.get(name, ()), *_REPLACES.get(name, ())):
                self.defaults.pop(weaker, None)

    def _from_file(self, path: Path) -> dict[str, Any]:
        """The settings in a file. Its paths count from its own folder."""
        from hubroute.io.settings import read_settings

        settings = read_settings(path, lambda name: _key(name) in self._known)
        if not settings and path == Path(self._flags.get("config", "")) and path.suffix != ".toml":
            raise InputError(
                f"{path} has no settings. Give a name and then a value on each row; in a workbook, "
                "on the sheet Settings."
            )
        return self._layer(settings, path.parent)

    def _from_workbook(self, source: str) -> list[dict[str, Any]]:
        """What its standard names stand for, and then its settings; none without such a sheet."""
        if not has_settings(source, self._known):
            return []
        from hubroute.io.standard import implied_settings

        implied = [each for each in implied_settings(Path(source)) if each.name in self._own]
        return [self._layer(implied, Path()), self._from_file(Path(source))]

    def _layer(self, settings: Iterable["Setting"], folder: Path) -> dict[str, Any]:
        """These settings by parameter. A parameter that may be repeated collects its values."""
        layer: dict[str, Any] = {}
        for setting in settings:
            key = _key(setting.name)
            if key not in self._known:
                raise InputError(f"{setting.place}: {_unknown(setting.name, self._known)}")
            if key not in self._own:
                self.unused.append(key)
                continue
            parameter = self._own[key]
            value = _value(parameter, setting, folder)
            if parameter.multiple:
                value = [*layer.get(parameter.name, ()), *value]
            elif layer.get(parameter.name, value) != value:
                raise InputError(f"{setting.place}: {key} is set twice. Keep one.")
            layer[parameter.name] = value
        return layer

    def complete(self, command: str, given: dict[str, Any]) -> None:
        """Finish the values of all parameters, in place, once flags and settings are merged."""
        for name, value in given.items():
            if value in ("", [""], ("",), ()):  # An empty flag turns a setting off.
                given[name] = None
        source = next((given[name] for name in _POSITIONAL if given.get(name)), "")
        if given.get("plan") == source and "baseline" not in self._flags:
            # The workbook's own routes are then the plan, and need no comparing with themselves.
            for name in {"baseline", *PARTS["baseline"], *_REPLACES["baseline"]} & given.keys():
                if name not in self._flags:
                    given[name] = None
        for name, (sheet, *column) in PARTS.items():
            is_located = any(given.get(part) for part in (sheet, *column))
            if is_located and not given[name] and is_file(source):
                given[name] = [source] if self._own[_key(name)].multiple else source
                if name != "flows":
                    given[sheet] = given[sheet] or given.get("sheet")
        has_clock = command in _WITH_A_CLOCK or values.day_and_time(given.get("due") or "")
        if "start" in self.defaults and "start" not in self._flags and not has_clock:
            given["start"] = None
            self.unused.append("start")

    def tell_of_unused(self, command: str) -> None:
        """No setting is passed over in silence."""
        if self.unused:
            names = ", ".join(dict.fromkeys(self.unused))
            print(f"Settings that {command} has no use for: {names}.", file=sys.stderr)


def is_file(text: str) -> bool:
    """Whether a file has this name. Path.is_file would raise on a long one."""
    return os.path.isfile(text)  # noqa: PTH113


def has_settings(source: str, known: Iterable[str] = ()) -> bool:
    """Whether it is a workbook with a sheet of our settings, and not of someone else's."""
    if not is_file(source):
        return False
    from hubroute.io.settings import has_settings_sheet

    return has_settings_sheet(Path(source), lambda name: _key(name) in known)


def _as_settings(given: Mapping[str, Any]) -> list["Setting"]:
    """Python's keywords as settings."""
    if not given:
        return []
    from hubroute.io.settings import Setting, as_texts

    return [Setting(name, as_texts(value), "load_study") for name, value in given.items()]


def _unknown(name: str, known: dict[str, Any]) -> str:
    """What to say of a setting that no command takes."""
    from hubroute.core.util.labels import suggestion

    flags = [key for key, x in known.items() if key in map(_key, [*x.typed_as, *x.negated_as])]
    advice = suggestion(_key(name), flags)
    if not advice.startswith("Did"):
        advice = "Settings are named as the flags are, which hubroute solve --help lists."
    return f"there is no setting {name!r}. {advice}"


def _value(parameter: Flag, setting: "Setting", folder: Path) -> Any:
    """A setting's value as its parameter takes it. Raises InputError if that is of another type."""
    from hubroute.core.util.answers import yes_or_no

    texts = [_as_typed(parameter, text, folder) for text in setting.values]
    text = ",".join(texts)
    is_negated = _key(setting.name) in map(_key, parameter.negated_as)
    expected = ""
    if bool in parameter.types:
        answer = yes_or_no(text)
        if answer is not None:
            return answer != is_negated
        expected = "yes or no"
    elif parameter.multiple:
        return texts or [NONE]
    elif text and int in parameter.types and not re.fullmatch(r"[+-]?\d+", text):
        expected = "a whole number"
    elif text and float in parameter.types and not isinstance(number_or_span(text), float):
        expected = "a number"
    if expected:
        raise InputError(f"{setting.place}: {setting.name} takes {expected}; got {text!r}.")
    return text


def _as_typed(parameter: Flag, text: str, folder: Path) -> str:
    """One value as it would be typed: in lower case, with a decimal point, or as a path."""
    option = FLAGGED.get(parameter.name)
    if option is not None and option.kind is Kind.CHOICE:
        return text.lower()  # A spreadsheet may capitalise what is typed.
    is_number = float in parameter.types or (option is not None and option.kind in _NUMBERS)
    if is_number and _DECIMAL_COMMA.fullmatch(text):
        return text.replace(",", ".")
    is_output = Path in parameter.types
    may_be_file = re.search("FILE|PLAN|SOURCE|^[PD]$", parameter.metavar)
    if text and (is_output or (may_be_file and is_file(str(folder / text)))):
        return str(folder / os.path.expanduser(text))  # noqa: PTH111 - Path raises on "~$a.xlsx".
    return text
