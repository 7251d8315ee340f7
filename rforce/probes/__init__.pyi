from .base import Probe as Probe
from .entries import Entries as Entries
from .fixed_points import FixedPoints as FixedPoints
from .kick import Kick as Kick
from .learned_spectrum import LearnedSpectrum as LearnedSpectrum
from .lyapunov import Lyapunov as Lyapunov
from .rescaling import Rescaling as Rescaling
from .spectra import Spectra as Spectra
from .spectrum import Spectrum as Spectrum
from .spikes import Spikes as Spikes
from .teacher import TeacherUnits as TeacherUnits
from .trace import Trace as Trace
from .units import Rates as Rates, States as States
from .weights import Weights as Weights
