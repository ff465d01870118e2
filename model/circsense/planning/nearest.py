"""How to relax a request that nothing fits."""

from typing import Any

from ..common.wording import counted, listed
from .planner import plan
from .search import best_guarantee, nearest_budget

# What each keyword of `plan` that can rule a core out would be if it were left out.
_FREE: dict[str, Any] = {"target": None, "sample_period": None, "lanes": 1}
_MEND = {
    "target": "none should fit --target {}: use a larger part, fewer channels or fewer --max-rows",
    "sample_period": "none keeps up with --sample-period {}: allow more clocks, or use --lanes",
    "lanes": "none has --lanes {}: it takes walsh, and that many times more columns than rows",
}


def advice(columns: int | None, keywords: dict[str, Any]) -> str:
    """The least change to `plan(columns, **keywords)` at which something fits."""
    max_rows, sparsity = keywords.get("max_rows"), keywords.get("sparsity")
    demands = [key for key, free in _FREE.items() if keywords.get(key, free) != free]
    causes = [_MEND[key].format(keywords[key]) for key in demands]
    if keywords.get("ratio") is not None:
        limits = ["--ratio", *["--sparsity"] * bool(sparsity)]
        return "; or ".join([f"lower {listed(limits)}, or use longer frames", *causes])
    assert columns is not None
    if demands and plan(columns, max_rows=max_rows, sparsity=sparsity):
        names = ("max_rows", "sparsity", "input_bits", "channels", *demands)
        asked: dict[str, Any] = {name: keywords[name] for name in names if name in keywords}
        alone = [key for key in demands if plan(columns, **{**asked, key: _FREE[key]})]
        return "; or ".join(_MEND[key].format(keywords[key]) for key in alone or demands)

    budget = nearest_budget(columns, sparsity)
    options: list[tuple[str, int, Any, Any]] = (
        [("--max-rows", budget, budget, sparsity)] if budget else []
    )
    if guarantee := best_guarantee(columns, max_rows):
        options.append(("--sparsity", guarantee, max_rows, guarantee))
    mends = [
        f"{best.matrix} ({counted(best.rows, 'row')}, guaranteed sparsity "
        f"{best.guaranteed_sparsity}) with {flag} {value}"
        for flag, value, rows, nonzeros in options
        for best in plan(columns, max_rows=rows, sparsity=nonzeros)[:1]
    ]
    if not mends:
        return "no matrix guarantees that sparsity, so lower --sparsity and raise --max-rows"
    return f"the nearest is {', or '.join(mends)}"
