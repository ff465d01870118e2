"""One engine for each architecture."""

from .banked import Banked
from .base import Engine
from .ring import Ring
from .serial import Serial
from .walsh import Walsh

ENGINES: dict[str, type[Engine]] = {
    "ring": Ring,
    "walsh": Walsh,
    "banked": Banked,
    "serial": Serial,
}
