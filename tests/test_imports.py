"""Imports run cli → sim → hw → model and in no cycle, not even inside a function."""

import ast
import graphlib
import re
from collections import Counter
from importlib.util import resolve_name

import pytest

LAYERS = {
    "model": "circsense",
    "hw": "circsense_hw",
    "sim": "circsense_sim",
    "cli": "circsense_cli",
}


def import_graph(folders):
    paths = {
        ".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(".__init__"): path
        for folder in folders
        for path in folder.rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        package = module if path.name == "__init__.py" else module.rpartition(".")[0]
        wanted = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                wanted |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                named = (f"{base}.{alias.name}" for alias in node.names)
                wanted |= {name if name in paths else base for name in named}
        graph[module] = wanted & paths.keys() - {module}
    return graph


def folder_graph(modules):
    """For each import, an edge between the two siblings at which the modules' paths part."""
    graph = {}
    for module, imported in modules.items():
        for other in imported:
            here, there = module.split("."), other.split(".")
            for depth, (left, right) in enumerate(zip(here, there, strict=False), start=1):
                if left != right:
                    graph.setdefault(".".join(here[:depth]), set()).add(".".join(there[:depth]))
                    break
    return graph


@pytest.mark.parametrize(("level", "layer"), list(enumerate(LAYERS))[:-1])
def test_imports_run_one_way(root, level, layer):
    barred = list(LAYERS.values())[level + 1 :] + ["amaranth"] * (layer == "model")
    pattern = re.compile(rf"(?m)^ *(from|import) ({'|'.join(barred)})\b")
    sources = list((root / layer).rglob("*.py"))
    assert sources and not [path for path in sources if pattern.search(path.read_text("utf-8"))]


def test_no_modules_import_each_other(root):
    graph = import_graph([root / layer for layer in LAYERS])
    assert len(graph) > 100
    graphlib.TopologicalSorter(graph).prepare()


def test_a_cycle_through_a_function_is_seen(tmp_path):
    (tmp_path / "p").mkdir()
    (tmp_path / "p/a.py").write_text("from . import b")
    (tmp_path / "p/b.py").write_text("def f():\n    from .a import x")
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(import_graph([tmp_path])).prepare()


def test_sibling_folders_import_each_other_one_way(root):
    graph = folder_graph(import_graph([root / layer for layer in LAYERS]))
    assert "circsense.design" in graph["circsense.files"]
    graphlib.TopologicalSorter(graph).prepare()


def test_a_cycle_of_folders_is_seen_where_no_modules_form_one():
    modules = {"p.a.x": {"p.b.x"}, "p.b.y": {"p.a.y"}}
    graphlib.TopologicalSorter(modules).prepare()
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(folder_graph(modules)).prepare()


def test_no_class_name_means_two_things(root):
    sources = [path for layer in LAYERS for path in (root / layer).rglob("*.py")]
    text = "\n".join(path.read_text("utf-8") for path in sources)
    names = Counter(re.findall(r"(?m)^class ([A-Z]\w*)", text))
    assert names and not [name for name, count in names.items() if count > 1]
