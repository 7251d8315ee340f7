"""How a user's data becomes a network's. It is fitted once, in training, and a model keeps it."""

from dataclasses import dataclass

from rforce.signals import Clock, Units


@dataclass(frozen=True)
class Preparation:
    units: Units
    """The channels' names, their scaling and the time scale."""
    horizon: int | None = None
    """Set if the first inputs are the true target, this many samples earlier."""
    clock: Clock | None = None
    """Set if the inputs are just this clock."""
    closes_loop: bool = False
    """After training the inputs are zero, and the last output enters through their weights."""

    @property
    def input_count(self) -> int:
        """The inputs that the user supplies. A clock or a closed loop needs none."""
        return 0 if self.clock or self.closes_loop else len(self.units.inputs.scale)
