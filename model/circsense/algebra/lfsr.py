"""Binary linear recurrences. A polynomial is an integer whose bit k is the coefficient of x^k."""

import numpy as np
from numpy.typing import NDArray

SCRAMBLE_POLYNOMIAL = (1 << 23) | (1 << 18) | 1
SCRAMBLE_SEED = 0x5A5A5A


def degree(polynomial: int) -> int:
    return polynomial.bit_length() - 1


def lfsr(polynomial: int, seed: int, length: int) -> NDArray[np.uint8]:
    """Return the bits of `seed`, lowest first, followed by c[n] = ⊕ hₖ·c[n−k] for k ≥ 1.

    >>> lfsr(0b1011, 0b111, 7).tolist()
    [1, 1, 1, 0, 1, 0, 0]
    """
    order = degree(polynomial)
    bits = np.zeros(max(length, order), np.uint8)
    bits[:order] = [seed >> k & 1 for k in range(order)]
    taps = [k for k in range(1, order + 1) if polynomial >> k & 1]
    known, stride = order, 1
    while taps and known < length:
        # h(x)² = h(x²) over GF(2), so the taps also hold at twice their distance. That lets each
        # step fill a run of bits that grows with the sequence.
        while 2 * stride * order <= known:
            stride *= 2
        run = min(taps[0] * stride, length - known)
        for tap in taps:
            start = known - tap * stride
            bits[known : known + run] ^= bits[start : start + run]
        known += run
    return bits[:length]


def seed_masks(polynomial: int, seed_bits: int, length: int) -> NDArray[np.int64]:
    """Return, for each bit of the sequence, which bits of the seed XOR to it.

    That is, lfsr(h, seed)[t] = parity(seed & masks[t]) for any seed of `seed_bits` bits.
    """
    masks = np.zeros(length, np.int64)
    for k in range(seed_bits):
        masks |= lfsr(polynomial, 1 << k, length).astype(np.int64) << k
    return masks


def windows(period: NDArray[np.uint8], width: int) -> NDArray[np.int64]:
    """Return an LFSR's state at each time t: bits t … t + width − 1 of its periodic sequence."""
    states = np.zeros(len(period), np.int64)
    for k in range(width):
        states |= np.roll(period, -k).astype(np.int64) << k
    return states


def scramble_signs(length: int) -> NDArray[np.int8]:
    """Return the sign, +1 or −1, that scrambling gives each column."""
    return 1 - 2 * lfsr(SCRAMBLE_POLYNOMIAL, SCRAMBLE_SEED, length).view(np.int8)
