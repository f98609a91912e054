import numpy as np
import pandas as pd

import hubroute as hr
from tests.core.samples import SQUARE


def test_columns_are_matched_to_rows_by_label():
    table = pd.DataFrame(SQUARE, list("ABCD"), list("ABCD"))[list("CADB")]
    np.testing.assert_array_equal(hr.Network(table).values[0], SQUARE)
