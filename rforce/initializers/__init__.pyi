from .antisymmetric import Antisymmetric as Antisymmetric
from .base import Initializer as Initializer, Wiring as Wiring
from .file import FromFile as FromFile
from .gaussian import Gaussian as Gaussian
from .rforce import RForce as RForce
from .rings import Rings as Rings
from .spectral import Spectral as Spectral
from .structured import Structured as Structured
from .uniform import Uniform as Uniform
