"""Break the code on purpose, and check that the tests of that part notice.

    python scripts/mutate.py            # Every break in mutations.toml.
    python scripts/mutate.py trucks     # Those whose names hold this word.

Each break is made in a copy of the checkout. One in a kernel compiles the search again.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PYTEST_FLAGS = ["-xq", "--tb=no", "-m", "slow or not slow"]
TESTS_FAILED = 1  # Any other status of pytest means that it passed, or could not run.


def mutations():
    """By name: the `file`, its `old` text, the `new` text, and the `tests` that must fail."""
    return tomllib.loads((ROOT / "scripts/mutations.toml").read_text(encoding="utf-8"))


def mutated(mutation):
    """The text of the mutation's file, with the break made."""
    source = (ROOT / "hubroute" / mutation["file"]).read_text(encoding="utf-8")
    if source.count(mutation["old"]) != 1:
        raise ValueError(f"{mutation['file']} must hold this once: {mutation['old']}")
    return source.replace(mutation["old"], mutation["new"])


def first_failure(mutation):
    """The test that the break turns red, or None if all stay green."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "checkout"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        (copy / "hubroute" / mutation["file"]).write_text(mutated(mutation), encoding="utf-8")
        done = subprocess.run(
            [sys.executable, "-m", "pytest", *PYTEST_FLAGS, f"tests/{mutation['tests']}"],
            cwd=copy,
            env={**os.environ, "PYTHONPATH": str(copy)},
            capture_output=True,
            text=True,
        )
    failures = [line.split()[1] for line in done.stdout.splitlines() if line.startswith("FAILED")]
    return failures[0] if done.returncode == TESTS_FAILED and failures else None


def main(words):
    survivors = 0
    for name, mutation in mutations().items():
        if all(word in name for word in words):
            failure = first_failure(mutation)
            print(f"{name}: {failure or 'SURVIVED'}", flush=True)
            survivors += failure is None
    return 1 if survivors else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
