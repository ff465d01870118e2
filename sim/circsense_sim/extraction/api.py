"""`extract`: from someone's RTL to its matrix."""

from collections.abc import Iterable
from dataclasses import replace

from circsense import InputError
from circsense.common.atomic import require_output
from circsense.common.errors import Location, require_flag, require_range
from circsense.common.limits import MAX_COLUMNS, MAX_INPUT_BITS, MAX_ROWS
from circsense.files.matrix import require_matrix_output, write_matrix
from circsense.matrices.spec import MatrixSpec
from circsense.matrices.table import TableMatrix

from ..benches.rtl_bench import patience_for
from ..interface.framing import Framing
from ..interface.harness import Harness
from ..interface.options import InterfaceOptions
from ..proofs.dut import Dut
from ..proofs.limits import require_entries, require_pace
from ..rtl.settings import Settings
from ..rtl.sources import Paths, Rtl
from .extractor import Extractor
from .result import Extraction


def extract(
    rtl: Paths,
    *,
    top: str,
    rows: int,
    columns: int,
    input_bits: int | None = None,
    input_signed: bool = True,
    output: Location | None = None,
    port: Settings | None = None,
    parameter: Settings | None = None,
    define: Settings | None = None,
    include: Paths | None = None,
    sample_period: int | None = None,
    patience: int | None = None,
    tie: Settings | None = None,
    samples_per_transfer: int | None = None,
    words_per_transfer: int | None = None,
    msb_first: bool = False,
    latency: int | None = None,
    truncate: bool = False,
    assume: str | Iterable[str] | None = None,
    all_schedules: bool = False,
) -> Extraction:
    """Return the matrix that a sampler computes, with its widths, and write it to `output`.

    The keywords are the flags of `circsense extract`. `input_bits` defaults to those that the
    sampler reads of its data port. A sampler that is not linear is a result, not an error.
    """
    source = Rtl(rtl, top=top, parameter=parameter, define=define, include=include)
    options = InterfaceOptions.parse(
        port=port,
        tie=tie,
        samples_per_transfer=samples_per_transfer,
        words_per_transfer=words_per_transfer,
        msb_first=msb_first,
        latency=latency,
        sample_period=sample_period,
        truncate=truncate,
        assume=assume,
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
    all_schedules = require_flag("all_schedules", all_schedules)
    if path := None if output is None else require_matrix_output(output):
        require_output(path, source.sources)

    command = ["circsense", "extract", "--rows", str(rows), "--columns", str(columns)]
    command += ["--input-bits", str(input_bits)] if input_bits else []
    command += [*([] if signed else ["--unsigned"]), "-o", str(path or "phi.npy")]
    framing = Framing(columns=columns, words=rows, sample_bits=input_bits)
    harness = Harness.of(source, framing, options, command)
    require_pace(harness.interface.contract)
    harness.warn_of_guesses()
    dut = Dut(harness)
    extractor = Extractor(dut, input_bits or _bits_read(dut), patience, all_schedules)
    found = extractor.extract(signed)
    if path and found.matrix is not None:
        write_matrix(path, TableMatrix(MatrixSpec(f"the matrix of {top}", {}), found.matrix))
        return replace(found, output=path)
    return found


def _bits_read(dut: Dut) -> int:
    interface = dut.harness.interface
    if (bits := dut.bits_read()) > MAX_INPUT_BITS:
        raise InputError(
            f"{interface.top.name} reads {bits} bits of {interface.name('s_axis_tdata')}, and a "
            f"sample has at most {MAX_INPUT_BITS}; if they are several samples, say how many with "
            "--samples-per-transfer, and likewise --words-per-transfer"
        )
    interface.require_sample_bits(bits)
    return bits
