"""A network as a company records it, turned into a solution.

It may give flows in quantities or shares, mark sites as open or not, or only name each
customer's site.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scnd_cli.core import places
from scnd_cli.core.errors import Note, Warn, bad_input, raise_any, show, show_some, suggest
from scnd_cli.core.instance import Instance
from scnd_cli.core.origins import relocated
from scnd_cli.core.problem import Problem
from scnd_cli.core.roles import Flows
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, TableSchema, TextColumn, cell_faults
from scnd_cli.core.tables import Rows, Table
from scnd_cli.core.validation import parse_tables
from scnd_cli.formats.sheets.cells import fold
from scnd_cli.formats.sheets.vocabulary import CURRENT_SITE

OPEN, _SHARE = "open", "share"
_TICKS = ("x", "\N{CHECK MARK}", "\N{HEAVY CHECK MARK}")
_YES = (
    *("yes", "y", "true", "1", "ja", "oui", *_TICKS),
    *("open", "opened", "kept", "keep", "new", "existing", "active"),
)
_NO = ("no", "n", "false", "0", "closed", "close", "unused", "inactive", "nein", "non")
_ROUNDING = 1e-11  # Of the quantities in a workbook that we wrote.


def _deliveries(problem: Problem) -> dict[str, Flows]:
    """The solution's tables of flows to customers, but for routes."""
    roles, names = problem.roles, {schema.name for schema in problem.solution_tables}
    return {
        flows.table: flows
        for flows in roles.flows
        if flows.table in names and not flows.routes
        if roles.called(flows.destination).echelon == "customer"
    }


def recorded_schemas(problem: Problem) -> list[TableSchema]:
    """The solution's tables, with a column `open` for designs and both measures for deliveries."""
    designs, deliveries = {one.design for one in problem.roles.facilities}, _deliveries(problem)
    schemas = []
    for schema in problem.solution_tables:
        columns = {column.name: column for column in schema.columns}
        if schema.name in designs:
            columns.setdefault(OPEN, TextColumn(OPEN))
        if flows := deliveries.get(schema.name):
            columns.setdefault(_SHARE, NumberColumn(_SHARE, low=-LARGEST_NUMBER))
            columns[flows.quantity] = NumberColumn(flows.quantity, low=-LARGEST_NUMBER)
        schemas.append(replace(schema, columns=tuple(columns.values())))
    return schemas


def from_document(instance: Instance, document: object, warn: Warn) -> object:
    """A solution in JSON or YAML, with any columns `open`, `share` and `quantity` converted."""
    if not isinstance(document, Mapping):
        return document
    problem, solution = instance.problem, dict(document)
    for own, schema in zip(problem.solution_tables, recorded_schemas(problem), strict=True):
        added = {one.name for one in schema.columns}.difference(one.name for one in own.columns)
        rows = document.get(schema.name)
        if isinstance(rows, list) and any(isinstance(r, dict) and added & r.keys() for r in rows):
            rows = [_with_words(row) for row in rows]
            solution |= from_tables(instance, parse_tables({own.name: rows}, [schema], warn))
    return solution


def _with_words(row: Any) -> Any:
    is_flag = isinstance(row, dict) and isinstance(row.get(OPEN), bool)
    return row | {OPEN: str(row[OPEN])} if is_flag else row


def from_tables(instance: Instance, tables: Mapping[str, Table]) -> dict[str, Table | Rows]:
    """Tables of the `recorded_schemas`, as those of a solution."""
    problem, solution = instance.problem, dict[str, Table | Rows](tables)
    for schema in (one for one in problem.solution_tables if one.name in tables):
        table, own = tables[schema.name], {column.name for column in schema.columns}
        if OPEN in table and OPEN not in own:
            solution[schema.name] = _open_rows(table, schema.name)
        elif flows := _deliveries(problem).get(schema.name):
            convert = _in_shares if flows.share else _in_quantities
            solution[schema.name] = convert(instance, table, schema, flows)
    return solution


