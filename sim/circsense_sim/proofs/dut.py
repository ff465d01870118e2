"""The device under test: a sampler in its harness, read by Yosys and compiled."""

import json
import re
from typing import Any

from circsense_hw.toolchain import tools

from ..interface.framing import INPUTS, OUTPUTS
from ..interface.harness import TOP, Harness
from ..rtl.staging import Staged
from ..rtl.yosys import differs_in_simulation, run_yosys, show_as_simulated
from .machine.compiler import Program
from .netlist.naming import Namer
from .netlist.reader import PASSES, PASSES_WITHOUT_UNREAD_NETS, read_netlist
from .symbolic.context import Site

_CONFLICT = re.compile(r"(?i)(?:multiple conflicting drivers|drivers conflicting with)[^\n]*")


class Dut:
    """Its `program` takes the harness's `INPUTS` and gives its `OUTPUTS`.

    Attributes:
        conflict: Yosys's message about a net with several drivers. Nothing can then be proved.
        differs_in_simulation: the sources show one text to a simulator and another to synthesis.
    """

    def __init__(
        self, harness: Harness, module: dict[str, Any] | None = None, *, as_simulated: bool = False
    ) -> None:
        """Read the sources as for synthesis, or else `as_simulated`.

        A caller that has already run Yosys with `PASSES` gives the top level's JSON as `module`.
        """
        self.harness = harness
        self.conflict: str | None = None
        with tools.workspace() as folder:
            staged = harness.stage(folder)
            self.differs_in_simulation = not harness.rtl.is_vhdl and differs_in_simulation(staged)
            if as_simulated:
                show_as_simulated(staged)
            module = module or self._read(staged)
        self.netlist = netlist = read_netlist(module, "clk")
        netlist.inputs = {name: netlist.inputs.get(name, []) for name in INPUTS}
        netlist.outputs = {name: netlist.outputs.get(name, [0]) for name in OUTPUTS}
        self.program = Program(netlist, INPUTS, OUTPUTS)
        self._namer = Namer(
            netlist, staged.restore, avoided=[pin.name for pin in harness.interface.top.pins]
        )

    def __str__(self) -> str:
        return str(self.harness.rtl)

    def _read(self, staged: Staged) -> dict[str, Any]:
        # Two blocks that share a loop variable both drive it. That is harmless if nothing reads it.
        for passes in (PASSES, PASSES_WITHOUT_UNREAD_NETS):
            found = _CONFLICT.search(run_yosys(staged, f"{passes}\nwrite_json circsense.json"))
            if not found:
                break
        if found:
            net = found[0].rstrip(":").replace(f"{TOP}.", "").replace("\\dut.", "")
            self.conflict = f"a net must have one driver, and Yosys finds {net}"
        return dict(json.loads((staged.folder / "circsense.json").read_bytes())["modules"][TOP])

    def bits_read(self) -> int:
        """Return how many bits of a field of `s_axis_tdata` have an effect, from its lowest up."""
        read, data = self.netlist.read_nets(), self.netlist.inputs["s_axis_tdata"]
        fields = self.harness.interface.sample_fields
        used = [k + 1 for field in fields for k, net in enumerate(data[field.bits]) if net in read]
        return max(used, default=fields[0].width)

    def describe(self, site: Site, port: str = "m_axis_tdata") -> str:
        """Put a site into words. One without a place is taken to be at `port`."""
        if site.place is None and site.clock < 0:
            return site.why
        name, line = self._namer.locate(site.place or self._namer.driver_of(port))
        signal = name or self.harness.interface.name(port)
        return f"`{signal}` ({line or self}) {site.why}, at clock {site.clock}"
