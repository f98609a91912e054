import os
import subprocess
import sys

SCRIPT = """
from hubroute.core.jit.decorators import entry, load_kernels

@entry
def double(x):
    return 2 * x

load_kernels(lambda: print(double(21)))
"""


def test_an_empty_index_in_the_cache_is_rebuilt(tmp_path):
    (script := tmp_path / "kernels.py").write_text(SCRIPT)
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    for _ in range(2):
        printed = subprocess.check_output([sys.executable, script], env=environment, text=True)
        (index,) = tmp_path.rglob("*.nbi")
        assert (printed, index.stat().st_size > 0) == ("42\n", True)
        index.write_bytes(b"")
