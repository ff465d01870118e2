"""Where linearity was lost."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from ..symbolic.bits import Gate, cone
from ..symbolic.context import Site, Unknown
from ..symbolic.forms import Form
from .bench import Bench
from .traffic import ProofFailure

MAX_NODES = 200_000


def roots(suspects: Sequence[Any]) -> list[Form | Gate]:
    found = (suspect[0] if type(suspect) is tuple else suspect for suspect in suspects)
    return [node for node in found if isinstance(node, Form | Gate)]


def cause_of(doubt: ProofFailure, bench: Bench, *, certain: bool = False) -> str:
    """A doubt in words, with the signal, the line and the clock at which it began."""
    site = _first_loss(doubt.suspects)
    if site is None and doubt.port != "m_axis_tdata" and doubt.suspects:
        site = Site(bench.context.clock, 0, None, "is a bit of a sum of samples")
    if site is None:
        return doubt.what
    where = f"linearity was lost where {bench.subject.describe(site, doubt.port)}"
    return where if certain else f"{doubt.what}: {where}"


def _first_loss(suspects: Sequence[Any]) -> Site | None:
    """The earliest site among all that the suspects rest on. There is none if they are affine."""
    sites = [suspect.site for suspect in suspects if type(suspect) is Unknown]
    for node in islice(cone(roots(suspects)), MAX_NODES):
        if site := node.first if isinstance(node, Gate) else node.cut:
            sites.append(site)
    return min(sites, key=lambda site: site[:2], default=None)
