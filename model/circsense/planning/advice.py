"""The advice that `plan` gives when nothing fits: which limit to relax."""

from typing import Any

from ..common.wording import counted, listed
from .planner import plan
from .specs import best_guarantee, nearest_budget

# The keywords of `plan` that can rule a core out, each with the value at which it rules none out.
_UNCONSTRAINED: dict[str, Any] = {"target": None, "sample_period": None, "lanes": 1}
_FIXES = {
    "target": "none should fit --target {}: use a larger part, fewer channels or fewer --max-rows",
    "sample_period": "none keeps up with --sample-period {}: allow more clocks, or use --lanes",
    "lanes": "none has --lanes {}: walsh has 2, 4, 8 or 16 and polyphase a divisor of p − 1, and "
    "the columns must be a multiple of the lanes, and at least that many times the rows",
}


def advice(columns: int | None, keywords: dict[str, Any]) -> str:
    """Describe the least change to `plan(columns, **keywords)` with which something fits."""
    max_rows, sparsity = keywords.get("max_rows"), keywords.get("sparsity")
    constraints = [key for key, free in _UNCONSTRAINED.items() if keywords.get(key, free) != free]
    causes = [_FIXES[key].format(keywords[key]) for key in constraints]
    if keywords.get("ratio") is not None:
        limits = ["--ratio", "--sparsity"] if sparsity else ["--ratio"]
        return "; or ".join([f"lower {listed(limits)}, or use longer frames", *causes])
    assert columns is not None
    if constraints and plan(columns, max_rows=max_rows, sparsity=sparsity):
        names = ("max_rows", "sparsity", "input_bits", "channels", *constraints)
        asked: dict[str, Any] = {name: keywords[name] for name in names if name in keywords}
        alone = [key for key in constraints if plan(columns, **{**asked, key: _UNCONSTRAINED[key]})]
        return "; or ".join(_FIXES[key].format(keywords[key]) for key in alone or constraints)

    budget = nearest_budget(columns, sparsity)
    options: list[tuple[str, int, Any, Any]] = (
        [("--max-rows", budget, budget, sparsity)] if budget else []
    )
    if guarantee := best_guarantee(columns, max_rows):
        options.append(("--sparsity", guarantee, max_rows, guarantee))
    nearest = [
        f"{best.matrix} ({counted(best.rows, 'row')}, guaranteed sparsity "
        f"{best.guaranteed_sparsity}) with {flag} {value}"
        for flag, value, rows, nonzeros in options
        for best in plan(columns, max_rows=rows, sparsity=nonzeros)[:1]
    ]
    if not nearest:
        return "no matrix guarantees that sparsity, so lower --sparsity and raise --max-rows"
    return f"the nearest is {', or '.join(nearest)}"
