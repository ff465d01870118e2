"""The size of the largest proof. Each limit is checked before any work starts."""

from circsense import Design, InputError
from circsense.stimulus.contract import Contract

MAX_ENTRIES = 1 << 25  # rows × columns × channels
MAX_ADDITIONS = 1 << 21  # the same, for a sampler that may spend an addition on each entry
MAX_FRAME_CLOCKS = 1 << 21
MAX_PACED_CLOCKS = 1 << 27  # in a frame; idle clocks cost nothing, as they are skipped


def require_pace(contract: Contract) -> None:
    if contract.period * contract.transfers > MAX_PACED_CLOCKS:
        raise InputError(
            f"a frame with a transfer every {contract.period} clocks is past the prover's limit of "
            f"{MAX_PACED_CLOCKS} clocks; give the shortest --sample-period that the sampler bears"
        )


def require_entries(entries: int, limit: int = MAX_ADDITIONS) -> None:
    if entries > limit:
        raise InputError(
            f"a frame of this design has {entries} entries (rows × columns × channels), past the "
            f"prover's limit of {limit}; use fewer columns, or check it by simulation alone"
        )


def require_size(design: Design, *, generated: bool) -> None:
    phi = design.matrix
    if not generated or design.arch == "ring":
        return require_entries(phi.rows * phi.columns * design.channels)
    require_entries(phi.rows * phi.columns * design.channels, MAX_ENTRIES)
    if design.cycles_per_frame > MAX_FRAME_CLOCKS:
        raise InputError(
            f"a frame of this design takes {design.cycles_per_frame} clocks, past the prover's "
            f"limit of {MAX_FRAME_CLOCKS}; use fewer columns, or check it by simulation alone"
        )
