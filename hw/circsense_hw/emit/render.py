"""Text files about a design, from templates."""

from functools import cache
from importlib.metadata import version

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined, select_autoescape

from circsense import Design
from circsense.design.ports import ports, reset_name


@cache
def _environment(package: str) -> Environment:
    return Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("circsense_constraints", ".")]),
        autoescape=select_autoescape(["html.j2"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(
    template: str, design: Design, *, package: str = "circsense_hw.emit", **values: object
) -> str:
    """Fill `<template>.j2` from the package's templates or from the constraints.

    The only text of the user's in a design is its name and its spec, and both were held to letters,
    digits and a few marks when it was made.
    """
    source = _environment(package).get_template(f"{template}.j2")
    return source.render(
        design=design,
        name=design.name,
        matrix=design.matrix,
        timing=design.timing,
        ports=ports(design),
        reset=reset_name(design),
        version=version("circsense"),
        **values,
    )
