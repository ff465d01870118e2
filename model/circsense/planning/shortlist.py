"""From a frame length and a budget to the matrices that fit."""

import warnings
from dataclasses import replace

from numpy.typing import ArrayLike

from ..common.errors import require_range
from ..common.limits import MAX_INPUT_BITS
from ..common.progress import tracked
from ..design import Design
from ..matrices import restore
from ..recovery import prdn, recover
from ..recovery.bases import make_basis
from .candidate import DEFAULT_BITS, Candidate, describe
from .search import distinct, fitting, weigh
from .trial import needed_bits, require_signal, tried_frames

MAX_PLANNED_COLUMNS = 1 << 22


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
    frames, needed = None, DEFAULT_BITS
    if signal is not None:
        samples = require_signal(signal, columns)
        needed = needed_bits(samples, input_signed, input_bits)
        frames = tried_frames(samples, columns)
    bits = needed if input_bits is None else input_bits
    bits = require_range("--input-bits", bits, 1, MAX_INPUT_BITS)

    candidates = []
    for spec in tracked(distinct(fitting(columns, budget, wanted), columns), "matrix", progress):
        phi = restore(spec, columns, basis != "identity", weigh(spec, columns).polynomials)
        candidate = describe(phi, bits, input_signed)
        if frames is not None:
            design = Design(phi, input_bits=bits, input_signed=input_signed)
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                found = recover(design, design.sample(frames), basis=basis or "identity")
            candidate = replace(candidate, prdn=prdn(frames, found.x))
        candidates.append(candidate)
    return candidates
