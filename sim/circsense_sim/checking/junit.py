"""Results as JUnit XML."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from circsense.common.atomic import replacing

from ..outcome import Outcome


def write_junit(
    path: Path, suite: str, outcomes: Sequence[Outcome], error: str | None = None
) -> None:
    """Write the outcomes. `error` is what kept a further check from running, if anything did."""
    failures = sum(not outcome.passed for outcome in outcomes)
    errors = int(error is not None)
    counts = {"tests": str(len(outcomes) + errors), "failures": str(failures)}
    counts["errors"] = str(errors)
    counts["time"] = f"{sum(outcome.seconds for outcome in outcomes):.3f}"
    root = ElementTree.Element("testsuites", counts)
    parent = ElementTree.SubElement(root, "testsuite", counts, name=suite)
    for outcome in outcomes:
        names = {"classname": suite, "name": outcome.name, "file": _printable(outcome.file)}
        names["time"] = f"{outcome.seconds:.3f}"
        case, text = ElementTree.SubElement(parent, "testcase", names), _printable(outcome.detail)
        if outcome.passed:
            ElementTree.SubElement(case, "system-out").text = text
        else:
            ElementTree.SubElement(case, "failure", message=text.partition("\n")[0]).text = text
    if error is not None:
        case = ElementTree.SubElement(parent, "testcase", classname=suite, name="tools", time="0")
        ElementTree.SubElement(case, "error", message=_printable(error))
    ElementTree.indent(root)
    with replacing(path) as stream:
        stream.write(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")


def record_refusal(path: Path, error: str) -> None:
    """Put `error` in place of an earlier run's results.

    The inputs may not be known yet, and `path` could be one of them. So a file that holds anything
    but JUnit results is left alone.
    """
    with suppress(OSError, ValueError):  # the refusal itself is the error to report
        if path.exists():
            if not path.is_file():
                return
            with path.open("rb") as stream:
                if (head := stream.read(200)) and b"<testsuite" not in head:
                    return
        write_junit(path, "circsense", [], error)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
