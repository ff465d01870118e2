"""The engines, which do each architecture's arithmetic. `base.py` states what an engine must do."""

from amaranth import Shape

from circsense import Design

from .banked import Banked
from .base import Engine
from .ring import Ring
from .serial import Serial
from .walsh import Walsh
from .walsh_lanes import WalshLanes

ENGINES: dict[str, type[Engine]] = {
    "ring": Ring,
    "walsh": Walsh,
    "banked": Banked,
    "serial": Serial,
}


def make_engine(design: Design, sample_shape: Shape) -> Engine:
    return (WalshLanes if design.lanes > 1 else ENGINES[design.arch])(design, sample_shape)
