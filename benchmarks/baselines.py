"""What a designer would otherwise build to send fewer bits. compression.py compares with it."""

import numpy as np

BLOCK = 64  # differences that share a Rice parameter
PARAMETER_BITS = 4


def rice(frames: np.ndarray, step: int, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's bits per sample, and the frames as they come back.

    Samples are rounded to multiples of `step`, so 1 is lossless. The first is sent whole, and the
    differences in Rice codes, with the best parameter for each block.
    """
    levels = np.round(frames / step).astype(np.int64)
    differences = np.diff(levels, prepend=levels[:, :1]).reshape(len(frames), -1, BLOCK)
    folded = np.where(differences < 0, -2 * differences - 1, 2 * differences)
    lengths = [((folded >> k) + 1 + k).sum(axis=2) for k in range(1 << PARAMETER_BITS)]
    total = bits + (np.min(lengths, axis=0) + PARAMETER_BITS).sum(axis=1)
    return total / frames.shape[1], levels * step
