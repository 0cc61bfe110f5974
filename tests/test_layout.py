"""The package's imports run one way, as the map in docs/contributing.md says."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Each may import those after it.
LAYERS = [
    "_doors",
    "_drive",
    "_engines",
    "_certify",
    "_verdict",
    "_reduce",
    "_problem",
    "_matrix",
    "_native",
    "_types",
]
PART_OF = {"_core": "_engines", "_sampler": "_engines"}
IMPORT = re.compile(r"^ *from (fastpc[\w.]*) c?import \(?\s*([\w, ]+)", re.MULTILINE)


def imports():
    """What each module imports, anywhere in its source or its header."""
    found = {}
    for suffix in ("py", "pyx", "pxd"):
        for path in (ROOT / "fastpc").rglob(f"*.{suffix}"):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            found.setdefault(name, []).extend(IMPORT.findall(path.read_text(encoding="utf-8")))
    return {
        module: {
            f"{source}.{name}" if f"{source}.{name}" in found else source
            for source, names in statements
            for name in names.replace(",", " ").split()
        }
        for module, statements in found.items()
    }


def test_no_import_circle():
    graph = imports()
    assert "fastpc._drive._run" in graph["fastpc._drive._solve"]
    del graph["fastpc"]  # the command reads its version
    TopologicalSorter(graph).prepare()


def test_imports_only_go_down():
    def depth(module):
        part = module.split(".")[1]
        is_public = not part.startswith("_")  # these stand above every layer
        return -1 if is_public else LAYERS.index(PART_OF.get(part, part))

    for module, sources in imports().items():
        if module not in ("fastpc", "fastpc.__main__"):
            assert all(depth(each) >= depth(module) for each in sources - {"fastpc"}), module


def test_the_map_names_every_part():
    text = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    assert [part for part in (*LAYERS, *PART_OF) if part not in text] == []
