"""`analyze`: the guarantees of a matrix, and how it does on random sparse signals."""

from .curve import recovery_curve
from .figure import Analysis, Figure
from .summary import analyze

__all__ = ["Analysis", "Figure", "analyze", "recovery_curve"]
