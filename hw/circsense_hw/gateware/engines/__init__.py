"""The engines, which do each architecture's arithmetic. `base.py` states what an engine must do."""

from amaranth import Shape

from circsense import Design

from .banked import Banked
from .base import Engine
from .polyphase import Polyphase
from .ring import Ring
from .serial import Serial
from .walsh import Walsh
from .walsh_lanes import WalshLanes

ENGINES: dict[str, type[Engine]] = {
    "ring": Ring,
    "walsh": Walsh,
    "banked": Banked,
    "polyphase": Polyphase,
    "serial": Serial,
}


def make_engine(design: Design, sample_shape: Shape) -> Engine:
    if design.arch == "walsh" and design.lanes > 1:
        return WalshLanes(design, sample_shape)
    return ENGINES[design.arch](design, sample_shape)
