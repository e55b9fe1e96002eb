# Balçık (2003), Tables 5.15-5.17: less variable demand.
name: balcik-variance
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {inventory_weight: [1, 15, 25, 50], cv: [high, low]}
methods:
  - {name: improvement, options: {max_sites: 15}}
  - {name: improvement, label: random, options: {start: random, max_sites: 15}}
  - {name: constructive, options: {max_sites: 15}}
  - {name: best, gap_tolerance: 0}
time_limit: 120
references: balcik-variance.csv
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum,
   thesis (published): Thesis}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened}
tables:
  - name: table-5-16
    caption: The number of DCs and the cost, with high and low coefficients of variation (CV).
    rows: [inventory_weight, cv]
    values: [stats.open_sites, objective]
    digits: {objective: 3}
    bold: true
  - name: table-5-17
    caption: The DCs opened, with high and low coefficients of variation (CV).
    rows: [inventory_weight, cv]
    values: [stats.site_ids]
figures:
  - name: figure-5-13
    caption: [Distribution of the optimal costs with high and low variation of demand at, {math: '\alpha = 1, \beta = 25'}, .]
    kind: costs
    where: {method: best, inventory_weight: 25}
    x: cv
    share: true
  - name: figure-5-14
    caption: The optimum's cost of safety stock, by the weight on inventory and the variation of demand.
    kind: line
    where: {method: best}
    x: inventory_weight
    y: costs.safety_stock
    series: cv
profiles:
  quick: {instances.0.sweep.inventory_weight: [25], methods.1.options.restarts: 5, time_limit: 5}
  standard: {methods.1.options.restarts: 20, time_limit: 10}
  full: {}
