"""What every decoder returns."""

from dataclasses import dataclass

from ..common.arrays import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Recovery:
    """A decoder's answer.

    Attributes:
        x: the recovered signal.
        converged: whether x explains the measurements, to within the stated noise, and the solver
            ended by its own test. It does not prove that x is the signal that was measured.
        iterations: the steps that the solver took.
        residual: ‖y − Ax‖, in the units of y.
        estimated_prdn: from `recover`, each frame's error in percent as the words alone tell it,
            and NaN for a lost frame. The bare decoders leave it None.
    """

    x: Array
    converged: bool
    iterations: int
    residual: float
    estimated_prdn: Array | None = None
