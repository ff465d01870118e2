"""The plain way to send fewer bits, which a sampler must be judged against."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..common.arrays import Array, Words
from ..recovery import prdn
from .samples import Segment

_MARGIN = 32  # kept samples on either side of a segment, which is more than the filters reach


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


def decimation_error(signal: Words, chosen: list[Segment], ratio: float) -> float:
    """The mean PRDN on these segments. The filters run on through their ends, as they would."""
    margin, found = _MARGIN * int(np.ceil(ratio)), []
    for segment in chosen:
        before = min(margin, segment.start)
        wider = replace(
            segment, start=segment.start - before, length=before + segment.length + margin
        )
        found.append(decimated(wider.of(signal), ratio)[:, before : before + segment.length])
    return prdn(np.vstack([segment.of(signal) for segment in chosen]), np.vstack(found))
