"""The result of one check, and of all that one call made."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """`file` is what was checked. `about_the_verilog` is False where that is not the design's own
    Verilog. `words` are those that a simulated core gave, in order."""

    name: str
    passed: bool
    detail: str
    about_the_verilog: bool = True
    words: Sequence[int] = field(default=(), repr=False)
    file: str = ""

    def __str__(self) -> str:
        first, newline, rest = self.detail.partition("\n")
        subject = f" [{self.file}]" if self.file and self.file not in first else ""
        return f"{'PASS' if self.passed else 'FAIL'} {self.name}: {first}{subject}{newline}{rest}"

    @property
    def answer(self) -> str:
        """A simulation has passed or failed. A claim is proved, refuted or not proved."""
        if not self.name.startswith("formal-"):
            return "passed" if self.passed else "failed"
        if self.passed:
            return "proved"
        return "refuted" if self.detail.startswith("refuted") else "not proved"

    @property
    def record_name(self) -> str:
        """A failure is kept apart, so that a pass on other stimulus does not erase it."""
        return f"check-{self.name}" + ("" if self.passed else "-failed")

    def record(self) -> dict[str, object]:
        return {key: getattr(self, key) for key in ("name", "passed", "answer", "file", "detail")}


@dataclass(frozen=True)
class CheckResult:
    """It is true only if every outcome passed, so `assert check(...)` means what it says."""

    folder: Path
    outcomes: tuple[Outcome, ...]

    @property
    def passed(self) -> bool:
        return bool(self.outcomes) and all(outcome.passed for outcome in self.outcomes)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join(map(str, self.outcomes))

    def to_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        outcomes = [outcome.record() for outcome in self.outcomes]
        return {"folder": str(self.folder), "passed": self.passed, "outcomes": outcomes}