def _open_rows(table: Table, name: str) -> Table:
    """The rows that are marked as open. A blank means no only in a column of ticks."""
    said = [fold(text) for text in table.text(OPEN).tolist()]
    no = (*_NO, "") if set(said) <= {*_TICKS, ""} else _NO
    unclear = np.array([word not in (*_YES, *no) for word in said])

    def explain(row: int) -> tuple[str, str]:
        text = table.text(OPEN).at(row)
        return f"{show(text)} is neither yes nor no" if text else "it is blank", "Write yes or no."

    raise_any(relocated(cell_faults(name, OPEN, unclear, explain), {name: table}))
    kept = np.flatnonzero([word in _YES for word in said])
    columns = {key: own for key, own in table.take(kept).columns.items() if key != OPEN}
    return Table(columns, table.origin and table.origin.take(kept))


def _in_shares(instance: Instance, table: Table, schema: TableSchema, flows: Flows) -> Table | Rows:
    """Deliveries in shares of demand. The quantities of one lane add up, as shipments do."""
    counted = np.isnan(table.numbers(flows.share)) & ~np.isnan(table.numbers(flows.quantity))
    others = {name: own for name, own in table.columns.items() if name != flows.quantity}
    if not counted.any():
        return replace(table, columns=others)
    blanks, customer = places.dimensions_of(instance, schema), flows.ends[1][0]
    demands = places.demands(instance, instance.problem.roles.called(flows.destination), [*blanks])
    totals: dict[tuple[tuple[str, Any], ...], float] = defaultdict(float)
    for row in table.take(np.flatnonzero(counted)).rows():
        quantity = row.pop(flows.quantity)
        totals[tuple(row.items())] += quantity
    rows = Table(others).take(np.flatnonzero(~counted)).rows()
    for cells, quantity in totals.items():
        demand = demands.get(places.key(blanks | dict(cells), (customer, *blanks)))
        share = quantity / demand if demand else float(bool(quantity))
        rows.append(dict(cells) | ({} if abs(share - 1) < _ROUNDING else {flows.share: share}))
    return rows


def _in_quantities(
    instance: Instance, table: Table, schema: TableSchema, flows: Flows
) -> Table | Rows:
    """Deliveries in quantities, with a row for each period or product that a share covers."""
    shared = ~np.isnan(table.numbers(_SHARE)) | np.isnan(table.numbers(flows.quantity))
    if not shared.any():
        return table
    dimensions, customer = places.dimensions_of(instance, schema), flows.ends[1][0]
    demands: dict[str, Rows] = defaultdict(list)
    for demand in instance.problem.roles.demand(instance.tables):
        demands[demand[flows.destination]].append(demand)
    known = set(places.ids(instance, instance.problem.roles.called(flows.destination).table))
    rows = table.take(np.flatnonzero(~shared)).rows()
    for row in table.take(np.flatnonzero(shared)).rows():
        share = row.pop(_SHARE, 1)
        covered = [
            {name: own[name] for name in dimensions if name in own}
            | {flows.quantity: share * own["demand"]}
            for own in demands[row[customer]]
            if all(row.get(name, own.get(name)) == own.get(name) for name in dimensions)
        ]
        # The checker names an unknown customer.
        rows += [
            row | own for own in covered or [{flows.quantity: 1}] * (row[customer] not in known)
        ]
    return rows


