"""Files of graphs and of sets, and the sense that a caller gives."""

import io

import networkx as nx
import numpy as np
import pytest
import scipy.io
from checker import optimum
from test_cli import run, strict
from test_read import SAMPLES, dense, load

import fastpc

PROBLEMS = "dominating-set", "vertex-cover", "matching"
KITE = [(1, 2), (2, 3), (3, 1), (3, 4)]


def read(tmp_path, lines, **options):
    return load(tmp_path, lines.replace("/", "\n"), **options)


def value(problem):
    return fastpc.solve(problem, eps=0).objective


@pytest.mark.parametrize(
    "lines",
    [
        "1 2/2 3/3 1/3 4",
        "# Nodes: 4, Edges: 4/#FromNodeId\tToNodeId/1\t2/2\t3/#9 9/3\t1/3\t4/",
        "% sym unweighted/1 2/2 3/3 1/3 4",
        "1, 2/2, 3/3, 1/3, 4",
        "Week 3/Source;Target/1;2/2;3/3;1/3;4",
        "person,friend/1,2/2,3/3,1/3,4",
        ',target,source,type/0,"2","1",x/1,"3","2",x/2,"1","3",y/3,"4.0","3",y',
        "sep=|/1|2/2|3/3|1/3|4",
        "1 2 {}/2 3 {}/3 1 {'colour': 'red, dark'}/3 4 {}",
        "c kite/p edge 4 4/e 1 2/ e 2 3/c more/e\t3 1/e 3 4",
        "p col 4 8/e 1 2/e 2 3/e 3 1/e 3 4",
        "p ds 4 4/1 2/2 3/3 1/3 4",
        "4 4 4/1 2/2 3/3 1/3 4",
    ],
)
def test_lists_of_edges(tmp_path, lines):
    problem = read(tmp_path, lines, graph="vertex-cover")
    assert (list(problem.column_names), problem.row_names) == ([1, 2, 3, 4], KITE)
    assert dense(problem).tolist() == [[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 1, 1]]


@pytest.mark.parametrize(
    "lines",
    [
        "1 2 2.5/2 3 1",
        "1 2 2,5/2 3 1",
        "1;2;2,5/2;3;1",
        "1 2 2.5 1700000000/2 3 1 1700000060",
        "a b {'weight': 2.5, 'kind': 7}/b c {}",
        "id,from_city,to_city,Weight/7,New York,Rome,2.5/8,Rome,Oslo,1",
        "who,whom,score/#a,#b,2.5/#b,#c,1",
        "p sp 3 2/a 1 2 2.5/a 2 3 1",
        f"{2**70} {2**70 + 1} 2.5/{2**70 + 1} {2**70 + 2} 1",
        "0,2.5,0/2.5,0,1/0,1,0",
        ",c,a,b/a,0,0,2.5/b,1,2.5,0/c,0,0,1",
    ],
)
def test_weights_of_edges(tmp_path, lines):
    problem = read(tmp_path, lines, graph="matching")
    assert (problem.kind, problem.A.shape, problem.c.tolist()) == ("packing", (3, 2), [2.5, 1])
    assert "edge weights play no part" in read(tmp_path, lines, graph="vertex-cover").notes[-1]


def test_isolated_and_weighed_vertices(tmp_path):
    assert value(fastpc.read(SAMPLES / "kite.col", graph="dominating-set")) == 2
    problem = read(tmp_path, "p edge 3 2/n 2 5/e 1 2/e 2 3", graph="vertex-cover")
    assert problem.c.tolist() == [1, 5, 1] and value(problem) == 2
    star = "32 30/" + "/".join(f"0 {leaf}" for leaf in range(1, 31))
    assert value(read(tmp_path, star, graph="dominating-set")) == 2


