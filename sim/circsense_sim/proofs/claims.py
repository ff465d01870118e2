"""The words in which a finished proof of the product states its claims."""

from .product.proof import Proof
from .schedules.coverage import Coverage

VHDL_READING = "that is as GHDL synthesises it, so the ranges of its integers are not checked"


def product_claims(proof: Proof, coverage: Coverage, notes: list[str]) -> dict[str, list[str]]:
    """Return the lines of each claim, by its name. `notes` are added to the product's."""
    claims = {
        name: [f"proved on {proof.dut}: {statement}"]
        for name, statement in _statements(proof).items()
    }
    claims["product"].append(coverage.sentence(proof.extent))
    rams = [memory for memory in proof.dut.netlist.memories if memory.writes]
    if any(set(ram.initial) & set("01") for ram in rams):
        claims["product"].append("it starts from the RAM contents that it declares")
    if proof.dut.harness.rtl.is_vhdl:
        claims["product"].append(VHDL_READING)
    claims["product"] += notes
    for name in claims.keys() - {"product"}:
        claims[name].append(f"schedules: {coverage.schedules}, as for formal-product")
    return claims


def _statements(proof: Proof) -> dict[str, str]:
    design, (rows, columns) = proof.setup.design, proof.setup.design.matrix.shape
    product = "Phi (x - x[0])" if design.adaptive else "Phi x"
    what = "the words come from" if design.rounded or design.adaptive else "the words are"
    each = f" on each of {design.channels} channels" if design.channels > 1 else ""
    claims = {"product": f"{what} y = {product} for every input, at {rows} x {columns}{each}"}
    if design.rounded:
        narrowed = "truncated" if proof.interface.options.truncate else "rounded"
        flagged = proof.interface.word_fields[0].user is not None
        claims["narrowing"] = (
            f"for every y, each word is its sum {narrowed} by {design.output_shift} and saturated "
            f"to {design.output_bits} bits"
            + (", and m_axis_tuser tells whether it saturated" if flagged else "")
        )
    if design.adaptive:
        claims["narrowing"] = (
            f"for every y, the shift is the least at which all fit {design.output_bits} bits, each "
            "word is its sum so shifted, and the level is x[0]"
        )
    if design.packets:
        claims["packets"] = (
            "whatever the words, each packet has its header, those words and their CRC"
        )
    return claims