def from_assignment(instance: Instance, customers: Table, warn: Warn) -> dict[str, Table | Rows]:
    """The solution in which each customer has its `current_site`, by ID or else by name."""
    roles = instance.problem.roles
    kind, ids = roles.facilities[0], places.ids(instance, roles.facilities[0].table)
    names = places.names(instance, kind.table)
    unique = {name: label for label, name in names.items() if [*names.values()].count(name) == 1}
    sites, given = unique | dict(zip(ids, ids, strict=True)), customers.text(CURRENT_SITE)
    unknown = (given.codes >= 0) & (given.positions(list(sites)) < 0)

    def explain(row: int) -> tuple[str, str]:
        return f"{show(given.at(row))} is not a {kind.noun}", suggest(given.at(row), ids)

    faults = cell_faults("customers", CURRENT_SITE, unknown, explain)
    raise_any(relocated(faults, {"customers": customers}))
    pairs = zip(given.tolist(), customers.text("id").tolist(), strict=True)
    served = [(sites[site], customer) for site, customer in pairs if site]
    solution: dict[str, Table | Rows] = {kind.design: todays_sites(instance, dict(served), warn)}
    for flows in _deliveries(instance.problem).values():
        schema = next(one for one in recorded_schemas(instance.problem) if one.name == flows.table)
        rows = [dict(zip(dict(flows.ends), pair, strict=True)) for pair in served]
        rows = _in_each_period(instance, rows, schema, flows) if flows.share else rows
        return solution | from_tables(instance, parse_tables({schema.name: rows}, [schema], warn))
    warn("only the customers' sites are kept open: their routes are found anew, from any of these")
    return solution


def _in_each_period(instance: Instance, rows: Rows, schema: TableSchema, flows: Flows) -> Rows:
    if not (apart := [*places.dimensions_of(instance, schema)]):
        return rows
    by_customer = {row[flows.ends[1][0]]: row for row in rows}
    demands = places.demands(instance, instance.problem.roles.called(flows.destination), apart)
    return [
        by_customer[customer] | dict(zip(apart, members, strict=True))
        for (customer, *members), demand in demands.items()
        if demand and customer in by_customer
    ]


def todays_sites(instance: Instance, serving: Collection[str], warn: Warn) -> Rows:
    """The sites that are open today: those that serve a customer, exist or are forced open.

    If no site has a cell under `existing`, the plants are open too.
    """
    kind = instance.problem.roles.facilities[0]
    sites = instance.tables[kind.table].rows()
    making: set[str | None] = set()
    if "production" in instance.tables and not any("existing" in site for site in sites):
        making = set(instance.tables["production"].text("site").labels)
    existing = {row[kind.noun]: row for row in places.existing_sites(instance)}
    rows = [
        existing.get(site["id"], {kind.noun: site["id"]})
        for site in sites
        if site["id"] in existing
        or site["id"] in serving
        or site.get("force") == "open"
        or making & {site["id"], site.get("group")}
    ]
    warn(Note(f"the open {kind.table} are {show_some([row[kind.noun] for row in rows], 10)}"))
    return rows


def with_shipping_sites(
    instance: Instance, solution: dict[str, Table | Rows], warn: Warn
) -> dict[str, Table | Rows]:
    """The solution, with today's sites and those that ship if it lists no sites itself."""
    roles = instance.problem.roles
    if not roles.facilities or (kind := roles.facilities[0]).design in solution:
        return solution
    shipping: set[str] = set()
    for flows in (one for one in roles.flows if one.origin == kind.noun):
        own = solution.get(flows.table, [])
        rows = own.rows() if isinstance(own, Table) else own
        amount = flows.share or flows.quantity
        shipping.update(row[flows.ends[0][0]] for row in rows if row.get(amount, 1))
    return (
        {kind.design: todays_sites(instance, shipping, warn)} | solution if shipping else solution
    )


def from_instance(instance: Instance, warn: Warn) -> dict[str, Table | Rows]:
    """Today's network, from the customers' `current_site`, or else from the `existing` sites."""
    customers = instance.tables.get("customers", Table({}))
    facilities = instance.problem.roles.facilities
    if facilities and customers.text(CURRENT_SITE).labels:
        return from_assignment(instance, customers, warn)
    if facilities and places.existing_sites(instance):
        return {facilities[0].design: todays_sites(instance, [], warn)}
    fix = f"Give a solution file, or give the customers one column `Current DC` or {CURRENT_SITE}."
    raise bad_input("it does not say which site serves each customer today", fix)
