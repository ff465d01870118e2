"""The result of one check, and of all the checks that one call made."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any


class Verdict(StrEnum):
    """A simulation has passed or failed. A claim is proved, refuted or not proved."""

    PASSED = "passed"
    FAILED = "failed"
    PROVED = "proved"
    REFUTED = "refuted"
    NOT_PROVED = "not proved"


class Schedules(StrEnum):
    """The schedules of gaps, stalls and resets that a claim was proved for."""

    ALL = "all"
    SAMPLED = "sampled"


@dataclass(frozen=True)
class Outcome:
    """One check's result.

    Attributes:
        about_the_verilog: False if something other than the design's own Verilog was checked.
        words: those that a simulated core gave, in order.
        file: what was checked.
        assumptions: every tie and assumption that the result rests on, such as "seed=0".
        schedules: for a proof, "all" or "sampled". It is None for a simulation.
        seconds: how long the check took.
    """

    name: str
    passed: bool
    detail: str
    about_the_verilog: bool = True
    words: Sequence[int] = field(default=(), repr=False)
    file: str = ""
    verdict: Verdict | None = None
    assumptions: tuple[str, ...] = ()
    schedules: Schedules | None = None
    seconds: float = field(default=0.0, compare=False, repr=False)

    @staticmethod
    def of(name: str, verdict: Verdict, lines: Sequence[str], **fields: Any) -> "Outcome":
        passed = verdict in (Verdict.PASSED, Verdict.PROVED)
        if verdict not in (Verdict.PASSED, Verdict.FAILED):
            fields.setdefault("schedules", Schedules.SAMPLED)
        return Outcome(name, passed, "\n  ".join(lines), verdict=verdict, **fields)

    def __str__(self) -> str:
        first, newline, rest = self.detail.partition("\n")
        subject = f" [{self.file}]" if self.file and self.file not in first else ""
        return f"{'PASS' if self.passed else 'FAIL'} {self.name}: {first}{subject}{newline}{rest}"

    @property
    def answer(self) -> str:
        """The verdict as text."""
        return (self.verdict or (Verdict.PASSED if self.passed else Verdict.FAILED)).value

    @property
    def record_name(self) -> str:
        """A failure has a name of its own, so that a pass on other stimulus does not erase it."""
        return f"check-{self.name}" + ("" if self.passed else "-failed")

    def record(self) -> dict[str, object]:
        keys = {key: getattr(self, key) for key in ("name", "passed", "answer", "file", "detail")}
        keys["assumptions"] = list(self.assumptions)
        if self.schedules is not None:
            keys["schedules"] = self.schedules.value
        return keys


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
        """Return what `check --json` prints."""
        outcomes = [outcome.record() for outcome in self.outcomes]
        return {"folder": str(self.folder), "passed": self.passed, "outcomes": outcomes}
