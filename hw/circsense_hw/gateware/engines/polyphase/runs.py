"""What the parts of the polyphase engine pass to each other: samples, and the sums of a run."""

from amaranth import Module, Shape
from amaranth.lib import data, wiring
from amaranth.lib.wiring import Out

from circsense.design.words import index_bits, value_range

from ...parts.logic import delays

# These flags travel down the pipeline beside the data.
#   done: a run is complete on this clock. The other two count only then.
#   final: it is one of a frame's last p runs, so it makes the last addition to each of its rows.
#   last: it is the frame's last run.
RUN_FLAGS = data.StructLayout({"done": 1, "final": 1, "last": 1})


def squares(p: int) -> list[int]:
    """List the squares modulo p in rising order, with 0."""
    return sorted({x * x % p for x in range(p)})


def sum_shape(sample: Shape, count: int) -> Shape:
    """Return the narrowest shape that holds the sum of `count` samples."""
    low, high = value_range(sample.width, sample.signed)
    return Shape.cast(range(count * low, count * high + 1))


def later_flags(m: Module, flags: data.View, clocks: int, name: str) -> data.View:
    """Return `RUN_FLAGS` some clocks later. A reset drops the runs that are on their way."""
    return RUN_FLAGS(delays(m, flags.as_value(), clocks, name, reset=True)[-1])


def sample_runs(sample: Shape, lanes: int, transfers: int, channels: int) -> wiring.Signature:
    """Return the interface from the sequencer to a filter.

    Members:
        valid, samples: a transfer, or zeros in place of one.
        position, channel: its number within the run, and its channel.
        run: `RUN_FLAGS`. A run is done when it is complete in all channels.
    """
    return wiring.Signature(
        {
            "valid": Out(1),
            "samples": Out(sample).array(lanes),
            "position": Out(index_bits(transfers)),
            "channel": Out(index_bits(channels)),
            "run": Out(RUN_FLAGS),
        }
    )


def run_sums(sample: Shape, p: int) -> wiring.Signature:
    """Return the interface from a filter to the row sums.

    Members:
        run: `RUN_FLAGS`. A run is done once for each channel in turn, and only that of the last
            channel is marked `last`.
        sums: W_s for each s in `squares(p)`, for one clock. They come a clock after the flags, so
            that the row sums can drive their enables from registers.
    """
    sums = Out(sum_shape(sample, p - 1)).array(len(squares(p)))
    return wiring.Signature({"run": Out(RUN_FLAGS), "sums": sums})
