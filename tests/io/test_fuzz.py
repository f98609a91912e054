"""Any bytes give a network or an InputError."""

import contextlib
import io
import json
import warnings

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubroute as hr
from tests.io.benchmarks.test_tsplib import tsplib
from tests.io.routers.test_replies import REPLIES


def _workbook():
    pd.DataFrame([[0, 5], [6, 0]], list("AB"), list("AB")).to_excel(stream := io.BytesIO())
    return stream.getvalue()


SAMPLES = [
    *(json.dumps(reply).encode() for reply in REPLIES.values()),
    tsplib("GEO", "NODE_COORD_SECTION\n1 1 2\n2 3 4\nDEMAND_SECTION\n1 0\n2 5", 2).encode(),
    tsplib("EXPLICIT", "EDGE_WEIGHT_FORMAT: LOWER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3 4 5 6").encode(),
    b"3\n0 0\n3 0\n3 4\n1 2 3\n4 5 6\n7 8 9\n2\n3.0\n",
    b"4 3 2\n1 2 3\n2 3 4\n3 4 1\n",
    b",A,B\nA,0,1h 5m\nB,PT2H,0\n",
    b"from;to;day;time (s)\nA;B;1;5,5\nB;C;1;7\n",
    b"name,lat,lon\nA,1,2\nB,3,4\n",
    b"",
    _workbook(),
]
SCRAPS = b'- 1e999 nan null " [ ] {} , ; : 0 99999999999999999999 true #N/A \xff'.split()
EDITS = st.tuples(
    st.floats(0, 1),
    st.integers(0, 12),
    st.sampled_from([*SCRAPS, b"\n", b" "]) | st.binary(max_size=6),
)


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
@settings(max_examples=40)
@given(edits=st.lists(EDITS, min_size=1, max_size=3), shortest_paths=st.booleans())
def test_damaged_files(tmp_path_factory, sample, edits, shortest_paths):
    for share, length, scrap in edits:
        at = int(share * len(sample))
        sample = sample[:at] + scrap + sample[at + length :]
    (path := tmp_path_factory.getbasetemp() / "damaged").write_bytes(sample)
    with contextlib.suppress(hr.InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", hr.HubrouteWarning)
        assert (hr.read_network(path, shortest_paths=shortest_paths).values >= 0).all()
