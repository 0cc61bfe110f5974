"""Reads a Pyomo model as a GeneralLP."""

from typing import Any

import numpy as np
from pyomo import core
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import MonomialTermExpression, SumExpression, identify_variables
from pyomo.repn import generate_standard_repn

from fastpc._doors._modelling._reading import Names, checked_lp, filled, from_terms

# Any other active component, such as a disjunction, asks for something that an LP cannot hold.
UNDERSTOOD = {
    *("Block", "Constraint", "Objective", "Var", "BooleanVar", "Param", "Expression", "Suffix"),
    *("Set", "SetOf", "RangeSet", "ContinuousSet", "Port", "Connector", "ExternalFunction"),
    *("BuildAction", "BuildCheck"),
}


class LinearModel:
    """`lp`, with the variable behind each of its columns and the constraint behind each row.

    Fixed variables are constants, and those in no active constraint or objective are left out.
    """

    def __init__(self, model: Any) -> None:
        _check_components(model)
        self.objectives = list(model.component_data_objects(core.Objective, active=True))
        if len(self.objectives) > 1:
            raise ValueError(f"the model has {len(self.objectives)} active objectives, not one")
        self.rows = list(model.component_data_objects(core.Constraint, active=True))
        self._variables: list[Any] = []
        self._values: list[Any] = []
        offset = sum(self._add(each.expr, each) for each in self.objectives)
        ends, limits = [0, len(self._values)], []
        for row in self.rows:
            low, body, high = row.to_bounded_expression(evaluate_bounds=True)
            limits.append((low, high, self._add(body, row)))
            ends.append(len(self._values))
        columns = self._number_columns()
        cost, A = from_terms(np.diff(ends).tolist(), columns, self._values, len(self.columns))
        bounds = [variable.bounds for variable in self.columns]
        constants = np.array([each[2] for each in limits], dtype=np.float64)
        self.lp = checked_lp(
            A,
            row_lower=filled((each[0] for each in limits), -np.inf) - constants,
            row_upper=filled((each[1] for each in limits), np.inf) - constants,
            cost=cost,
            lower=filled((each[0] for each in bounds), -np.inf),
            upper=filled((each[1] for each in bounds), np.inf),
            sense="min" if all(each.is_minimizing() for each in self.objectives) else "max",
            offset=float(offset),
            row_names=Names(self.rows),
            column_names=Names(self.columns),
            is_whole=_whole(self.columns),
        )

    def _add(self, expression: Any, owner: Any) -> float:
        """Appends the terms, and returns the constant. Plain sums are spared Pyomo's walker."""
        variables, values, constant = self._variables, self._values, 0.0
        for term in expression.args if isinstance(expression, SumExpression) else [expression]:
            if term.__class__ is MonomialTermExpression:
                factor, variable = term.args
                if factor.__class__ not in native_numeric_types:
                    factor = core.value(factor)
            elif term.__class__ in native_numeric_types:
                constant += term
                continue
            elif term.is_variable_type():
                factor, variable = 1.0, term
            else:
                constant += self._add_compound(term, owner)
                continue
            if variable.fixed:
                constant += factor * core.value(variable)
            else:
                variables.append(variable)
                values.append(factor)
        return constant

    def _add_compound(self, expression: Any, owner: Any) -> float:
        if isinstance(expression, SumExpression):
            return self._add(expression, owner)
        linear = generate_standard_repn(expression, quadratic=False)
        if not linear.is_linear():
            raise ValueError(f"{owner.name!r} is not linear, and fastpc solves only linear models")
        # A variable whose terms cancel still needs a value, or the expression has none.
        mentioned = list(identify_variables(expression, include_fixed=False))
        self._variables += [*linear.linear_vars, *mentioned]
        self._values += [*linear.linear_coefs, *[0.0] * len(mentioned)]
        return float(linear.constant)

    def _number_columns(self) -> Any:
        """Each term's column. They are in order of appearance, so that solves are repeatable."""
        keys = np.fromiter(map(id, self._variables), np.int64, len(self._variables))
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        order = first.argsort()
        self.columns = [self._variables[at] for at in first[order].tolist()]
        return order.argsort()[which]


def _check_components(model: Any) -> None:
    if getattr(model, "ctype", None) is None or not hasattr(model, "parent_component"):
        raise TypeError(f"fastpc solves a model or block of pyomo.environ, not {type(model)}")
    if not model.is_constructed():
        raise ValueError("the model is abstract: solve what its create_instance returns")
    for kind in model.collect_ctypes(active=True):
        if kind.__name__ not in UNDERSTOOD:
            for each in model.component_data_objects(kind, active=True):
                raise ValueError(
                    f"{each.name!r} is a {kind.__name__}, and fastpc solves only linear models"
                )


def _whole(variables: list[Any]) -> list[bool]:
    """Each domain is looked at once, since that is slow and most variables share one."""
    domains = [id(variable.domain) for variable in variables]
    is_whole = {}
    for domain, variable in dict(zip(domains, variables, strict=True)).items():
        is_whole[domain] = variable.is_integer()
        if not (is_whole[domain] or variable.is_continuous()):
            raise ValueError(f"the domain of {variable.name!r} is no interval of reals or integers")
    return [is_whole[domain] for domain in domains]
