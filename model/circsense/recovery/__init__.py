"""From a core's output words back to its input samples."""

from .error import prdn
from .file import RecoveredFile, recover_file
from .frames import recover
from .gaussian.learning import learn
from .gaussian.prior import Prior

__all__ = ["Prior", "RecoveredFile", "learn", "prdn", "recover", "recover_file"]
