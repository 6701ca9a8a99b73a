"""The problem: checked, immutable, and laid out as arrays.

Indices follow the paper: s is a yield scenario, i an input and j an output.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from yieldvendor.common.arrays import Array, frozen, in_each, in_rows, net
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import History
from yieldvendor.models.demand.markets import Markets
from yieldvendor.models.problem.constraints import Limit, OutputLimit, SecondStageLimit
from yieldvendor.models.problem.risk import Risk
from yieldvendor.models.problem.sampling import Correlation
from yieldvendor.models.problem.scenarios import RandomYield, Scenarios

PRICES = ("price", "salvage", "penalty")
BY_SCENARIO = ("cost", *PRICES, "stock")


@dataclass(frozen=True, eq=False)
class Actions:
    """Recourse: action k is taken at a level z_k from 0 to its `most`. What then meets demand is
    Y_sj + Σ_k B_skj z_k, which may not be negative.

    `cost` and `most` are [s, k], and `amounts` is [s, k, j]. Each has a single row if it is
    the same in every scenario. Action k also yields as input `source[k]` does, unless that is -1.

    `after` is "yield" if only the scenario is known when they are taken, or else "demand".
    """

    names: tuple[str, ...]
    after: str
    cost: Array
    most: Array
    amounts: Array
    source: Array

    def __len__(self) -> int:
        return len(self.names)

    def mapped(self, change: Callable[[Array], Array]) -> "Actions":
        """The actions with each table by scenario changed, as to other scenarios or their mean."""
        cost, most, amounts = map(change, (self.cost, self.most, self.amounts))
        return replace(self, cost=cost, most=most, amounts=amounts)

    def effects(self, scenarios: Scenarios) -> Array:
        """B[s, k, j]: what a unit of each action adds to each output."""
        sourced = self.source >= 0
        if not sourced.any():
            return self.amounts
        as_inputs = np.stack([scenarios.of_input(max(i, 0)).T for i in self.source], axis=1)
        return self.amounts + as_inputs * sourced[:, None]


@dataclass(frozen=True, eq=False, repr=False)
class Newsvendor:
    """The data of the model.

    `cost` is [s, i], and `price`, `salvage`, `penalty` and `stock` are [s, j]. Each has a single
    row if it is the same in every scenario.
    """

    name: str
    currency: str
    unit: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    scenarios: Scenarios
    cost: Array
    price: Array
    salvage: Array
    penalty: Array
    stock: Array
    demand: tuple[Demand, ...]
    history: History | None
    demand_correlation: Correlation | None  # between the outputs that the history does not cover
    limits: tuple[Limit, ...]
    output_limits: tuple[OutputLimit, ...]
    actions: Actions | None
    lot: Array
    min_order: Array
    fixed_cost: Array
    risk: Risk
    random_yield: RandomYield | None  # only if the scenarios are a sample
    warnings: tuple[str, ...]
    parent: Array | None = None  # for each scenario, the stated one that it came from

    def in_scenarios(self, scenarios: Scenarios, source: Array) -> Self:
        """The problem on other scenarios, the k-th with the prices and demand of `source[k]`."""
        pick = partial(in_rows, scenarios=source)
        tables: dict[str, Any] = {name: frozen(pick(getattr(self, name))) for name in BY_SCENARIO}
        return replace(
            self,
            scenarios=scenarios,
            demand=tuple(demand.at(source) for demand in self.demand),
            actions=self.actions and self.actions.mapped(pick),
            parent=source if self.parent is None else self.parent[source],
            **tables,
        )

    def mean(self, table: Array) -> Array:
        """The mean over scenarios of a table such as `cost`."""
        return table[0] if len(table) == 1 else self.scenarios.probability @ table

    def per_input(self, table: Array) -> Array:
        """E Σ_j table_sj A_sij: what a unit of each input is worth at these prices."""
        scenarios = self.scenarios
        if len(table) == 1:
            return scenarios.links.weighted_rows(table[0])
        return scenarios.links.column_sums(scenarios.slopes(scenarios.probability * table.T))

    @cached_property
    def margin(self) -> Array:
        """p − h + g, [s, j]: what a sale earns over a leftover and a shortage."""
        return frozen(np.maximum(self.price - self.salvage + self.penalty, 0))

    @cached_property
    def overage(self) -> Array:
        """c°_i: the expected cost of a unit whose outputs are all left over."""
        return frozen(0 - net(self.per_input(self.salvage), self.mean(self.cost)))

    @cached_property
    def markets(self) -> Markets:
        return Markets(self.demand, len(self.scenarios))

    @cached_property
    def mean_demand(self) -> Array:
        """E D, [s, j]."""
        means = [demand.expected for demand in self.demand]
        if any(getattr(mean, "ndim", 0) for mean in means):
            return frozen(np.column_stack(np.broadcast_arrays(*means)))
        return frozen([means])

    @property
    def guaranteed_outputs(self) -> list[str]:
        """Those whose sales are a worst case over many distributions."""
        return [j for j, d in zip(self.outputs, self.demand, strict=True) if d.worst_case]

    @property
    def acts_after_demand(self) -> bool:
        return self.actions is not None and self.actions.after == "demand"

    @property
    def acts_after_yield(self) -> bool:
        return self.actions is not None and self.actions.after == "yield"

    @property
    def action_cost(self) -> Array:
        return np.zeros((1, 0)) if self.actions is None else self.actions.cost

    @cached_property
    def effects(self) -> Array:
        """B[s, k, j], for every scenario."""
        assert self.actions is not None
        return in_each(self.actions.effects(self.scenarios), len(self.scenarios))

    def limits_of(self, *kinds: type) -> list[Any]:
        """The limits on outputs that are of these classes."""
        return [limit for limit in self.output_limits if isinstance(limit, kinds)]

    @cached_property
    def resources(self) -> tuple[SecondStageLimit, ...]:
        return tuple(limit for limit in self.limits_of(SecondStageLimit) if limit.is_resource(self))

    @property
    def ties_to_actions(self) -> list[str]:
        """What keeps the actions from being chosen by each scenario's own subproblem."""
        counting = [it for it in self.output_limits if self.actions and it.counts_actions(self)]
        names = [limit.name for limit in counting if not limit.is_resource(self)]
        return names + ["risk"] * (self.acts_after_yield and self.risk.needs_joint_outcomes)

    def split(self, decisions: Array) -> tuple[Array, Array | None]:
        """The purchases; and the levels z[s, k], if those follow the purchases."""
        x, levels = decisions[: len(self.inputs)], decisions[len(self.inputs) :]
        return x, levels.reshape(-1, self.action_cost.shape[1]) if len(levels) else None

    def added_by(self, levels: Array) -> Array:
        """Σ_k B_skj z_sk, as [j, s]."""
        return np.einsum("skj,sk->js", self.effects, levels)

    @property
    def has_rules(self) -> bool:
        return bool(self.lot.any() or self.min_order.any() or self.fixed_cost.any())

    def fixed_costs_of(self, decisions: Array) -> float:
        return float(self.fixed_cost @ (decisions[: len(self.inputs)] > 0))


def breaks_concavity(price: Any, salvage: Any, penalty: Any) -> Any:
    return price - salvage + penalty < -1e-12 * abs(salvage)
