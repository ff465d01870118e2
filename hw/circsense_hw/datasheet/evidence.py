"""The stored results of `check` and `synth` that apply to the Verilog as it is now."""

from dataclasses import dataclass
from types import NoneType
from typing import Any

from circsense import Design
from circsense.design import results
from circsense.design.estimates import PARTS, Part, estimate
from circsense.design.stored import StoredDesign

_PROOF = "formal-"
# Older results have no `schedules`. Of their claims, only these were proved for every schedule.
_BY_INDUCTION = ("hold", "tlast", "frames")
_CHECK_KEYS: results.Keys = {"name": str, "passed": bool, "detail": str}
_SYNTH_KEYS: results.Keys = {
    "target": str,
    "luts": int,
    "ffs": int,
    "brams": int,
    "fmax_mhz": (float, int, NoneType),
    "shortage": (str, NoneType),
}


@dataclass(frozen=True, kw_only=True)
class Size:
    """The size of a core on one target. `ffs` is None if it is an estimate."""

    target: str
    luts: int
    brams: int
    ffs: int | None = None
    fmax_mhz: float | None = None
    shortage: str | None = None

    @property
    def measured(self) -> bool:
        return self.ffs is not None

    @property
    def part(self) -> Part | None:
        return PARTS.get(self.target)

    @property
    def share(self) -> float | None:
        """The share of the part that its scarcer resource takes. A family of parts has none."""
        part = self.part
        return max(self.luts / part.luts, self.brams / part.brams) if part else None


@dataclass(frozen=True, kw_only=True)
class ProvedClaim:
    """A claim that was proved, and how far the proof reaches.

    Attributes:
        every_schedule: whether it holds under every schedule of stalls and resets. If not, it holds
            for every input under the schedules that were run.
    """

    claim: str
    every_schedule: bool
    assumptions: tuple[str, ...]

    @staticmethod
    def of(check: dict[str, Any]) -> "ProvedClaim | None":
        """Read a stored result, or return None if it is not a proof that passed."""
        # An early release stored bounded proofs too, and named no file in them. They do not count.
        if not (check["passed"] and check["name"].startswith(_PROOF) and check.get("file")):
            return None
        claim, assumptions = check["name"].removeprefix(_PROOF), check.get("assumptions")
        schedules = check.get("schedules") or ("all" if claim in _BY_INDUCTION else "sampled")
        return ProvedClaim(
            claim=claim,
            every_schedule=schedules == "all",
            assumptions=tuple(map(str, assumptions)) if isinstance(assumptions, list) else (),
        )


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What is known about a core. It is empty for a design that has no core.

    Attributes:
        digest: the SHA-256 of the Verilog.
        edited: whether the Verilog has changed since it was generated.
        sizes: one for each target. The first is the one to quote.
    """

    digest: str = ""
    edited: bool = False
    checks: tuple[dict[str, Any], ...] = ()
    sizes: tuple[Size, ...] = ()

    @staticmethod
    def of(stored: StoredDesign) -> "Evidence":
        if not stored.design.has_core:
            return Evidence()
        runs = results.current(stored, "synth", _SYNTH_KEYS)
        measured = [Size(**{key: run[key] for key in _SYNTH_KEYS}) for run in runs]
        return Evidence(
            digest=results.verilog_digest(stored),
            edited=not results.verilog_is_untouched(stored),
            checks=tuple(results.current(stored, "check", _CHECK_KEYS)),
            sizes=_with_estimates(stored.design, measured),
        )

    @property
    def failed(self) -> tuple[str, ...]:
        return tuple(check["name"] for check in self.checks if not check["passed"])

    @property
    def proofs(self) -> list[ProvedClaim]:
        return [proof for check in self.checks if (proof := ProvedClaim.of(check))]

    @property
    def proved(self) -> tuple[str, ...]:
        """The names of the proofs that passed."""
        return tuple(_PROOF + proof.claim for proof in self.proofs)

    @property
    def simulated(self) -> tuple[str, ...]:
        passed = (check["name"] for check in self.checks if check["passed"])
        return tuple(name for name in passed if not name.startswith(_PROOF))


def _with_estimates(design: Design, measured: list[Size]) -> tuple[Size, ...]:
    """Add an estimate for the design's target, or for every part if nothing was measured."""
    wanted = [] if measured else list(PARTS)
    if design.target:
        wanted = [design.target]
    sizes = list(measured)
    for target in wanted:
        if all(size.target != target for size in measured):
            guess = estimate(design.pipeline, design.arch, target)
            sizes.append(Size(target=target, luts=guess.luts, brams=guess.brams))

    def rank(size: Size) -> tuple[bool, bool, bool, float]:
        """Put the design's own target first, and then the smallest part that it fits."""
        fits = not size.shortage and (size.share or 0) <= 1
        smallest = size.part.luts if size.part and fits else size.share or 0
        return size.target != design.target, not fits, size.part is None, smallest

    return tuple(sorted(sizes, key=rank))
