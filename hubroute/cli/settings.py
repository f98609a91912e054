"""Settings in place of flags."""

import os


def is_file(text: str) -> bool:
    """Whether a file has this name. Path.is_file would raise on a long one."""
    return os.path.isfile(text)  # noqa: PTH113
