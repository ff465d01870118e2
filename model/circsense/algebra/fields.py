"""Finite-field algebra, done by the galois package.

Polynomials and field elements are written as integers: Σ aᵢxⁱ over GF(q) is Σ aᵢqⁱ, so x³ + x + 1
over GF(2) is 0b1011. galois takes seconds to import, so each function imports it when called.
"""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.limits import MAX_FIELD


def is_prime(n: int) -> bool:
    return n > 1 and all(n % d for d in range(2, math.isqrt(n) + 1))


PRIMES = [p for p in range(MAX_FIELD + 1) if is_prime(p)]
PRIME_POWERS = {p**e: (p, e) for p in PRIMES for e in range(1, 9) if p**e <= MAX_FIELD}


@cache
def _field(p: int, e: int, modulus: int) -> Any:
    import galois

    return galois.GF(
        p**e,
        irreducible_poly=galois.Poly.Int(modulus, field=galois.GF(p, compile="python-calculate")),
        primitive_element=p,
        verify=False,
        compile="python-calculate",
    )


@cache
def default_modulus(p: int, e: int) -> int:
    """Return the smallest primitive polynomial of degree e over GF(p). It may not be Conway's."""
    import galois

    # Making the field this way first saves the search a slow just-in-time compilation.
    galois.GF(p, compile="python-calculate")
    return int(galois.primitive_poly(p, e))


def is_primitive(polynomial: int) -> bool:
    import galois

    return bool(galois.Poly.Int(polynomial).is_primitive())


def is_irreducible(polynomial: int) -> bool:
    import galois

    return bool(galois.Poly.Int(polynomial).is_irreducible())


def minimal_polynomial(modulus: int, exponents: Iterable[int]) -> int:
    """Return the least binary polynomial with the roots α^k, where α is a root of `modulus`."""
    import galois

    m = modulus.bit_length() - 1
    alpha, n = _field(2, m, modulus)(2), (1 << m) - 1
    product = galois.Poly.One()
    for leader in {min((k << s) % n for s in range(m)) for k in exponents}:
        product *= (alpha**leader).minimal_poly()
    return int(product)


@cache
def tables(q: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the addition and multiplication tables of GF(q) under the default modulus."""
    p, e = PRIME_POWERS[q]
    if e == 1:
        values = np.arange(q)
        return np.add.outer(values, values) % q, np.multiply.outer(values, values) % q
    field = _field(p, e, default_modulus(p, e))
    digits = np.asarray(field.elements.vector(), np.intp)
    add = (digits[:, None] + digits[None]) % p @ p ** np.arange(e)[::-1]
    powers = np.asarray(field.primitive_element ** np.arange(q - 1), np.intp)
    multiply = np.zeros((q, q), np.intp)
    multiply[np.ix_(powers, powers)] = powers[np.add.outer(range(q - 1), range(q - 1)) % (q - 1)]
    return add, multiply
