"""The manual's examples run, and its links lead somewhere."""

import doctest
import importlib
import re
from pathlib import Path

import numpy as np
import pytest
import pywt

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = ("core.md", "flows.md", "verification.md")  # they simulate and synthesise large cores
BLOCK = re.compile(r"(?ms)^```(python|console)\n(.*?)^```")


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] if page.name in SLOW else [])
        for page in PAGES
        if BLOCK.search(page.read_text("utf-8"))
    ],
)
def test_examples_run(page, cli, monkeypatch):
    """Each page starts in a folder that holds only ecg.csv. `sh` blocks are not run."""
    monkeypatch.setattr("circsense.stimulus.recording.DEFAULT_CLOCKS", 1)
    np.savetxt("ecg.csv", pywt.data.ecg(), "%d")
    namespace = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        for line in re.findall(r"(?m)^\$ circsense (.*)", code):
            ran = cli(line)
            assert ran.status == 0, f"{line}: {ran.out}{ran.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_docstring_examples_run():
    attempted = 0
    for path in ROOT.glob("model/**/*.py"):
        if ">>>" in path.read_text("utf-8"):
            parts = path.relative_to(ROOT / "model").with_suffix("").parts
            result = doctest.testmod(
                importlib.import_module(".".join(parts).removesuffix(".__init__"))
            )
            assert result.failed == 0
            attempted += result.attempted
    assert attempted
