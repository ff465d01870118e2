"""The size of the largest proof. Each limit is checked before any work starts."""

from circsense import Design, InputError

MAX_ENTRIES = 1 << 25  # rows × columns × channels
MAX_ADDITIONS = 1 << 21  # the same, where each entry may cost an addition of its own
MAX_FRAME_CLOCKS = 1 << 21
MAX_PACED_CLOCKS = 1 << 27  # of a frame, most of which are passed over if nothing changes


def require_pace(period: int, transfers: int) -> int:
    if period * transfers > MAX_PACED_CLOCKS:
        raise InputError(
            f"a frame with a transfer every {period} clocks is past the prover's limit of "
            f"{MAX_PACED_CLOCKS} clocks; give the shortest --sample-period that the sampler bears"
        )
    return period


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
