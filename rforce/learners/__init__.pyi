from .auto import Auto as Auto
from .base import Learner as Learner, Rehearsal as Rehearsal
from .bptt import Bptt as Bptt
from .composite import Composite as Composite
from .composite_lms import CompositeLms as CompositeLms
from .data_constrained import DataConstrained as DataConstrained
from .depasquale_force import DePasqualeForce as DePasqualeForce
from .force import Force as Force
from .full_force import FullForce as FullForce
from .innate import Innate as Innate
from .internal_force import InternalForce as InternalForce
from .ridge import Ridge as Ridge
from .rls import InverseCorrelation as InverseCorrelation
from .robust import Robust as Robust
from .transfer_force import TransferForce as TransferForce
