"""Samples that are likely to show that a failed proof has found a real fault."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from circsense import Design
from circsense.common.arrays import Words
from circsense.design.words import value_range
from circsense.stimulus.frames import extremes

from ...benches.expected import rounding_offset
from ..symbolic.context import Comparison
from ..symbolic.forms import Form
from ..symbolic.terms import Terms, summed
from .failure import ProofFailure

_FEW = 4


class Witnesses:
    """Yields the samples of a whole run of `frames` frames, the likeliest to fail first.

    `frame` is the one whose proof failed, and `weights` gives a row of the design's matrix.
    """

    def __init__(
        self,
        design: Design,
        failure: ProofFailure,
        comparisons: Sequence[Comparison],
        weights: Callable[[int], Words],
        frame: int,
        frames: int,
    ) -> None:
        self._design, self._failure, self._weights = design, failure, weights
        self._comparisons = comparisons
        size = design.matrix.columns * design.channels
        self._frame_end, self._length = (frame + 1) * size, frames * size
        self._rng = np.random.default_rng(0)

    def __iter__(self) -> Iterator[Words]:
        nodes = self._failure.nodes()
        sums = [node.expanded().trimmed() for node in nodes if isinstance(node, Form)]
        sums = [terms.halved(terms.twos()) for terms in sums if len(terms.vector)]
        ends = sums if len(sums) <= 2 * _FEW else sums[-_FEW:] + sums[:_FEW]
        # Take two of each kind in turn, so that no kind has to wait for the others to run out.
        solved = (self._meeting(leads) for leads in [self._failure.leads] if leads)
        kinds = [self._worst(ends), solved, self._near_rows(sums), self._constants(), self._plain()]
        while kinds:
            for kind in list(kinds):
                batch = list(islice(kind, 2))
                yield from batch
                if not batch:
                    kinds.remove(kind)

    def _worst(self, sums: Iterable[Terms]) -> Iterator[Words]:
        """Drive each sum to its least and its greatest value, which shows an overflow."""
        for terms in sums:
            for value in terms._replace(atoms={}).extent():
                yield self._meeting([(terms, value)])

    def _near_rows(self, sums: Sequence[Terms]) -> Iterator[Words]:
        """Find the row that each sum is nearest to, and make their difference show.

        Narrowing hides a small error, so the row is also put at the edge of a step of its word.
        """
        design, columns = self._design, self._design.matrix.columns
        if not design.rounded and not design.adaptive:
            return
        rows = np.array([self._weights(row) for row in range(design.matrix.rows)], np.float32)
        lengths = (rows * rows).sum(axis=1)
        for terms in sums:
            start = (terms.start + len(terms.vector) // 2) // columns * columns
            own = np.zeros(columns, np.float32)
            part = terms.vector[max(0, start - terms.start) : start + columns - terms.start]
            own[max(0, terms.start - start) :][: len(part)] = part
            likeness = rows @ own
            nearest = int((2 * abs(likeness) - lengths).argmax())
            weights = self._weights(nearest)
            row = Terms(start, weights, int(abs(weights).max()), terms.domain, {})
            error = summed([(1, terms), (-1 if likeness[nearest] > 0 else 1, row)]).trimmed()
            if not 0 < np.count_nonzero(error.vector) < np.count_nonzero(terms.vector):
                continue
            for edge in self._edges(row):
                for worst in error._replace(atoms={}).extent():
                    yield self._meeting([(error, worst), (row, edge)])

    def _edges(self, row: Terms) -> list[int]:
        """Return values near the middle of a sum's range, on both sides of a step of its word."""
        shift = self._design.output_shift
        half, (low, high) = rounding_offset(self._design), value_range(self._design.output_bits)
        middle = sum(row.extent()) // 2 + half >> shift
        words = {min(max(word, low + 1), high) for word in (middle, middle + 1)}
        return [(word << shift) - half - below for word in sorted(words) for below in (0, 1)]

    def _constants(self) -> Iterator[Words]:
        """Give each value that is compared with a constant that constant, or a neighbour."""
        tests = defaultdict(list)
        for place, form, constant in self._comparisons:
            assert isinstance(form, Form)
            terms = form.expanded().trimmed()
            if len(terms.vector) and terms.start < self._frame_end:
                tests[place].append((terms, constant - form.const))
        for step in (0, -1, 1):
            for leads in tests.values():
                shifted = [(terms, value + step) for terms, value in leads]
                yield self._meeting(shifted, self._noise())
                for lead in shifted[-2:]:
                    yield self._meeting([lead], self._noise())
            yield self._meeting([(t, value + step) for some in tests.values() for t, value in some])

    def _plain(self) -> Iterator[Words]:
        design, count = self._design, self._length // self._design.matrix.columns
        yield self._noise()
        for frame in islice(extremes(design, self._rng), 2 * _FEW):
            yield np.tile(frame, count)
        for drop in range(design.input_bits):
            yield self._noise() >> drop
        yield from (np.full(self._length, value) for value in (0, *design.input_range))

    def _noise(self) -> Words:
        return self._rng.integers(*self._design.input_range, self._length, endpoint=True)

    def _meeting(self, leads: Iterable[tuple[Terms, int]], rest: Words | None = None) -> Words:
        """Return samples that give each sum its value, or come as near as they can.

        Shorter sums are served first. Samples that no sum needs are those of `rest`, or 0.
        """
        values = np.zeros(self._length, np.int64) if rest is None else rest
        free = np.ones(self._length, bool)
        low, high = self._design.input_range
        for terms, target in sorted(leads, key=lambda lead: np.count_nonzero(lead[0].vector)):
            window = slice(terms.start, terms.start + len(terms.vector))
            movable = np.flatnonzero(free[window] & (terms.vector != 0))
            if not len(movable):
                continue
            weights, own = terms.vector.tolist(), values[window].tolist()
            gap = target - sum(weight * value for weight, value in zip(weights, own, strict=True))
            for j in sorted(movable.tolist(), key=lambda j: -abs(weights[j])):
                moved = min(max(own[j] + gap // weights[j], low), high)
                gap -= weights[j] * (moved - own[j])
                own[j] = moved
            values[window] = own
            free[terms.start + movable] = False
        return values
