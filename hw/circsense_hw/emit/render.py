"""Filling Jinja templates with the facts of a design."""

import os
import shlex
from functools import cache
from importlib.metadata import version

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from circsense import Design
from circsense.design.ports import ports, reset_name


@cache
def _environment(package: str) -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("circsense_constraints", ".")]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["comment"] = _comment
    return environment


def _comment(text: str) -> str:
    """Make text safe for a comment: one line of ASCII, with any other byte written as \\xNN."""
    escaped = (chr(b) if 32 <= b < 127 and b != 92 else f"\\x{b:02x}" for b in os.fsencode(text))
    return "".join(escaped).replace("*/", "*\\x2f").replace("/*", "/\\x2a")


def _one_line_command(design: Design) -> str:
    """Return the design's `generate` command. A path that needs escapes is quoted as $'…'."""
    spec, command = design.matrix.spec, design.command()
    if _comment(spec) == spec:
        return command
    escaped = _comment(spec).replace("'", "\\x27")
    return command.replace(shlex.quote(spec), f"$'{escaped}'", 1)


def render(
    template: str, design: Design, *, package: str = "circsense_hw.emit", **values: object
) -> str:
    """Fill `<template>.j2` from the package's templates or from the constraints.

    A design's name is an identifier, but its spec may be any path: pass that through `comment`.
    """
    source = _environment(package).get_template(f"{template}.j2")
    shared = {
        "design": design,
        "command": _one_line_command(design),
        "name": design.name,
        "matrix": design.matrix,
        "timing": design.timing,
        "ports": ports(design),
        "reset": reset_name(design),
        "version": version("circsense"),
    }
    return source.render(shared | values)
