"""`prove`: the results of the product's proof, in words."""

from dataclasses import replace
from pathlib import Path

from circsense import Design, InputError, ToolError
from circsense.design.ports import ports
from circsense.stimulus import scenes
from circsense.stimulus.vectors import OUTPUTS

from ...outcome import Outcome
from ...rtl.sources import Rtl
from .dut import Dut
from .limits import require_size
from .proof import Proof
from .solver import require_solver

_SCHEDULE_CLOCKS = 8000  # short frames are repeated until the stimulus is about this long
_ONLY_SIMULATED = "the fault is in what only a simulator reads: see its `ifdef and translate_off"
_ONLY_SYNTHESISED = "that is as Yosys reads it for synthesis; its code for simulation is not proved"


def prove(
    design: Design,
    source: Path | Rtl,
    *,
    seed: int = 0,
    keep: Path | None = None,
    simulator: str | None = None,
    patience: int | None = None,
) -> list[Outcome]:
    """The product, and then any narrowing and packets, of a generated file or of anyone's `Rtl`.

    A failure is the only result. A frame that refutes the claim is written to the CSV file `keep`,
    once `simulator`, or else the best installed, has confirmed it.
    """
    generated = not isinstance(source, Rtl)
    require_size(design, generated=generated)
    if design.rounded or design.adaptive:
        require_solver()
    subject = Dut(source if isinstance(source, Rtl) else Rtl(source, top=design.name))
    for port in ports(design):
        if port.name in ("m_axis_tuser", "m_axis_tid") or (generated and port.name in OUTPUTS):
            subject.interface.require(port.name, port.width)
    vectors = scenes.build(design, seed=seed, clocks=_SCHEDULE_CLOCKS) if generated else None
    proof = Proof(design, subject, vectors, seed, patience)

    def outcomes(passed: bool, details: dict[str, str]) -> list[Outcome]:
        return [
            Outcome(f"formal-{name}", passed, detail, about_the_verilog=generated)
            for name, detail in details.items()
        ]

    if doubt := proof.attempt():
        return outcomes(False, {"product": proof.failure(doubt, simulator, keep)})
    claims = _claims(proof)
    if subject.has_two_readings and (failure := _as_simulated(proof, simulator, keep)):
        if failure.startswith("refuted"):
            return outcomes(False, {"product": f"{failure}\n  {_ONLY_SIMULATED}"})
        claims["product"] += f"\n  {_ONLY_SYNTHESISED}"
    return outcomes(True, claims)


def _as_simulated(proof: Proof, simulator: str | None, keep: Path | None) -> str | None:
    """Why the same proof fails of the text that a simulator reads, if it does."""
    try:
        again = replace(proof, subject=Dut(proof.subject.rtl, simulated=True))
    except (InputError, ToolError) as error:  # such text is often beyond synthesis
        return f"not proved: {error}"
    doubt = again.attempt()
    return again.failure(doubt, simulator, keep) if doubt else None


def _claims(proof: Proof) -> dict[str, str]:
    design, (rows, columns) = proof.design, proof.design.matrix.shape
    proved = f"proved on {proof.subject}"
    narrowed = design.rounded or design.adaptive
    product = "Phi (x - x[0])" if design.adaptive else "Phi x"
    what = "the words come from" if narrowed else "the words are"
    size = f"{rows} x {columns}" + f" on each of {design.channels} channels" * (design.channels > 1)
    left = "other schedules" + ", and the stream rules" * (proof.vectors is None)
    claims = {
        "product": f"{proved}: {what} y = {product} for every input, at {size}\n"
        f"  over {proof.extent}; left to simulation: {left}"
    }
    if design.rounded:
        flag = "" if design.packets else ", and m_axis_tuser tells whether it saturated"
        claims["narrowing"] = (
            f"{proved}: for every y, each word is its sum rounded by "
            f"{design.output_shift} and saturated to {design.output_bits} bits{flag}"
        )
    if design.adaptive:
        claims["narrowing"] = (
            f"{proved}: for every y, the shift is the least at which all fit "
            f"{design.output_bits} bits, each word is its sum so shifted, and the level is x[0]"
        )
    if design.packets:
        rest = "left to simulation" if proof.vectors is None else "see formal-tlast"
        claims["packets"] = (
            f"{proved}: whatever the words, each packet has its header, those words and their "
            f"CRC\n  sequence numbers above {proof.judge.longest // design.channels}: {rest}"
        )
    return claims
