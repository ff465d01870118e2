"""The plain way to send fewer bits, which a sampler must be judged against."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..common.arrays import Array, Words
from ..recovery import prdn
from .samples import Stretch

_MARGIN = 32  # kept samples on either side of a stretch, which is more than the filters reach


def decimated(samples: Array, ratio: float) -> Array:
    """Each row filtered, cut to one whole-numbered sample in `ratio`, and interpolated again."""
    from scipy.signal import resample_poly

    step = Fraction(ratio).limit_denominator(64)
    if step <= 1:
        return samples * 1.0
    down, up = step.numerator, step.denominator
    # The filters' ripple would turn an offset into a tone.
    level = np.round(samples.mean(axis=-1, keepdims=True))
    kept = np.round(resample_poly(samples - level, up, down, axis=-1, padtype="edge"))
    return resample_poly(kept, down, up, axis=-1, padtype="edge")[..., : samples.shape[-1]] + level


def decimation_error(signal: Words, chosen: list[Stretch], ratio: float) -> float:
    """The mean PRDN on these stretches. The filters run on through their ends, as they would."""
    margin, found = _MARGIN * int(np.ceil(ratio)), []
    for stretch in chosen:
        before = min(margin, stretch.start)
        wider = replace(
            stretch, start=stretch.start - before, length=before + stretch.length + margin
        )
        found.append(decimated(wider.of(signal), ratio)[:, before : before + stretch.length])
    return prdn(np.vstack([stretch.of(signal) for stretch in chosen]), np.vstack(found))
