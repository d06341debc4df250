"""Charts of runs and thresholds, drawn with Matplotlib. None of them touches pyplot's state."""

import os
import sys
from contextlib import suppress

# Jupyter names its backend to every process that it starts, and Matplotlib will not be imported
# where that one is not installed. Figures are only saved here, which needs none.
if "matplotlib" not in sys.modules and (_backend := os.environ.pop("MPLBACKEND", None)):
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
