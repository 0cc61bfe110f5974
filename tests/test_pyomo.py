"""Pyomo's own conventions."""

import pyomo.environ as pyo
import pytest
from pyomo import gdp, kernel

import fastpc.pyomo  # noqa: F401

EITHER_SOLVER = pytest.mark.parametrize("eps", [None, 0])


def solve(model, **options):
    return pyo.SolverFactory("fastpc").solve(model, **options)


@pytest.fixture
def model():
    """Its optimum is 10, at u = v = 2. It has most of the ways to write something linear."""
    m = pyo.ConcreteModel()
    m.u, m.v, m.w, m.unused = (pyo.Var(domain=pyo.NonNegativeReals) for _ in range(4))
    m.two, m.hours = pyo.Var(), pyo.Param(initialize=4, mutable=True)
    m.two.fix(2)
    m.both = pyo.Expression(expr=m.u + m.v + m.w)
    m.goal = pyo.Objective(expr=m.two * m.both + m.u - 3 * m.w, sense=pyo.maximize)
    m.shop = pyo.Block()
    m.shop.time = pyo.Constraint(expr=(1, m.both, m.hours))
    m.wood = pyo.Constraint(expr=m.hours / 4 * m.u + m.u + m.two + 1 <= 9 - m.v)
    m.off = pyo.Constraint(expr=m.u**2 <= 1)
    m.off.deactivate()
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return m


@EITHER_SOLVER
@pytest.mark.parametrize("loads", [True, False])
def test_a_solution_is_loaded_at_once_or_later(model, eps, loads):
    results = solve(model, options={"eps": eps}, load_solutions=loads)
    pyo.assert_optimal_termination(results)
    assert results.solver.solved_by == ("highs" if eps is None else "fastpc")
    assert results.problem.sense == pyo.maximize
    if not loads:
        assert model.u.value is None and not model.dual
        model.solutions.load_from(results)
    assert [model.u.value, model.v.value, model.w.value] == pytest.approx([2, 2, 0])
    assert [model.dual[model.shop.time], model.dual[model.wood]] == pytest.approx([1, 1])
    assert model.rc[model.w] == pytest.approx(-2) and model.off not in model.dual
    assert model.unused.value is None and model.unused.stale and not model.u.stale


@EITHER_SOLVER
def test_edits_are_seen_and_nothing_stale_is_left(model, eps):
    solver = pyo.SolverFactory("fastpc", options={"eps": eps})
    solver.solve(model)
    model.u.fix(1)
    assert solver.solve(model).problem.upper_bound == pytest.approx(9) == model.goal()
    model.hours = 2
    assert solver.solve(model).problem.lower_bound == pytest.approx(5) == model.goal()
    model.v.setlb(5)
    results = solver.solve(model)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible
    assert not pyo.check_optimal_termination(results) and not model.dual and model.v.stale


def test_the_ways_to_give_an_option(model):
    with pyo.SolverFactory("fastpc") as solver:
        assert solver.available() and solver.version() >= (0, 1)
        for options in ({"eps": 0.01}, {"options_string": "eps=0.01 seed=1"}):
            assert solver.solve(model, **options).solver.solved_by == "fastpc"
        assert solver.solve(model, symbolic_solver_labels=True).solver.solved_by == "highs"
        solver.options["eps"] = 0.01
        assert solver.solve(model).solver.solved_by == "fastpc"
    assert pyo.SolverFactory("fastpc", eps=0.01).solve(model).solver.solved_by == "fastpc"


@pytest.mark.parametrize("eps", [None, 0.01])
def test_models_with_parts_missing(eps):
    def ending():
        return str(solve(m, eps=eps).solver.termination_condition)

    m = pyo.ConcreteModel()
    assert ending() == "optimal"
    m.x = pyo.Var(bounds=(0, 5))
    m.row = pyo.Constraint(expr=2 * m.x >= 3)
    assert ending() == "optimal" and 1.5 <= m.x.value <= 5
    m.goal = pyo.Objective(expr=m.x + 4)
    m.x.fix(2)
    assert solve(m, eps=eps).problem.upper_bound == 6
    m.x.fix(1)
    assert ending() == "infeasible"


def test_a_warm_start_is_the_first_solution():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), domain=pyo.Binary)
    m.goal = pyo.Objective(expr=sum(m.x.values()))
    m.rows = pyo.Constraint(range(3), rule=lambda m, j: m.x[j] + m.x[(j + 1) % 3] >= 1)
    for start in ({0: 1, 1: 1, 2: 0}, {0: 0, 1: 1, 2: 1}):
        m.x.set_values(start)
        solve(m, eps=0.01, warmstart=True)
        assert m.x.get_values() == start


def test_a_solution_at_a_time_limit_can_be_loaded_later(model):
    model.shop.time.set_value(model.both <= 4)
    results = solve(model, eps=1e-5, timelimit=0, load_solutions=False)
    assert results.solver.status == pyo.SolverStatus.aborted
    model.solutions.load_from(results)
    assert model.goal() == pytest.approx(results.problem.lower_bound)


@pytest.mark.parametrize(
    ("extra", "text"),
    [
        (lambda m: pyo.Constraint(expr=m.u * m.v + m.w <= 1), "'extra' is not linear"),
        (lambda m: pyo.Constraint(expr=pyo.exp(m.u) <= 9), "'extra' is not linear"),
        (lambda m: pyo.Objective(expr=m.u), "2 active objectives"),
        (lambda m: pyo.SOSConstraint(rule=lambda m: [m.u, m.v], sos=1), "is a SOSConstraint"),
        (lambda m: gdp.Disjunction(expr=[[m.u <= 0], [m.v <= 0]]), "is a Disjunct"),
        (lambda m: pyo.Constraint(expr=float("nan") * m.u <= 1), "'extra' has a non-finite entry"),
    ],
)
def test_what_is_not_an_lp_is_refused(model, extra, text):
    model.extra = extra(model)
    with pytest.raises(ValueError, match=text):
        solve(model)


def test_a_transformed_disjunction_is_solved(model):
    model.u.setub(9), model.v.setub(9)
    model.either = gdp.Disjunction(expr=[[model.u <= 0], [model.v <= 0]])
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    assert solve(model, eps=0.01).problem.lower_bound == pytest.approx(9)


def test_other_models_and_domains_are_refused(model):
    model.u.domain = pyo.RangeSet(0, 10, 2)
    with pytest.raises(ValueError, match="the domain of 'u'"):
        solve(model)
    with pytest.raises(ValueError, match="create_instance"):
        solve(pyo.AbstractModel())
    with pytest.raises(TypeError, match=r"pyomo\.environ"):
        solve(kernel.block())


def test_tee_prints_the_outcome(model, capsys):
    solve(model, eps=0, tee=True)
    assert "fastpc: solved, objective 10" in capsys.readouterr().out
