# Ashtab (2016), Tables 16-18: the concave model against its piecewise forms.
name: ashtab-concave
instances:
  - generator: pallet-concave
    sweep: {example: [1, 2, 3, 4, 5, 6, 7, 8, 9]}
methods:
  - concave
  - {name: pwl, label: pwl-even, options: {breakpoints: even}}
  - pwl
  - technology
  - best
time_limit: 172800
names: {concave: BO, pwl-even: PWL (even), pwl: PWL (selected), technology: MILP, best: Ours}
tables:
  - name: table-16
    caption: The test problems.
    rows: [example]
    columns: []
    values: [size.customers, size.sites]
    headings: {size.customers: Customer zones, size.sites: Potential DCs}
  - name: table-17
    caption: The solutions of the concave model (BO).
    where: {method: concave}
    rows: [example]
    columns: []
    values: [seconds, stats.sites.site, stats.sites.load, objective]
    headings: {stats.sites.site: Selected DCs, stats.sites.load: Their capacities}
  - name: table-18
    caption: Variables, constraints and time of the concave model, its piecewise linear forms and the MILP.
    where: {method: {not: best}}
    rows: [example]
    values: [variables, constraints, seconds]
    headings: {variables: Var., constraints: Con.}
  - name: costs
    caption: The cost of each model's design, on the concave curves.
    rows: [example]
    values: [objective]
    bold: true
profiles:
  quick:
    time_limit: 3
  standard:
    time_limit: 6
  full: {}
