"""The cocotb bench that sends given frames through someone's sampler, and keeps its words."""

from typing import Any

import cocotb

from ..benches.cocotb_support import read_job, write_verdict
from .cocotb_link import POWER_UP_CLOCKS, Link, Violation
from .scenes import Manner
from .transfers import Framing


@cocotb.test()
async def collect(dut: Any) -> None:
    job = read_job()
    link = Link(dut, Framing(*job["framing"]), **job["link"])
    try:
        await link.reset(POWER_UP_CLOCKS)
        words = await link.exchange(job["transfers"], Manner())
    except Violation as violation:
        write_verdict(violation=str(violation))
    else:
        write_verdict(words=[word["m_axis_tdata"] for word in words])
