import pandas as pd

import hubroute as hr

SQUARE = [[0, 1, 4, 6], [2, 0, 3, 7], [5, 8, 0, 9], [10, 11, 12, 0]]


def lettered(times=SQUARE):
    return hr.Network(pd.DataFrame(times, list("ABCD"), list("ABCD")))
