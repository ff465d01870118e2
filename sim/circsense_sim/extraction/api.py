"""`extract`: from someone's RTL to its matrix."""

from dataclasses import dataclass, replace
from os import PathLike

import numpy as np

from circsense import InputError
from circsense.common.arrays import Array
from circsense.common.atomic import require_output
from circsense.common.errors import require_flag, require_range
from circsense.common.limits import MAX_COLUMNS, MAX_INPUT_BITS, MAX_ROWS
from circsense.common.wording import counted
from circsense.design.words import value_range
from circsense.files.matrix import require_matrix_output, write_matrix
from circsense.matrices.spec import MatrixSpec
from circsense.matrices.table import TableMatrix

from ..benches.pacing import patience_for
from ..proofs.product.bench import Bench, collector_paused
from ..proofs.product.diagnosis import cause_of
from ..proofs.product.dut import Dut
from ..proofs.product.limits import require_entries
from ..proofs.product.schedules import Partner
from ..proofs.product.traffic import ProofFailure, Traffic
from ..rtl.sources import Paths, Rtl, Settings
from .result import Extraction
from .rows import Row, RowReader

_READIES = ("s_axis_tready", "m_axis_tready")


def extract(
    rtl: Paths,
    *,
    top: str,
    rows: int,
    columns: int,
    input_bits: int | None = None,
    input_signed: bool = True,
    output: str | PathLike[str] | None = None,
    port: Settings | None = None,
    parameter: Settings | None = None,
    define: Settings | None = None,
    include: Paths | None = None,
    sample_period: int | None = None,
    patience: int | None = None,
) -> Extraction:
    """The matrix that a sampler computes, which is also written to `output`, and its widths.

    The keywords are the flags of `circsense extract`. `input_bits` defaults to those that the
    sampler reads of its data port. A sampler that is not linear is a result, not an error.
    """
    source = Rtl(
        rtl,
        top=top,
        port=port,
        parameter=parameter,
        define=define,
        include=include,
        sample_period=sample_period,
    )
    rows = require_range("--rows", rows, 1, MAX_ROWS)
    columns = require_range("--columns", columns, 1, MAX_COLUMNS)
    require_entries(rows * columns)
    signed = require_flag("input_signed", input_signed)
    if input_bits is not None:
        input_bits = require_range("--input-bits", input_bits, 1, MAX_INPUT_BITS)
    if patience is None:
        patience = patience_for(rows * columns)
    patience = require_range("--patience", patience, 1, 1 << 31)
    if path := None if output is None else require_matrix_output(output):
        require_output(path, source.sources)

    subject = Dut(source)
    subject.interface.warn_of_spare_inputs()
    if input_bits is None:
        input_bits = require_range("--input-bits", subject.bits_read(), 1, MAX_INPUT_BITS)
    subject.interface.require("s_axis_tdata", input_bits, " for --input-bits")
    found = _Extractor(subject, rows, columns, input_bits, patience).widest(signed)
    if path and found.matrix is not None:
        write_matrix(path, TableMatrix(MatrixSpec(f"the matrix of {top}", {}), found.matrix))
        return replace(found, output=path)
    return found


@dataclass
class _Extractor:
    subject: Dut
    rows: int
    columns: int
    input_bits: int
    patience: int

    def widest(self, signed: bool) -> Extraction:
        """For every input if it can, and else for the widest samples that it can."""
        found = self._attempt(self.input_bits, signed)
        if found.can_overflow is not False:
            self._refuse_wrong_sign(signed)
        doubt = found.doubt
        for bits in range(self.input_bits - 1, 0, -1):
            if found.matrix is not None:
                break
            found = self._attempt(bits, signed, strict=False)
        return replace(found, doubt=doubt)

    def _refuse_wrong_sign(self, signed: bool) -> None:
        """Samples taken with the wrong sign look like an overflow at their own width."""
        other = self._attempt(self.input_bits, not signed, strict=False)
        if other.can_overflow is False:
            kind, mend = ("unsigned", "add") if signed else ("signed", "leave out")
            raise InputError(
                f"{self.subject.rtl.top} is linear in {kind} samples of "
                f"{counted(self.input_bits, 'bit')}; {mend} --unsigned"
            )

    def _attempt(self, bits: int, signed: bool, *, strict: bool = True) -> Extraction:
        """With `strict`, a fault that no samples could explain is an error."""
        subject, domain = self.subject, value_range(bits, signed)
        reader = RowReader(subject, self.columns)
        traffic = Traffic(self.rows, self.columns, self.input_bits, domain, stride=self.input_bits)
        bench = Bench(subject, traffic, reader)
        period = subject.rtl.sample_period or 1
        nothing = Extraction(
            file=str(subject), input_bits=self.input_bits, input_signed=signed, linear_bits=0
        )
        if subject.conflict:
            return replace(nothing, doubt=subject.conflict)
        try:
            with collector_paused():
                Partner(bench, seed=0, period=period, patience=self.patience).scenes()
        except ProofFailure as doubt:
            if doubt.suspects or not strict:
                return replace(nothing, doubt=cause_of(doubt, bench))
            raise InputError(
                f"{subject.rtl.top} is not one matrix of {self.rows} × {self.columns} on every "
                f"frame: {doubt.what}; {self._mend()}"
            ) from None
        if len({row.shift for row in reader.rows}) > 1:
            return replace(nothing, doubt="its words drop different numbers of low bits")
        return self._summary(replace(nothing, linear_bits=bits), reader.rows)

    def _mend(self) -> str:
        lacking = [name for name in _READIES if not self.subject.width(name)]
        paced = " and --sample-period" * ("s_axis_tready" in lacking)
        mend = f"see that --rows and --columns{paced} are its own"
        flags = " ".join(f"--port {name}=NAME" for name in lacking)
        return f"{mend}, and name any ready that it has: {flags}" if lacking else mend

    def _summary(self, found: Extraction, rows: list[Row]) -> Extraction:
        matrix = np.array([row.weights for row in rows])
        low, high = value_range(self.input_bits, found.input_signed)
        plus, minus = (np.maximum(sign * matrix, 0).sum(axis=1).astype(object) for sign in (1, -1))
        least, most = plus * low - minus * high, plus * high - minus * low
        port_bits, shift = self.subject.width("m_axis_tdata"), rows[0].shift

        def with_offsets(offsets: Array) -> Extraction:
            reach = (least + offsets).min(), (most + offsets).max()
            return replace(
                found, matrix=matrix, offsets=tuple(offsets), shift=shift, sum_range=reach
            )

        # A word with its top bit set for zero input is negative, or else it is offset binary.
        signed = np.array([row.offset for row in rows], object)
        readings = with_offsets(signed), with_offsets(signed % (1 << port_bits + shift))
        fitting = [reading for reading in readings if reading.sum_bits <= port_bits + shift]
        found = (fitting or readings)[0]
        wraps = [(t, row.wrap) for t, row in enumerate(rows) if row.wrap]
        if wraps:
            t, site = wraps[0]
            return replace(found, overflow=f"in word {t}, {self.subject.describe(site)}")
        if not fitting:
            port = self.subject.port("m_axis_tdata")
            return replace(found, overflow=f"{port} has only {counted(port_bits, 'bit')}")
        return found
