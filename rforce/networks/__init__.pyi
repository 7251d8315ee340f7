from .base import Network as Network, Ports as Ports
from .capabilities import (
    Plastic as Plastic,
    RateDynamics as RateDynamics,
    Rescalable as Rescalable,
    SpikeTrains as SpikeTrains,
    require as require,
)
from .esn import EchoState as EchoState
from .neurons import Izhikevich as Izhikevich, Lif as Lif, Theta as Theta
from .power_law import PowerLaw as PowerLaw, rescaled as rescaled
from .rate import Rate as Rate