@pytest.mark.parametrize("problem", PROBLEMS)
def test_graphs_as_libraries_write_them(tmp_path, problem):
    graph = nx.gnm_random_graph(12, 30, seed=1)
    for k, (u, v) in enumerate(graph.edges):
        graph[u][v]["weight"] = 1 + k / 4
    expected = value(
        fastpc.from_graph(graph, problem, weight="weight" if problem == "matching" else None)
    )
    writers = (
        lambda stream: nx.write_edgelist(graph, stream),
        lambda stream: nx.write_weighted_edgelist(graph, stream, delimiter=","),
        lambda stream: nx.to_pandas_edgelist(graph).to_csv(stream),
        lambda stream: nx.to_pandas_edgelist(graph).to_excel(stream, index=False),
        lambda stream: nx.to_pandas_adjacency(graph).to_csv(stream),
        lambda stream: np.savetxt(stream, nx.to_numpy_array(graph)),
        lambda stream: np.save(stream, nx.to_numpy_array(graph)),
        lambda stream: scipy.io.mmwrite(stream, nx.to_scipy_sparse_array(graph)),
    )
    for write in writers:
        write(stream := io.BytesIO())
        assert value(load(tmp_path, stream.getvalue(), graph=problem)) == pytest.approx(expected)


@pytest.mark.parametrize(
    "lines",
    ["source,target/4,5/5,6", "from to/a b", "# FromNodeId ToNodeId/1 2", "5 6/6 7/7 5", "a b/b c"],
)
def test_edges_without_a_problem_point_to_the_option(tmp_path, lines):
    for content in (lines, "p edge 2 1/e 1 2"):
        with pytest.raises(ValueError, match="--graph"):
            read(tmp_path, content, kind="covering")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("1 2/2 3/3", "line 3: expected an edge's two vertices"),
        ("1,2,5/2,,3", "line 2: expected an edge's two vertices and its weight"),
        ("1 2/2 3/nan 3", "line 3: expected a name, found 'nan'"),
        ("1,2/#NUM!,3", "line 2: expected a name, found '#NUM!'"),
        ("0.5 2/2 3/3 4", "line 1: expected a vertex, found '0.5'"),
        ("1 2 3/2 3 x", "line 2: expected a number as the weight, found 'x'"),
        ("1 2 3/2 3 -1", r"the weight of edge \(2, 3\) is -1"),
        ("1;2;1.500/2;3;7", "line 1: '1.500' could hold a decimal mark"),
        ("3 2/1 2/2 3", "line 1 could be an edge, or the counts.* 'p edge 3 2'"),
        ("p edge 3 3/e 1 2/e 2 3", "expected edge 3 of 3"),
        ("p edge 3 1/e 1 4", "line 2: expected a vertex from 1 to 3"),
        ("p edge 3 1/n 4 1/e 1 2", "line 2: expected a vertex from 1 to 3 and its weight"),
        ("p hs 3 1/1 2 3", "expected a graph's 'p edge"),
        ("1,0,0,1,1/0,1,1,0,0", "expected a square adjacency matrix, found 2 by 5"),
        (",a,b/a,0,1/c,1,0", "name its rows and its columns alike"),
        ("min/x/st/x >= 1/end", "not the format lp"),
        ("# nothing", "only comments"),
    ],
)
def test_faults_in_graphs(tmp_path, lines, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, lines, graph="matching")


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        ("person,friend/ann,bob/bob,cy", "line 1 was read as an edge; if it is a header"),
        ("4 9/1 2/2 3", "line 1 was read as an edge; if it counts them"),
        ("ann bob/Bob cy/cy ann", "'Bob' and 'bob' were read as two names"),
        ("1 2/2 3/3 l", "'l' was read as a name"),
        ("from,to,km/1,2,7", "column 'km' was left out"),
    ],
)
def test_doubts_about_edges(tmp_path, lines, note):
    assert note in read(tmp_path, lines, graph="matching").notes[-1]


def test_the_format_settles_edges(tmp_path):
    assert read(tmp_path, "3 2/1 2/1 3", graph="matching", format="edges").A.shape == (3, 3)
    assert read(tmp_path, "from,to/3,2", format="csv", kind="packing").A.tolist() == [[3, 2]]


@pytest.mark.parametrize(
    ("lines", "members", "names"),
    [
        ("7 20 /20 100 7/# more/100", [7, 20, 100], None),
        ('a,b c/"b c",d,a/d,,', ["a", "b c", "d"], None),
        ("one: a b/two: b c a/three: c", ["a", "b", "c"], ["one", "two", "three"]),
        ("x: 1, 2/y: 3, 2, 1/z: 3", [1, 2, 3], ["x", "y", "z"]),
    ],
)
def test_one_set_a_line(tmp_path, lines, members, names):
    problem = read(tmp_path, lines, format="sets")
    assert dense(problem).tolist() == [[1, 1, 0], [1, 1, 0], [0, 1, 1]]
    assert (problem.row_names, problem.column_names) == (members, names)
    assert "covering was assumed" in problem.notes[-1]
    assert read(tmp_path, lines, format="sets", kind="packing").notes == ()


