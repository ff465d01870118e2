"""The samplers as Amaranth components, and the tools that turn them into Verilog and measure them.

The names in `__all__` are the public API. The modules behind them may change.
"""

from .datasheet import Report, report
from .emit.folder import generate
from .emit.verilog import to_verilog
from .gateware.parts.hadamard import HadamardTransform
from .gateware.sampler import Sampler
from .synthesis.api import SynthResult, synth

__all__ = [
    "HadamardTransform",
    "Report",
    "Sampler",
    "SynthResult",
    "generate",
    "report",
    "synth",
    "to_verilog",
]
