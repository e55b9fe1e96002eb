"""The network-design problem: products, echelons, periods and scenarios in one network."""

from scnd_cli.core.problem import Problem
from scnd_cli.core.roles import Dimension, Flows, Places, Roles
from scnd_cli.problems.network_design import accounts, checker, feasibility, instance, tables
from scnd_cli.problems.network_design.conversion import convert
from scnd_cli.problems.network_design.flow_subproblems import flow_subproblems
from scnd_cli.problems.network_design.slices import forecasts

PROBLEM = Problem(
    name="network-design",
    summary="Products, any number of echelons, periods and scenarios in one network",
    parameters=tables.Parameters,
    tables=tables.TABLES,
    solution_tables=tables.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    flow_subproblems=flow_subproblems,
    accounts=accounts.accounts,
    shortfall=accounts.shortfall,
    convert=convert,
    forecasts=forecasts,
    roles=Roles(
        places=(
            Places("sites", "site", "site", design="sites"),
            Places("customers", "customer", "customer"),
        ),
        flows=(
            Flows("outbound", "site", "customer"),
            Flows("transfers", "site", "site", columns=("from", "to")),
        ),
        periods=Dimension("period", "periods"),
        dimensions=(
            Dimension("product", "products", "weight"),
            Dimension("scenario", "scenarios", "probability"),
        ),
        demand=instance.demand_rows,
    ),
)
