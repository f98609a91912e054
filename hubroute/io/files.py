"""Paths: reading them, checking them early, and writing all at once or not at all."""

import difflib
import itertools
import os
import re
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from hubroute.core.errors import AuditError, InputError, MissingColumn
from hubroute.core.util.machine import require_memory

AnyPath: TypeAlias = str | PathLike[str]
# Each cell becomes a Python string on its way to a number.
_BYTES_PER_BYTE = 25
_IS_WINDOWS = os.name == "nt"
# Windows takes these for devices, whatever the extension, or for a hidden part of another file.
_RESERVED = re.compile(r'^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)|[<>:"|?*]', re.IGNORECASE)


def as_path(path: AnyPath) -> Path:
    if not isinstance(path, str | PathLike):
        raise InputError(f"A file's path is needed here, not a {type(path).__name__}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on "~$book.xlsx")


def check_writable(path: AnyPath, suffixes: Collection[str] = ()) -> Path:
    """Raise now what writing to `path` would raise later."""
    path = as_path(path)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {path}: its name must end in {', '.join(suffixes)}.")
    if _IS_WINDOWS and (reserved := _RESERVED.search(path.name)):
        word = reserved[0].rstrip(" .")
        raise InputError(f"Cannot write {path}: Windows reserves {word!r}. Choose another name.")
    with _explained(path):
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Name a file in it.")
        if not path.resolve().parent.is_dir():
            raise InputError(
                f"Cannot write {path}: there is no folder {path.parent}. Create it first."
            )
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(13, "The file is read-only")
        if path.is_file():
            path.open("r+b").close()  # On Windows this fails while Excel has it open.
        with tempfile.TemporaryFile(dir=path.resolve().parent):
            return path


def as_folder(path: AnyPath) -> Path:
    """Made now if need be, so that a long run does not end in an error."""
    with _explained(folder := as_path(path)):
        folder.mkdir(exist_ok=True)
    return check_writable(folder / "plan.json").parent


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file, which takes the place of `path` if the block succeeds.

    If another program holds `path`, the new file is kept beside it, and the error says where.
    """
    target = path.resolve()
    with (
        _explained(path),
        tempfile.TemporaryDirectory(prefix=".hubroute-", dir=target.parent) as folder,
    ):
        draft = Path(folder) / f"draft{path.suffix.lower()}"
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        try:
            draft.replace(target)
        except PermissionError:
            names = (target.with_stem(f"{target.stem} ({x})") for x in itertools.count(2))
            other = draft.replace(next(name for name in names if not name.exists()))
            raise InputError(
                f"Cannot replace {path}, which is probably open in another program. It is saved as "
                f"{other.name} instead."
            ) from None


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Close it if it is open, make "
            "room, or choose another place."
        ) from error


def read_bytes(path: Path, most: int = -1) -> bytes:
    try:
        if most < 0:
            require_memory(
                _BYTES_PER_BYTE * path.stat().st_size, "it", "Use a smaller table, or netCDF."
            )
        with path.open("rb") as stream:
            return stream.read(most)
    except FileNotFoundError:
        siblings = [other.name for other in path.parent.glob("*")] if path.parent.is_dir() else []
        nearest = difflib.get_close_matches(path.name, siblings, n=1)
        remedy = f"Did you mean {nearest[0]}?" if nearest else "Check the name and the folder."
        raise InputError(f"there is no such file. {remedy}") from None
    except OSError as error:
        raise InputError(
            f"it cannot be read ({error.strerror}). Name a file that you can open, and close it "
            "in any other program."
        ) from None


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Put the file's name in front of any complaint about it."""
    try:
        yield
    except AuditError:
        raise
    except MissingColumn as error:
        raise MissingColumn(f"{path}: {error.marked}") from None
    except InputError as error:
        raise InputError(f"{path}: {error.marked}") from None
    except (
        KeyError,
        IndexError,
        TypeError,
        ValueError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise InputError(
            f"{path}: a part of it is missing or damaged ({type(error).__name__}: {error}). "
            "Save it again, or undo the last edit."
        ) from error
