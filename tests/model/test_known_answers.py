"""Facts about the matrices that come from the papers, from MATLAB or from another program."""

import hashlib
from functools import cache

import numpy as np
import pytest

import reference
from circsense import matrix
from circsense.matrices.bch import root_exponents

# SHA-256 of the row-major int8 entries, from a separate implementation.
KNOWN = [
    ("cyclic-devore:p=3,r=2", (9, 18), 2 / 3, "8741647f12f35902"),
    ("cyclic-devore:p=7,r=2", (49, 294), 3 / 7, "fa2c3a038a576a41"),
    ("cyclic-devore:p=5,r=3", (25, 600), 4 / 5, "9894edd906530726"),
    ("devore:q=7,r=2", (49, 343), 2 / 7, "c7faa389d978b362"),
    ("devore:q=8,r=2", (64, 512), 2 / 8, "f4006cdffa8afc74"),
    ("pn:m=5", (31, 31), 1 / 31, "4391c1ad885272af"),
    ("pn:m=7,rows=32", (32, 127), 12 / 32, "3a2c22afa3d6c07f"),
    ("bch:m=4,i=1", (15, 64), 5 / 15, "5e58bfb612f460dd"),
    ("bch:m=6,i=2", (63, 512), 9 / 63, "2802192e33fe9bb0"),
    ("kasami:m=6", (63, 512), 9 / 63, "2802192e33fe9bb0"),
    ("bch:m=8,i=3", (255, 4096), 17 / 255, "1fbd375d957f3005"),
    ("gold:m=5", (31, 1024), 9 / 31, "0816e208bad681f3"),
    ("ternary-hadamard:q=4,r=1", (16, 64), 1 / 4, "1a00fdcfe00f7c91"),
    ("ternary-bch:p=7,r=1,i=2", (49, 392), 1 / 7, "27b98a883388b829"),
]
# Amini and Marvasti, Table I: the exponents of h(x) at i = 3.
TABLE_I = {
    4: [5, 4, 2, 0],
    6: [7, 6, 2, 0],
    8: [13, 12, 10, 9, 8, 4, 3, 0],
    10: [26, 25, 24, 20, 16, 14, 13, 12, 10, 9, 7, 5, 4, 3, 1, 0],
}


def bit_strings(phi):
    return {"".join("01"[int(entry > 0)] for entry in column) for column in phi.dense().T}


@pytest.mark.parametrize(("spec", "shape", "coherence", "digest"), KNOWN)
def test_entries_match_a_separate_implementation(spec, shape, coherence, digest):
    phi = matrix(spec)
    assert phi.shape == shape
    assert hashlib.sha256(phi.dense().tobytes()).hexdigest()[:16] == digest
    assert phi.coherence() == pytest.approx(coherence)


@pytest.mark.parametrize("m", TABLE_I)
def test_check_polynomials_are_those_of_table_i(m):
    assert matrix(f"bch:m={m},i=3").check_polynomial == sum(1 << k for k in TABLE_I[m])


def test_pn9_is_the_whitening_sequence():
    packed = np.packbits(matrix("pn:m=9").take([0])[:, 0] > 0, bitorder="little")
    assert bytes(packed[:8]) == bytes.fromhex("FFE11D9AED853324")


def test_matlabs_kasami_sequences_are_columns():
    matlab = {"100010011010111", "001111110111010", "111001000001100", "010100101100001"}
    assert matlab <= bit_strings(matrix("kasami:m=4,poly=0x19"))


def test_scrambling_starts_as_specified():
    signs = matrix("pn:m=6", scramble=True).dense()[0] * matrix("pn:m=6").dense()[0]
    text = "".join("+" if sign > 0 else "-" for sign in signs)
    assert text.startswith("+-+--+-++-+--+-++-+--+-+++-+++-+++-+++-+++----++")


@pytest.mark.parametrize(("p", "r"), [(3, 2), (5, 2), (5, 3), (5, 4), (11, 2), (13, 2)])
def test_cyclic_devore_is_circulant_and_obeys_lemma_3_3(p, r):
    phi = matrix(f"cyclic-devore:p={p},r={r}").dense().astype(float)
    assert np.array_equal(np.roll(phi, (1, p ** (r - 1) - 1), axis=(0, 1)), phi)  # (3.2)
    gram = phi.T @ phi
    assert np.all(np.diag(gram) == p)
    assert np.triu(gram, 1).max() <= 4 * r


@pytest.mark.parametrize(("m", "i"), [(3, 1), (4, 1), (4, 3), (4, 4), (5, 1), (6, 2), (8, 3)])
def test_bch_columns_are_distinct_closed_under_rotation_and_even_codewords(m, i):
    phi = matrix(f"bch:m={m},i={i}")
    words = bit_strings(phi)
    assert len(words) == phi.columns == 2 ** (phi.check_polynomial.bit_length() - 2)
    assert {word[1:] + word[0] for word in words} == words
    g, remainder = reference.binary_divmod(1 << phi.rows | 1, phi.check_polynomial)
    assert remainder == 0
    assert all(reference.binary_divmod(int(word[::-1], 2), g ^ g << 1)[1] == 0 for word in words)


@cache
def kappa(a, b):
    """The appendix's (39) and (40): words of b bits whose ones are at least a zeros apart."""
    return max(b, 0) + 1 if b <= a + 1 else kappa(a, b - 1) + kappa(a, b - a - 1)


@pytest.mark.parametrize("m", range(3, 15))
def test_theorem_2s_count_follows_the_appendixs_recurrence(m):
    for i in range(1, m):
        # Around a circle, the first i places hold no one, or one with i zeros on each side.
        assert len(root_exponents(m, i)) == kappa(i, m - i) + i * kappa(i, m - 2 * i - 1)
        assert kappa(i, m - i) <= len(root_exponents(m, i)) <= kappa(i, m)  # (46) and (47)


def test_devore_has_rank_q_squared_less_q_plus_one():
    assert np.linalg.matrix_rank(matrix("devore:q=5,r=2").dense()) == 21
