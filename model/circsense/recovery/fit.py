"""What every method of recovery gives for one frame."""

from dataclasses import dataclass

from ..common.arrays import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """One frame's samples, and what the estimate of their error needs.

    Attributes:
        freedom: how many numbers were fitted to the words.
        choices: the logarithm of the number of supports among which a sparse fit was chosen.
        trial: the frame as decoded without the held-out words.
    """

    x: Array
    converged: bool = True
    iterations: int
    freedom: float
    choices: float | None = None
    trial: Array | None = None
