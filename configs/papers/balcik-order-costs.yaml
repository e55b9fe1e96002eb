# Balçık (2003), Tables 5.13 and 5.14: lower order costs.
name: balcik-order-costs
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {inventory_weight: [1, 15, 25], order_costs: [high, low]}
methods:
  - {name: improvement, options: {max_sites: 15}}
  - {name: improvement, label: random, options: {start: random, max_sites: 15}}
  - {name: constructive, options: {max_sites: 15}}
  - {name: best, gap_tolerance: 0}
time_limit: 120
references: balcik-order-costs.csv
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum,
   thesis (published): Thesis}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened}
tables:
  - name: table-5-13
    caption: The number of DCs and the cost, with high and low ordering costs.
    rows: [inventory_weight, order_costs]
    values: [stats.open_sites, objective]
    digits: {objective: 3}
    bold: true
  - name: table-5-14
    caption: The DCs opened, with high and low ordering costs.
    rows: [inventory_weight, order_costs]
    values: [stats.site_ids]
figures:
  - name: figure-5-11
    caption: [Distribution of the optimal costs with high and low ordering costs at, {math: '\alpha = \beta = 1'}, .]
    kind: costs
    where: {method: best, inventory_weight: 1}
    x: order_costs
    share: true
  - name: figure-5-12
    caption: [Distribution of the optimal costs with high and low ordering costs at, {math: '\alpha = 1, \beta = 25'}, .]
    kind: costs
    where: {method: best, inventory_weight: 25}
    x: order_costs
    share: true
profiles:
  quick: {instances.0.sweep.inventory_weight: [25], methods.1.options.restarts: 5, time_limit: 5}
  standard: {methods.1.options.restarts: 20, time_limit: 10}
  full: {}
