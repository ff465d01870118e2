"""The samplers as Amaranth components, and their way to Verilog and into an FPGA.

The names in `__all__` are the public API. The modules behind them may change.
"""

from .hadamard import HadamardTransform
from .sampler import Sampler
from .verilog import to_verilog

__all__ = ["HadamardTransform", "Sampler", "to_verilog"]
