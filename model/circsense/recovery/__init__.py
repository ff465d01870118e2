"""Recovery: from a core's output words back to its input samples.

`recover` (in `arrays`) and `recover_file` (in `file`) both hand their rows to `stream`, which cuts
them into jobs for a `Decoder`. The decoder undoes the shift of each row (`words`), and calls the
method that the `options` choose: `sparse`, `tones`, `gaussian` for smooth signals, or `bands`. Then
`holdout` estimates the frame's error, and `diagnostics` turns those estimates into warnings.
"""

from .arrays import recover
from .error import prdn
from .file import RecoveredFile, recover_file
from .gaussian.learning import learn
from .gaussian.prior import Prior

__all__ = ["Prior", "RecoveredFile", "learn", "prdn", "recover", "recover_file"]
