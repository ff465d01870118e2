"""Why a proof did not go through, and where in the source that began."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from ..dut import Dut
from ..symbolic.bits import Bit, Gate, cone
from ..symbolic.context import Site, Unknown
from ..symbolic.forms import Form
from ..symbolic.terms import Bounded
from .solver import Leads

MAX_NODES = 200_000  # that are searched for a cause


@dataclass(eq=False)
class ProofFailure(Exception):
    """An output is wrong, or we cannot tell that it is right.

    Attributes:
        suspects: the bits and forms in question. There are none if the fault is the same whatever
            the samples, as when a word is missing.
        port: the port that they are on.
        leads: the solver's example of a fault, if it gave one.
    """

    what: str
    suspects: Sequence[Bit | Form] = ()
    port: str = "m_axis_tdata"
    leads: Leads = field(default_factory=list, repr=False)

    @property
    def is_definite(self) -> bool:
        """Whether some input surely shows a fault: nothing in question is unknown or nonlinear."""
        return all(isinstance(suspect, Form) and not suspect.mixed for suspect in self.suspects)

    def nodes(self) -> list[Bounded]:
        """Return the forms and gates that the suspects depend on."""
        roots = (each[0] if isinstance(each, tuple) else each for each in self.suspects)
        return list(
            islice(cone(root for root in roots if isinstance(root, Form | Gate)), MAX_NODES)
        )

    def cause(self, dut: Dut, clock: int, *, certain: bool = False) -> str:
        """Name the signal, the line and the clock at which the trouble began.

        `clock` is when it showed. A `certain` fault has been described already, so `what` is left
        out if there is more to say.
        """
        site = self._first_site()
        if site is None and self.port != "m_axis_tdata" and self.suspects:
            site = Site(clock, 0, None, "is a bit of a sum of samples")
        if site is None:
            return self.what
        where = f"linearity was lost where {dut.describe(site, self.port)}"
        return where if certain else f"{self.what}: {where}"

    def _first_site(self) -> Site | None:
        """Return the earliest point at which a suspect stopped being affine, if one did."""
        sites = [suspect.site for suspect in self.suspects if isinstance(suspect, Unknown)]
        for node in self.nodes():
            if isinstance(node, Gate):
                sites.append(node.first)
            elif isinstance(node, Form) and node.cut:
                sites.append(node.cut)
        return min(sites, key=lambda site: site[:2], default=None)
