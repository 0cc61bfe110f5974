"""Writes the samples beside this file: `python write.py pulp`, and so on for each writer.

max 3 x[0] + 2 x[1] + end + gen + 10,  x[0] + 2 x[1] + end + k <= 7.5,  1 <= x[0] + 1.5 gen <= 6,
with x[1] <= 4 and k whole, `end` binary and 0.5 <= gen <= 2.
"""

import gzip
import os
import subprocess
import sys
from pathlib import Path


def state(x, end, gen, k):
    return 3 * x[0] + 2 * x[1] + end + gen + 10, x[0] + 2 * x[1] + end + k, x[0] + 1.5 * gen


def pulp():
    from pulp import LpMaximize, LpProblem

    model = LpProblem("plan", LpMaximize)
    new = model.add_variable
    x = [new("x[0]", 0), new("x[1]", 0, 4, "Integer")]
    gain, load, span = state(
        x, new("end", cat="Binary"), new("gen", 0.5, 2), new("k", 0, None, "Integer")
    )
    for part in (gain, load <= 7.5, span >= 1, span <= 6):
        model += part
    version = sys.modules["pulp"].__version__[0]
    model.writeLP(f"pulp{version}.lp")
    model.writeMPS(f"pulp{version}.mps")


def pyomo():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], within=pyo.NonNegativeReals)
    model.x[1].domain, model.x[1].ub = pyo.NonNegativeIntegers, 4
    model.end, model.gen = pyo.Var(within=pyo.Binary), pyo.Var(bounds=(0.5, 2))
    model.k = pyo.Var(within=pyo.NonNegativeIntegers)
    gain, load, span = state(model.x, model.end, model.gen, model.k)
    model.gain = pyo.Objective(expr=gain, sense=pyo.maximize)
    model.cap, model.span = pyo.Constraint(expr=load <= 7.5), pyo.Constraint(expr=(1, span, 6))
    for suffix in ("lp", "mps"):
        model.write(f"pyomo.{suffix}", io_options={"symbolic_solver_labels": True})


def ortools():
    from ortools.linear_solver import pywraplp

    model, inf = pywraplp.Solver.CreateSolver("SCIP"), float("inf")
    x = [model.NumVar(0, inf, "x[0]"), model.IntVar(0, 4, "x[1]")]
    end, gen, k = model.BoolVar("end"), model.NumVar(0.5, 2, "gen"), model.IntVar(0, inf, "k")
    gain, load, span = state(x, end, gen, k)
    model.Add(load <= 7.5, "cap[0]")
    model.Add(span <= 6, "span").SetLb(1)
    model.Maximize(gain)
    Path("ortools.lp").write_text(model.ExportModelAsLpFormat(False))
    Path("ortools.mps").write_text(model.ExportModelAsMpsFormat(False, False))


def mip():
    from mip import CBC, Model, maximize

    model = Model(solver_name=CBC)
    new = model.add_var
    x = [new("x(0)"), new("x(1)", ub=4, var_type="I")]
    gain, load, span = state(x, new("b", var_type="B"), new("g", 0.5, 2), new("k", var_type="I"))
    model.objective = maximize(gain)
    for row in (load <= 7.5, span >= 1, span <= 6):
        model += row
    model.write("mip.lp")
    model.write("mip.mps")
    packed = Path("mip.mps.mps.gz")
    Path("mip.mps").write_bytes(gzip.decompress(packed.read_bytes()))
    packed.unlink()


def highspy():
    from highspy import Highs

    model = Highs()
    model.silent()
    x = [model.addVariable(name="x[0]"), model.addIntegral(ub=4, name="x[1]")]
    end, gen = model.addBinary(name="end"), model.addVariable(0.5, 2, name="gen")
    gain, load, span = state(x, end, gen, model.addIntegral(name="k"))
    model.addConstrs(load <= 7.5, 1 <= span <= 6)
    model.maximize(gain)
    model.writeModel("highspy.lp")
    model.writeModel("highspy.mps")


def glpsol():
    model = """var x{0..0} >= 0; var y{1..1} integer >= 0, <= 4; var k integer >= 0;
    var bin binary; var gen >= 0.5, <= 2; maximize gain: 3 * x[0] + 2 * y[1] + bin + gen + 10;
    s.t. cap: x[0] + 2 * y[1] + bin + k <= 7.5; s.t. span: 1 <= x[0] + 1.5 * gen <= 6; end;"""
    Path("plan.mod").write_text(model + "\n")
    outputs = "--wlp glpsol.lp --wfreemps glpsol.mps --wmps glpsol_fixed.mps"
    subprocess.run(f"glpsol -m plan.mod --check {outputs}".split(), check=True)
    Path("plan.mod").unlink()


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    globals()[sys.argv[1]]()
