"""The examples and the Python in the docs run, and the docs' links lead somewhere."""

import re
import runpy
import shutil
from itertools import chain
from pathlib import Path

import pytest
from checker import assert_brackets, check

import fastpc

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=lambda page: page.name)
def test_a_pages_python_runs(page, tmp_path, monkeypatch):
    """Its blocks share one namespace. They assert what they claim."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for snippet in snippets(page):
        exec(snippet, names)
    results = [value for value in names.values() if hasattr(value, "success")]
    assert all(result.success for result in results if not isinstance(result, type))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_interface_page_names_everything_public():
    text = (ROOT / "docs" / "interface.md").read_text(encoding="utf-8")
    assert [name for name in fastpc.__all__ if name not in text] == []


def run_example(name):
    return runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")


def test_cutting_stock():
    names = run_example("cutting_stock.py")
    plan, result, cut = names["plan"], names["result"], 0.0 * names["DEMAND"]
    for id in plan.x.nonzero()[0]:
        _, rows, values = names["master"].column(id)
        assert names["WIDTHS"][rows] @ values <= names["ROLL"] and plan.x[id] % 1 == 0
        cut[rows] += plan.x[id] * values
    assert (cut >= names["DEMAND"]).all()
    assert result.success and result.bound <= plan.x.sum() < result.bound + 2


def test_multicommodity_flow():
    names = run_example("multicommodity_flow.py")
    result, load = names["result"], 0.0 * names["CAPACITY"]
    for id in names["master"].ids:
        load[names["master"].column(id)[1]] += result.x[id]
    assert result.success and (load <= names["CAPACITY"]).all()
    assert names["price"](result.y).ratio <= 1


def test_the_readmes_model():
    problem = fastpc.read(ROOT / "examples" / "crews.lp")
    result = fastpc.solve(problem)
    check("covering", result, problem.A, problem.b, problem.c, eps=0.01)
    assert_brackets(result, 11.5)


def test_graph_colouring():
    names = run_example("graph_colouring.py")
    classes, edges = names["classes"], names["EDGES"]
    assert sorted(chain(*classes)) == list(range(names["VERTICES"]))
    assert not any(edges[members][:, members].any() for members in classes)
    assert (
        len(classes) <= names["COLOURS"] and names["bound"] <= names["cost"] < 1.2 * names["bound"]
    )


def test_tomography():
    names = run_example("tomography.py")
    result = names["result"]
    assert result.success and result.method == "pdhg"
    assert abs(result.x - names["image"]).mean() < 0.02
