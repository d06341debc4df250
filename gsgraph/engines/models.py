"""How a walk chooses among the steps that are open to it."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from gsgraph.core.errors import InputError
from gsgraph.core.values import check_choice

if TYPE_CHECKING:
    from gsgraph.core.arrays import Array


ModelName = Literal["uniform", "equal", "proportional", "kimura"]


@dataclass(frozen=True)
class Model:
    """`uniform` is no walk: it gives all paths the same weight."""

    name: ModelName = "uniform"
    population: float | None = None
    scale: float | None = None

    def __post_init__(self) -> None:
        check_choice("--model", self.name, get_args(ModelName))
        if self.name != "kimura" and (self.population, self.scale) != (None, None):
            raise InputError("--population and --scale are for --model kimura")
        if self.name == "kimura" and self.population is None:
            raise InputError("--model kimura needs the size of the population, --population N")
        if self.population is not None and not 1 <= self.population < math.inf:
            raise InputError(f"--population must be 1 or more, not {self.population:g}")
        if self.scale is not None and not 0 < self.scale < math.inf:
            raise InputError(f"--scale must be more than 0, not {self.scale:g}")

    @property
    def needs_fitness(self) -> bool:
        return self.name in ("proportional", "kimura")

    def __str__(self) -> str:
        return {
            "uniform": "all paths weigh the same",
            "equal": "a walk takes each open step with the same chance",
            "proportional": "a walk takes a step in proportion to its gain",
            "kimura": "a walk takes a step by Kimura's chance of fixation, "
            f"with N = {self.population or 0:g} and s = {self.scale or 1:g} × the gain",
        }[self.name]


def log_weights(model: Model, before: "Array", after: "Array") -> "Array":
    """Return the logarithm of each step's weight, from the fitness before and after it.

    Kimura's weight for a step downhill is far below the least float, hence the logarithm.

    References
    ----------
    - Kimura (1962). On the probability of fixation of mutant genes in a population. Genetics 47,
      713-719.
    """
    import numpy as np

    if not (np.isfinite(before).all() and np.isfinite(after).all()):
        raise InputError(f"--model {model.name} needs a finite fitness wherever the walk can go")
    gain = after - before
    if model.name == "proportional":
        return np.asarray(np.log(gain))
    assert model.population
    s, n = gain * (model.scale or 1), model.population
    # For s < 0, (1 - e^-s) / (1 - e^-Ns) is its value at -s times e^((N - 1) s). At 0 it is 1 / N.
    size = np.maximum(abs(s), 1e-200)
    return np.asarray(np.log(np.expm1(-size) / np.expm1(-n * size)) + (n - 1) * np.minimum(s, 0))
