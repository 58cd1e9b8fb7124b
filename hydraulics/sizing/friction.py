"""Roughness in a model's own formula: what it does to head loss, and how it grows."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hydraulics.network import Floats

_USUAL_REYNOLDS = 1e5
_STRICKLER = 0.038  # Manning's n of a roughness 1 m high
_ROUGHEST = 0.5  # of the diameter


@dataclass(frozen=True)
class Friction:
    """Diameters are in mm. `millimetres` is the unit of a Darcy-Weisbach roughness."""

    formula: Literal["H-W", "D-W", "C-M"]
    millimetres: float = 1.0

    @property
    def exponent(self) -> float:
        """Head loss grows as the flow to this power."""
        return 1.852 if self.formula == "H-W" else 2.0

    def resistance(self, diameter: Floats, roughness: Floats) -> Floats:
        """Up to a factor that is the same for every size of one pipe."""
        if self.formula == "H-W":
            return roughness**-1.852 * diameter**-4.871
        if self.formula == "C-M":
            return roughness**2 * diameter**-5.333
        relative = (roughness * self.millimetres / diameter).clip(max=_ROUGHEST)
        return np.log10(relative / 3.7 + 5.74 / _USUAL_REYNOLDS**0.9) ** -2 * diameter**-5.0

    def roughened(self, diameter: Floats, roughness: Floats, growth: Floats) -> Floats:
        """Once the roughness stands `growth` mm higher.

        Hazen-Williams' C is 18 − 37.2·log10(height ÷ diameter), after Sharp and Walski (1988).
        """
        if self.formula == "D-W":
            return roughness + growth / self.millimetres
        if self.formula == "C-M":
            return _STRICKLER * ((roughness / _STRICKLER) ** 6 + growth / 1000) ** (1 / 6)
        relative = 10 ** ((18 - roughness) / 37.2)
        grown = np.maximum(np.minimum(relative + growth / diameter, _ROUGHEST), relative)
        return np.where(growth > 0, 18 - 37.2 * np.log10(grown), roughness)
