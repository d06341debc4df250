"""The type of NumPy arrays. Modules that must load quickly import it only for type checking."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
