"""From a core's output words back to its input samples."""

from .error import prdn
from .frames import recover

__all__ = ["prdn", "recover"]
