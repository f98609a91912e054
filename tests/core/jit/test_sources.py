import shutil
import subprocess
import sys

import pytest

from hubroute.core.jit.sources import PACKAGE

IMPORT_CACHE = "from hubroute.core.jit.sources import SOURCES"
IMPORT_KERNEL = "import hubroute.search.kernels.rng"
EDIT = "open('hubroute/search/kernels/rng.py', 'a').write('# An edit.')"


@pytest.fixture
def digest_after(tmp_path):
    """Runs these lines in a new process, on a copy of the package."""
    shutil.copytree(PACKAGE, tmp_path / "hubroute", ignore=shutil.ignore_patterns("__pycache__"))

    def run(*lines):
        script = "\n".join([*lines, "print(SOURCES.digest().hex())"])
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)

    return run


def test_an_edit_after_the_import_does_not_count_until_the_next_process(digest_after):
    before = digest_after(IMPORT_CACHE)
    assert digest_after(IMPORT_CACHE, IMPORT_KERNEL, EDIT) == before
    assert digest_after(IMPORT_CACHE, IMPORT_KERNEL) != before


def test_an_edit_before_the_import_counts(digest_after):
    assert digest_after(IMPORT_CACHE, EDIT, IMPORT_KERNEL) == digest_after(IMPORT_CACHE)
