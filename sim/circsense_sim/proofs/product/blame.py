"""Where linearity was lost."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from ..symbolic.bits import Gate, cone
from ..symbolic.forms import Form
from ..symbolic.sites import Site, Unknown

MAX_NODES = 200_000


def roots(suspects: Sequence[Any]) -> list[Form | Gate]:
    found = (suspect[0] if type(suspect) is tuple else suspect for suspect in suspects)
    return [node for node in found if isinstance(node, Form | Gate)]


def first_loss(suspects: Sequence[Any]) -> Site | None:
    """The earliest site among all that the suspects rest on. There is none if they are affine."""
    sites = [suspect.site for suspect in suspects if type(suspect) is Unknown]
    for node in islice(cone(roots(suspects)), MAX_NODES):
        if site := node.first if isinstance(node, Gate) else node.cut:
            sites.append(site)
    return min(sites, key=lambda site: site[:2], default=None)
