"""The simpler ways to send fewer bits, which a sampler must beat to be worth building.

Each is given the same number of bits for each sample, and is judged on the same samples. Each pays
for the side information that it needs, but not for the marks and checksums of packets.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..common.arrays import Array, Words
from ..design.packets import SHIFT_BITS
from ..recovery import prdn
from .samples import Segment, cut

DESCRIPTIONS = {
    "requantise": "fewer bits a sample, with a shift for each frame",
    "decimate": "filter, keep one sample in several, and narrow the words",
    "rice": "round to a step, predict and Rice-code; its rate is not fixed",
}

_MARGIN = 32  # kept samples on either side of a segment, which is more than the filters reach
_FACTORS_TRIED = 12
_RICE_BLOCK = 64  # samples that share a predictor and a Rice parameter
_RICE_HEADER_BITS = 7  # 2 for the predictor's order, and 5 for the parameter


def baseline_errors(
    signal: Words, chosen: list[Segment], ratio: float, input_bits: int
) -> dict[str, float]:
    """Return each baseline's mean PRDN on the chosen segments, with `ratio` times fewer bits."""
    frames, bits = cut(signal, chosen), input_bits / ratio
    whole = np.geomspace(2, max(2, math.ceil(ratio)), _FACTORS_TRIED).round()
    narrowed = [decimation_error(signal, chosen, d, bits * d, input_bits) for d in set(whole)]
    return {
        "requantise": prdn(frames, requantised(frames, bits, input_bits)),
        "decimate": min(decimation_error(signal, chosen, ratio), *narrowed),
        "rice": prdn(frames, rice_coded(frames, bits, input_bits)),
    }


def requantised(frames: Array, bits: float, input_bits: int) -> Array:
    """Return each row as it comes back from `bits` a sample, which include its level and shift.

    The level is the row's mean, and the shift is the one with the least error, so rare peaks may be
    clipped. If `bits` is 2.25, every fourth sample gets 3 bits and the others get 2.
    """
    if bits >= input_bits:
        return frames * 1.0
    length = frames.shape[1]
    each = max(bits - (input_bits + SHIFT_BITS) / length, 0)
    widths = np.diff(np.floor(each * np.arange(length + 1))).astype(int)
    level = np.round(frames.mean(axis=1, keepdims=True))
    found = np.repeat(level, length, axis=1)  # a sample that gets no bit stays at the level
    for width in set(widths.tolist()) - {0}:
        values = (frames - level)[:, widths == width]
        steps = 2.0 ** np.arange(input_bits + 1)[:, None, None]
        words = np.clip(np.floor(values / steps), -(1 << width - 1), (1 << width - 1) - 1)
        tried = words * steps + (steps - 1) / 2
        best = ((tried - values) ** 2).sum(axis=2).argmin(axis=0)
        found[:, widths == width] += tried[best, np.arange(len(frames))]
    return found


def decimation_error(
    signal: Words, chosen: list[Segment], factor: float, bits: float = 0, input_bits: int = 0
) -> float:
    """Return the mean PRDN of keeping one sample in `factor`, in words of `bits` if that is given.

    The filters run on through the ends of each segment, as they would in a stream.
    """
    from scipy.signal import resample_poly

    step = Fraction(factor).limit_denominator(64)
    if step <= 1:
        return 0.0
    down, up = step.numerator, step.denominator
    margin, found = _MARGIN * math.ceil(factor), []
    for segment in chosen:
        before = min(margin, segment.start)
        length = before + segment.length + margin
        samples = replace(segment, start=segment.start - before, length=length).of(signal)
        # The ripple of the filters would turn an offset into a tone.
        level = np.round(samples.mean(axis=1, keepdims=True))
        kept = np.round(resample_poly(samples - level, up, down, axis=1, padtype="edge"))
        kept = requantised(kept, bits, input_bits)
        restored = resample_poly(kept, down, up, axis=1, padtype="edge") + level
        found.append(restored[:, before : before + segment.length])
    return prdn(cut(signal, chosen), np.vstack(found))


def rice_coded(frames: Array, bits: float, input_bits: int) -> Array:
    """Return the rows, rounded to the finest whole step whose code has `bits` a sample on average.

    A step of 1 is lossless.
    """
    level = np.round(frames.mean(axis=1, keepdims=True))
    values, allowed = frames - level, bits * frames.size - input_bits * len(frames)
    too_fine, step = 0, 2 * int(np.abs(values).max()) + 1  # at this step, every value is 0
    while step - too_fine > 1:
        middle = (too_fine + step) // 2
        if rice_bits(np.round(values / middle).astype(np.int64)) <= allowed:
            step = middle
        else:
            too_fine = middle
    return level + step * np.round(values / step)


def rice_bits(rows: Words) -> int:
    """Count the bits of a lossless code for the rows, of the kind that FLAC uses.

    Each block is predicted by differences of the order 0 to 3. The residuals are Rice-coded, with
    the best order and parameter for that block. A block of zero residuals needs only its header.
    """
    starts = np.arange(0, rows.shape[1], _RICE_BLOCK)
    sizes = np.diff(starts, append=rows.shape[1])
    best = np.full((len(rows), len(starts)), np.inf)
    residuals = rows
    for _ in range(4):
        folded = np.where(residuals < 0, -2 * residuals - 1, 2 * residuals)
        best[np.add.reduceat(folded, starts, axis=1) == 0] = 0
        for k in range(int(folded.max()).bit_length()):
            best = np.minimum(best, np.add.reduceat(folded >> k, starts, axis=1) + (1 + k) * sizes)
        residuals = np.diff(residuals, prepend=0)
    return int(best.sum()) + _RICE_HEADER_BITS * best.size
