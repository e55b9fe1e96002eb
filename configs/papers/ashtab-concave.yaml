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
tables:
  - {name: table-17, rows: [example], values: [objective, gap], bold: true}
  - {name: table-17-sites, where: {method: concave}, rows: [example], values: [seconds, stats.sites.site, stats.sites.load, objective]}
  - {name: table-18, rows: [example], values: [variables, constraints, seconds]}
profiles:
  quick:
    time_limit: 3
  standard:
    time_limit: 6
  full: {}
