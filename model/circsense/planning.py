"""From a frame length and a budget to the matrices that fit."""

import bisect
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .analysis.coherence import Coherence, guaranteed_sparsity
from .architectures import ARCHITECTURES, choose, suitable
from .design import Design, Words, signed_bits, value_range
from .errors import InputError, require_range
from .limits import MAX_INPUT_BITS, MAX_ROWS
from .matrices import FAMILIES, Matrix, matrix, restore
from .progress import tracked
from .recovery import prdn, recover
from .recovery.bases import make_basis

MAX_PLANNED_COLUMNS = 1 << 22
MAX_TRIED_COLUMNS = 1 << 14  # with a signal, which every candidate must decode

_DEFAULT_BITS = 12
_MAX_EXACT_WIDTH_WORK = 1 << 21
_COMPARED_ENTRIES = 1 << 22
_TRIED_FRAMES = 4
_TRIED_SAMPLES = 1024


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One matrix that has hardware and fits.

    Attributes:
        matrix: its spec.
        coherence: exact, or an upper bound where `coherence_exact` is false.
        guaranteed_sparsity: every signal with this many nonzeros is recovered.
        output_bits: the width of an exact word; estimated where `output_bits_exact` is false.
        sample_compression, bit_compression: what goes in over what comes out.
        architectures: the samples per clock of each that suits it; `arch` is the default one.
        prdn: the recovery error on the given signal, in percent.
        command: the command line that generates the core.
    """

    matrix: str
    rows: int
    columns: int
    scramble: bool
    coherence: float
    coherence_exact: bool
    guaranteed_sparsity: int
    input_bits: int
    output_bits: int
    output_bits_exact: bool
    sample_compression: float
    bit_compression: float
    arch: str
    architectures: dict[str, float]
    prdn: float | None = None
    command: str


def plan(
    columns: int,
    *,
    max_rows: int | None = None,
    sparsity: int | None = None,
    input_bits: int | None = None,
    input_signed: bool = True,
    basis: str | None = None,
    signal: ArrayLike | None = None,
    progress: bool = False,
) -> list[Candidate]:
    """The different matrices for frames of `columns` samples, lowest coherence first.

    They have at most `max_rows` rows (by default, fewer rows than columns) and guarantee
    `sparsity`. They are scrambled unless `basis` is "identity". With `signal`, whole-numbered
    samples, a few of its frames are sampled and recovered in `basis`. `input_bits` defaults to
    12, or to what the signal needs if that is more.

    >>> plan(512, max_rows=63)[0].matrix
    'kasami:m=6'
    """
    columns = require_range("--columns", columns, 2, MAX_PLANNED_COLUMNS)
    budget = columns - 1 if max_rows is None else require_range("--max-rows", max_rows, 1, 1 << 62)
    wanted = 1 if sparsity is None else require_range("--sparsity", sparsity, 1, columns)
    if basis is not None:
        make_basis(basis, 2)
    frames, needed = None, _DEFAULT_BITS
    if signal is not None:
        samples = _require_signal(signal, columns)
        needed = _needed_bits(samples, input_signed, input_bits)
        frames = _tried_frames(samples, columns)
    bits = needed if input_bits is None else input_bits
    bits = require_range("--input-bits", bits, 1, MAX_INPUT_BITS)

    candidates = []
    for spec in tracked(_distinct(_fitting(columns, budget, wanted), columns), "matrix", progress):
        phi = restore(spec, columns, basis != "identity", _weigh(spec, columns).polynomials)
        candidate = _describe(phi, bits, input_signed)
        if frames is not None:
            design = Design(phi, input_bits=bits, input_signed=input_signed)
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                found = recover(design, design.sample(frames), basis=basis or "identity")
            candidate = replace(candidate, prdn=prdn(frames, found.x))
        candidates.append(candidate)
    return candidates


def nearest_budget(columns: int, sparsity: int | None) -> int | None:
    """The least `max_rows` at which `plan` finds a matrix, if there is one."""

    def fits(budget: int) -> bool:
        return any(_fitting(columns, budget, sparsity or 1))

    high = next((1 << k for k in range(MAX_ROWS.bit_length()) if fits(1 << k)), None)
    return high and bisect.bisect_left(range(high), True, lo=high // 2, key=fits)


def best_guarantee(columns: int, max_rows: int | None) -> int:
    """The greatest `sparsity` at which `plan` finds a matrix; 0 if there is none."""
    specs = _fitting(columns, max_rows or columns - 1, 1)
    return max((_weigh(spec, columns).sparsity for spec in specs), default=0)


@dataclass(frozen=True)
class _Merit:
    rows: int
    coherence: Coherence
    sparsity: int
    polynomials: dict[str, int]


@lru_cache(maxsize=1024)
def _weigh(spec: str, columns: int) -> _Merit:
    phi = matrix(spec, columns)
    mu = Coherence.of(phi)
    return _Merit(phi.rows, mu, guaranteed_sparsity(phi, mu), phi.polynomials)


def _fitting(columns: int, budget: int, sparsity: int) -> Iterator[str]:
    for family in FAMILIES.values():
        for spec in family.planning_specs(columns, min(budget, MAX_ROWS)):
            if _weigh(spec, columns).sparsity >= sparsity:
                yield spec


def _distinct(specs: Iterator[str], columns: int) -> list[str]:
    """The specs in order of merit, keeping the first of those that give one matrix."""

    def rank(spec: str) -> tuple[float, int]:
        merit = _weigh(spec, columns)
        return merit.coherence.value, merit.rows

    @cache
    def fingerprint(spec: str) -> int:
        # All columns if they are few. Different constructions differ in most, so a sample serves.
        phi = restore(spec, columns, False, _weigh(spec, columns).polynomials)
        count = min(columns, _COMPARED_ENTRIES // phi.rows)
        chosen = np.random.default_rng(0).choice(columns, count, replace=False)
        return hash(phi.take(chosen).tobytes())

    kept: list[str] = []
    for spec in sorted(specs, key=rank):
        if not any(rank(k) == rank(spec) and fingerprint(k) == fingerprint(spec) for k in kept):
            kept.append(spec)
    return kept


def _describe(phi: Matrix, bits: int, signed: bool) -> Candidate:
    merit = _weigh(phi.spec, phi.columns)
    exact = phi.product_work <= _MAX_EXACT_WIDTH_WORK
    if exact:
        output_bits = Design(phi, input_bits=bits, input_signed=signed).output_bits
    else:  # as if the nonzeros were spread evenly over the rows, half of them negative
        weight = math.ceil(phi.columns * round(phi.norm**2) / phi.rows)
        output_bits = signed_bits(0, (weight << bits - 1) - 1)
    options = [
        f"--columns {phi.columns}",
        *["--scramble"] * phi.scramble,
        *[f"--input-bits {bits}"] * (bits != _DEFAULT_BITS),
        *["--unsigned"] * (not signed),
    ]
    return Candidate(
        matrix=phi.spec,
        rows=phi.rows,
        columns=phi.columns,
        scramble=phi.scramble,
        coherence=merit.coherence.value,
        coherence_exact=merit.coherence.exact,
        guaranteed_sparsity=merit.sparsity,
        input_bits=bits,
        output_bits=output_bits,
        output_bits_exact=exact,
        sample_compression=phi.columns / phi.rows,
        bit_compression=phi.columns * bits / (phi.rows * output_bits),
        arch=choose(phi, "auto"),
        architectures={
            name: ARCHITECTURES[name].timing(phi).samples_per_clock for name in suitable(phi)
        },
        command=f"circsense generate {phi.spec} {' '.join(options)} -o core",
    )


def _require_signal(signal: ArrayLike, columns: int) -> Words:
    if columns > MAX_TRIED_COLUMNS:
        raise InputError(
            f"trying a signal is limited to --columns {MAX_TRIED_COLUMNS}; plan without --input, "
            "then try one matrix with `sample` and `recover`"
        )
    samples = np.ravel(signal)
    whole = samples.dtype.kind in "iuf" and np.all(samples == np.round(samples))
    if not samples.size or not whole or np.abs(samples * 1.0).max() > 2.0**MAX_INPUT_BITS:
        raise InputError(
            f"the signal must be whole numbers of at most {MAX_INPUT_BITS} bits; "
            "scale and round it first"
        )
    return samples.astype(np.int64)


def _needed_bits(samples: Words, signed: bool, given: int | None) -> int:
    low, high = int(samples.min()), int(samples.max())
    if low < 0 and not signed:
        raise InputError(f"the signal goes down to {low}; leave out --unsigned")
    needed = signed_bits(low, high) if signed else high.bit_length()
    if given is not None and require_range("--input-bits", given, 1, MAX_INPUT_BITS) < needed:
        least, greatest = value_range(given, signed)
        raise InputError(
            f"the signal spans {low} to {high}, outside the input's range of {least} to "
            f"{greatest}; use --input-bits {needed}"
        )
    return max(needed, _DEFAULT_BITS)


def _tried_frames(samples: Words, columns: int) -> Words:
    """A few whole frames, spread over the part of the signal that is not constant."""
    if len(samples) < columns:
        warnings.warn(
            f"the signal has only {len(samples)} samples; padded with zeros to {columns}",
            stacklevel=3,
        )
        samples = np.pad(samples, (0, columns - len(samples)))
    frames = samples[: len(samples) // columns * columns].reshape(-1, columns)
    varying = np.flatnonzero(np.ptp(frames, axis=1))
    if not len(varying):
        raise InputError("every frame of the signal is constant; give a signal that varies")
    count = min(len(varying), _TRIED_FRAMES, max(1, _TRIED_SAMPLES // columns))
    return frames[varying[(2 * np.arange(count) + 1) * len(varying) // (2 * count)]]
