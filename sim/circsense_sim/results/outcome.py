"""The result of one check, and its JUnit form."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from xml.etree import ElementTree


@dataclass(frozen=True)
class Outcome:
    """`about_the_verilog` is False where something other than the design's own file was checked.
    `words` are those that a simulated core gave, in order."""

    name: str
    passed: bool
    detail: str
    about_the_verilog: bool = True
    words: Sequence[int] = field(default=(), repr=False)

    def __str__(self) -> str:
        return f"{'PASS' if self.passed else 'FAIL'} {self.name}: {self.detail}"

    @property
    def record_name(self) -> str:
        """A failure is kept apart, so that a pass on other stimulus does not erase it."""
        return f"check-{self.name}" + ("" if self.passed else "-failed")

    def record(self) -> dict[str, object]:
        return {"name": self.name, "passed": self.passed, "detail": self.detail}


def junit_xml(suite: str, outcomes: Sequence[Outcome], error: str | None = None) -> bytes:
    """`error` is what kept a further check from running."""
    failures = sum(not outcome.passed for outcome in outcomes)
    errors = int(error is not None)
    counts = {"tests": str(len(outcomes) + errors), "failures": str(failures)}
    counts["errors"] = str(errors)
    root = ElementTree.Element("testsuites", counts)
    parent = ElementTree.SubElement(root, "testsuite", counts, name=suite)
    for outcome in outcomes:
        case = ElementTree.SubElement(parent, "testcase", classname=suite, name=outcome.name)
        text = _printable(outcome.detail)
        if outcome.passed:
            ElementTree.SubElement(case, "system-out").text = text
        else:
            ElementTree.SubElement(case, "failure", message=text.partition("\n")[0]).text = text
    if error is not None:
        case = ElementTree.SubElement(parent, "testcase", classname=suite, name="tools")
        ElementTree.SubElement(case, "error", message=_printable(error))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
