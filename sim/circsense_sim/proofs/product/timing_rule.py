"""A generated core is proved under the schedule of its vectors, and must keep to their timing."""

from circsense.stimulus.contract import SamplerFault
from circsense.stimulus.driver import Driver, Drives, Interval
from circsense.stimulus.vectors import Vectors


def schedule_of(vectors: Vectors) -> list[Interval]:
    names = ("clocks", "reset", "s_axis_tvalid", "m_axis_tready")
    return list(map(Interval, *(vectors.column(name).tolist() for name in names)))


def timed_replay(vectors: Vectors, driver: Driver) -> Drives:
    """Replay a generated core's schedule, and hold its handshakes to the cycle model's."""
    answers = zip(
        *(vectors.column(name).tolist() for name in ("s_axis_tready", "m_axis_tvalid")), strict=True
    )
    for interval, (ready, valid) in zip(schedule_of(vectors), answers, strict=True):
        for drive in driver.replay([interval]):
            yield drive
            if driver.answer[1] != valid:
                raise SamplerFault("m_axis_tvalid breaks the timing rule")
            if driver.answer[0] != ready and not drive.reset:
                raise SamplerFault("s_axis_tready breaks the timing rule")
