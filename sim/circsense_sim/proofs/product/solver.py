"""Putting questions to Yices."""

import re
from collections.abc import Iterable

from circsense import ToolError
from circsense_hw.toolchain import tools

from ..symbolic.terms import Terms, least_residue
from .query import Query, Undecided

# Values that some sums of samples should have, for a frame to show a fault.
Leads = list[tuple[Terms, int]]


def require_solver() -> str:
    return tools.require("yices-smt2", tools.install_hint("formal"))


class Solver:
    """Asks Yices, and remembers the answer "no", because every frame asks the same questions."""

    def __init__(self) -> None:
        self._impossible: set[str] = set()

    def never(self, queries: Iterable[Query], seconds: int) -> bool:
        """Tell whether the solver shows, in time, that none of the queries can hold."""
        scripts = {query.script() for query in queries} - self._impossible
        answers = _ask("\n(reset)\n".join(scripts), seconds).split() if scripts else []
        if answers != ["unsat"] * len(scripts):
            return False
        self._impossible |= scripts
        return True

    def example(self, query: Query, seconds: int) -> Leads | None:
        """Return values of the sums for which a query holds, or None if it never can."""
        script = query.script()
        if script in self._impossible:
            return None
        names = " ".join(variable.name for variable in query.variables)
        wish = f"(get-value ({names}))" if names else ""
        log = _ask(f"(set-option :produce-models true)\n{script}\n{wish}", seconds)
        answer = log.partition("\n")[0].strip()
        if answer == "unsat":
            self._impossible.add(script)
            return None
        if answer.startswith("(error"):
            raise ToolError(
                f"Yices refused a question: {answer[:200]}; {tools.install_hint('formal')}"
            )
        if answer != "sat":
            raise Undecided(f"the solver gave no answer in {seconds} s")
        values = dict(re.findall(r"\((n\d+) #b([01]+)\)", log))
        return [
            (terms, least_residue(int(values[name], 2), width))
            for name, width, terms in query.variables
            if name in values
        ]


def _ask(text: str, seconds: int) -> str:
    with tools.workspace() as folder:
        (folder / "query.smt2").write_text(f"{text}\n")
        command = [require_solver(), f"--timeout={seconds}", "query.smt2"]
        return tools.run(command, folder, seconds=60 + 2 * seconds * text.count("(check-sat)"))[1]
