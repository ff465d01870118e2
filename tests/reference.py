"""Slow, obvious definitions of the matrices, sharing no code with circsense or galois."""

import itertools

import numpy as np

# The smallest primitive polynomial of each field the tests use, from published tables.
MODULI = {4: 0x7, 8: 0xB, 16: 0x13, 32: 0x25, 64: 0x43, 128: 0x83, 256: 0x11D, 9: 14, 25: 32}


def lfsr(h, seed, length):
    order = h.bit_length() - 1
    bits = [seed >> k & 1 for k in range(order)]
    while len(bits) < length:
        bits.append(sum(bits[-k] for k in range(1, order + 1) if h >> k & 1) % 2)
    return np.array(bits[:length])


def scramble(length):
    return 1 - 2 * lfsr(1 << 23 | 1 << 18 | 1, 0x5A5A5A, length)


def binary_divmod(a, b):
    quotient = 0
    while a.bit_length() >= b.bit_length():
        shift = a.bit_length() - b.bit_length()
        quotient, a = quotient | 1 << shift, a ^ b << shift
    return quotient, a


def code(poly, mask, columns):
    m = poly.bit_length() - 1
    n = 2**m - 1
    u = lfsr(poly, n, n)
    bits = [
        lfsr(mask, b, n) ^ (np.roll(u, s) if s < n else 0)
        for b, s in (divmod(j, n + 1) for j in range(columns))
    ]
    return 2 * np.array(bits).T - 1


def digits(value, base, count):
    return [value // base**k % base for k in range(count)]


def evaluate(q, coefficients, x):
    """Horner's rule in GF(q), with schoolbook arithmetic on base-p digits."""
    p = next(d for d in range(2, q + 1) if q % d == 0)
    e = round(np.log(q) / np.log(p))
    total = np.zeros(e, int)
    for coefficient in reversed(coefficients):
        product = np.convolve(total, digits(x, p, e))
        for top in range(2 * e - 2, e - 1, -1):
            product[top - e : top + 1] -= product[top] * np.array(digits(MODULI[q], p, e + 1))
        total = (product[:e] + digits(coefficient, p, e)) % p
    return int(total @ p ** np.arange(e))


def devore(q, r, polynomials=None):
    polynomials = range(q ** (r + 1)) if polynomials is None else polynomials
    phi = np.zeros((q * q, len(polynomials)), int)
    for (j, polynomial), x in itertools.product(enumerate(polynomials), range(q)):
        phi[x * q + evaluate(q, digits(polynomial, q, r + 1), x), j] = 1
    return phi


def cyclic_devore(p, r):
    """The first nonlinear polynomial of each class under DeVore's (3.3), and all rotations."""
    seen, first = set(), []
    for polynomial in range(p * p, p ** (r + 1)):
        values = np.array([evaluate(p, digits(polynomial, p, r + 1), x) for x in range(p)])
        if tuple(values) not in seen:
            first.append(polynomial)
            seen |= {tuple((np.roll(values, a) + b) % p) for a in range(p) for b in range(p)}
    return np.hstack([np.roll(devore(p, r, first), b, axis=0) for b in range(p * p)])


def coherence(phi):
    unit = phi / np.linalg.norm(phi, axis=0)
    gram = np.abs(unit.conj().T @ unit)
    np.fill_diagonal(gram, 0)
    return gram.max()


def adaptive(phi, x, bits):
    """The shift, the level and the words of one frame."""
    level = int(x[0])
    y = [sum(int(a) * (int(v) - level) for a, v in zip(row, x, strict=True)) for row in phi]
    shift = 0
    while not all(-(2 ** (bits - 1)) <= v // 2**shift < 2 ** (bits - 1) for v in y):
        shift += 1
    return [shift, level, *(v // 2**shift for v in y)]
