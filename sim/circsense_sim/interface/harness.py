"""A sampler inside a top level that has our port names. Every tool works on that top level."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from circsense import ToolError
from circsense.common.wording import listed
from circsense_hw.toolchain import tools

from ..rtl.ports import read_top_level
from ..rtl.sources import Rtl
from ..rtl.staging import Staged
from ..templating import render
from .description import Interface
from .framing import INPUTS, OUTPUTS, Framing
from .hints import describe_ports, likely_command
from .options import ROLES, InterfaceOptions
from .roles import PortsNotFound, assign_roles, port_names

TOP = "circsense_harness"


@dataclass(frozen=True)
class Harness:
    rtl: Rtl
    interface: Interface

    @staticmethod
    def of(
        rtl: Rtl,
        framing: Framing,
        options: InterfaceOptions | None = None,
        command: Sequence[str] = ("circsense", "check", "DIR"),
    ) -> "Harness":
        """Read the sampler's ports. `command` starts the command line that an error suggests."""
        options = options or InterfaceOptions()
        with tools.workspace() as folder:
            top = read_top_level(rtl.stage(folder))
        try:
            return Harness(rtl, Interface(top, assign_roles(top, options), options, framing))
        except PortsNotFound as error:
            if top.syntax_error:
                raise ToolError(f"{rtl} does not compile: {top.syntax_error}") from None
            guess = likely_command(top, options, framing, [*command, *rtl.flags()])
            raise PortsNotFound(f"{error}\n{describe_ports(top)}\n{guess}") from None

    def stage(self, folder: Path) -> Staged:
        """Put the sources and the harness into a work folder."""
        staged = self.rtl.stage(folder)
        modern = self.interface.top.needs_systemverilog
        return replace(staged, needs_systemverilog=modern).inside(self.verilog(staged), TOP)

    def verilog(self, staged: Staged) -> str:
        interface = self.interface
        return render(
            "harness.v",
            top=TOP,
            ports=[
                (ROLES[ours], max(interface.width(ours), 1), ours) for ours in (*INPUTS, *OUTPUTS)
            ],
            interface=interface,
            pins=interface.roles.pins,
            held={**dict.fromkeys(interface.roles.spare, 0), **interface.roles.ties},
            instance=staged.instance(", ".join(interface.top.connections)),
        )

    def warn_of_guesses(self) -> None:
        """Tell the user what was assumed without being asked for."""
        interface, top = self.interface, self.rtl.top
        notices = []
        if spare := port_names(interface.roles.spare):
            inputs, are = ("inputs", "are") if len(spare) > 1 else ("input", "is")
            notices.append(
                f"the {inputs} {listed(spare, 'and')} of {top} {are} held at 0; --tie NAME=VALUE "
                "holds one at another value, and --port OURS=THEIRS connects one"
            )
        if len(interface.clocks) > 1:
            notices.append(
                f"the clocks {listed(interface.clocks, 'and')} of {top} are driven together, so "
                "nothing is checked of a crossing between them"
            )
        if interface.options.sample_period is not None and interface.has("s_axis_tready"):
            ready = interface.name("s_axis_tready")
            notices.append(f"--sample-period is not used, as {top} has {ready}")
        flags_unread = interface.has("m_axis_tuser") and interface.word_fields[0].user is None
        if interface.framing.flags_saturation and flags_unread:
            user = interface.name("m_axis_tuser")
            notices.append(f"{user} is not checked, as it has no bit for each word of a transfer")
        for notice in notices:
            warnings.warn(notice, stacklevel=3)
