"""Pictures of signals, for the command line, the datasheet and the demo. It loads Matplotlib."""

from .signals import before_and_after, rendered

__all__ = ["before_and_after", "rendered"]
