from .activity import Activity as Activity
from .base import Probe as Probe
from .kick import Kick as Kick
from .rescaling import Rescaling as Rescaling
from .spectra import LearnedSpectrum as LearnedSpectrum, Spectra as Spectra, Spectrum as Spectrum
from .stability import FixedPoints as FixedPoints, Lyapunov as Lyapunov, SlowPoints as SlowPoints
from .trace import Trace as Trace
from .units import Rates as Rates, Spikes as Spikes, States as States, TeacherUnits as TeacherUnits
from .weights import Entries as Entries, Weights as Weights