def test_steiner_triples(tmp_path):
    problem = fastpc.read(SAMPLES / "triples.txt")
    assert problem.A.shape == (12, 9) and value(problem) == pytest.approx(3)
    assert dense(read(tmp_path, "4 2/1 2 3/2 3 4")).tolist() == [[1, 1, 1, 0], [0, 1, 1, 1]]
    assert read(tmp_path, "3 2/1 1 2/2 1 3").c.tolist() == [1, 2]  # OR-Library's, by columns
    with pytest.raises(ValueError, match="expected set 3 of 3"):
        read(tmp_path, "4 3/1 2 3/2 3 4", format="steiner")


def test_a_banner_with_one_percent_sign(tmp_path):
    lines = "%MatrixMarket matrix coordinate pattern general/% by hand/1 2 1/1 2"
    assert dense(read(tmp_path, lines, kind="packing")).tolist() == [[0, 1]]


@pytest.mark.parametrize(
    "text", ["/* plan */\nmax: 2a;\nc: a <= 4;", "// plan\nmin: 2a;\n3a >= 1;"]
)
def test_lp_solves_dialect_goes_to_the_lp_reader(text):
    with pytest.raises(ValueError) as stated:
        fastpc.read(io.StringIO(text), "lp")
    with pytest.raises(ValueError) as recognised:
        fastpc.read(io.StringIO(text))
    assert str(stated.value) == str(recognised.value)


def test_the_sense_of_files_that_have_none():
    sets = SAMPLES / "sets_by_rows.txt"
    assert "covering was assumed" in fastpc.read(sets).notes[0]
    assert fastpc.read(sets, kind="covering").notes == ()
    problem = fastpc.read(sets, sense="max")
    assert value(problem) == pytest.approx(optimum("packing", problem.A, 1, [3, 2, 7, 1]))
    assert fastpc.read(sets, kind="partitioning", sense="max").sense == "max"
    for path, options in ((sets, {"kind": "covering"}), (SAMPLES / "path.gr", {})):
        with pytest.raises(ValueError, match="a covering problem is minimised, but sense says max"):
            fastpc.read(path, sense="max", **options)
    with pytest.raises(ValueError, match="sense must be"):
        fastpc.read(sets, sense="maximum")
    with pytest.raises(ValueError, match="graph must be"):
        fastpc.read(sets, graph="clique")


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("friends.csv", ["--graph", "matching"], 3.75),
        ("roads.txt", ["--graph", "vertex-cover", "--minimize"], 2),
        ("baskets.txt", ["--format", "sets", "--maximize"], 1.5),
        ("gain.mps", ["--maximize"], 12),
    ],
)
def test_the_command_solves_and_checks(capsys, tmp_path, name, flags, expected):
    model = "NAME\nROWS\n N g\n L r\nCOLUMNS\n x g 3 r 2\nRHS\n B r 8\nENDATA\n"
    (tmp_path / "gain.mps").write_text(model)
    path, saved = (tmp_path if name == "gain.mps" else SAMPLES) / name, tmp_path / "saved.csv"
    status, out, _ = run(capsys, "solve", path, *flags, "--eps", 0, "--json", "--output", saved)
    assert status == 0 and strict(out)["objective"] == pytest.approx(expected)
    assert run(capsys, "check", path, saved, *flags)[0] == 0
    assert run(capsys, "solve", path, "--maximize", "--minimize")[0] == 2


def test_sets_with_spaces_in_their_names(tmp_path):
    baskets = load(tmp_path, "whole milk,bread\nbread\nwhole milk\n", format="sets")
    assert baskets.row_names == ["bread", "whole milk"]
    named = load(tmp_path, "Set 1: a b\nSet 2: b c\n", format="sets")
    assert (named.row_names, named.column_names) == (["a", "b", "c"], ["Set 1", "Set 2"])
