"""What can be proved of a matrix, and what experiment says of it."""

from .curve import recovery_curve
from .figure import Analysis, Figure
from .summary import analyze

__all__ = ["Analysis", "Figure", "analyze", "recovery_curve"]
