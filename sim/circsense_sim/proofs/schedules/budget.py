"""How long a search may go on, and how large it may grow."""

import math
import os
import resource
import sys
import time

from circsense_hw.toolchain.process import time_limit

DEFAULT_SECONDS = 45  # of CPU time, so that a busy machine does not change the result
_STEPS_BETWEEN_LOOKS = 64


class SearchBudget:
    """An unlimited budget still ends when the search has filled half of the machine's memory.

    Once it is spent, `shortage` says what ran out.
    """

    def __init__(self, *, unlimited: bool = False) -> None:
        self.is_unlimited = unlimited
        self.seconds = math.inf if unlimited else time_limit(DEFAULT_SECONDS)
        self.shortage: str | None = None
        self._deadline = time.process_time() + self.seconds
        self._memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
        self._steps = 0

    def is_spent(self) -> bool:
        self._steps += 1
        if self._steps % _STEPS_BETWEEN_LOOKS == 0:
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            if time.process_time() > self._deadline:
                self.shortage = f"its {self.seconds:g} s"
            elif peak * (1 if sys.platform == "darwin" else 1024) > self._memory:
                self.shortage = "memory"
        return self.shortage is not None
