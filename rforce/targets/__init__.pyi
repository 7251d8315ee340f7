from .base import (
    FunctionTarget as FunctionTarget,
    Signal as Signal,
    Target as Target,
    TaskScorer as TaskScorer,
    TaskScores as TaskScores,
)
from .birdsong import Birdsong as Birdsong
from .circuit import KnownCircuit as KnownCircuit
from .context_decision import ContextDecision as ContextDecision
from .delayed_comparison import DelayedComparison as DelayedComparison
from .file import FromFile as FromFile
from .flipflop import FlipFlop as FlipFlop
from .flows import Lorenz as Lorenz, Rossler as Rossler
from .fourier import (
    FiveSines as FiveSines,
    NoisySines as NoisySines,
    Sines as Sines,
    Square as Square,
    Triangle as Triangle,
)
from .interval_matching import IntervalMatching as IntervalMatching
from .mackey_glass import MackeyGlass as MackeyGlass
from .neurogym import NeuroGym as NeuroGym
from .oscillation import Oscillation as Oscillation
from .oscillators import Oscillators as Oscillators
from .series import Chaotic as Chaotic, Narma as Narma
from .sine import Sine as Sine
from .timed_pulse import TimedPulse as TimedPulse
from .uiprmd import UiPrmd as UiPrmd
