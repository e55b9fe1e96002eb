# Balçık (2003), Tables 5.10-5.12: the 30 pairs of weights on transport and inventory.
# Ten of the thesis's values are not for these instances: see balcik-unweighted.
name: balcik-weights
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [0.5, 1, 2, 5, 7.5, 12.5, 25]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [0.5, 1, 2, 5, 15, 25, 50]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [0.5, 1, 2, 5, 10, 30, 50, 100]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [0.5, 1, 2, 5, 25, 75, 125, 250]}
methods:
  - {name: improvement, options: {max_sites: 21}}
  - {name: improvement, label: random, options: {start: random, max_sites: 21}}
  - {name: constructive, options: {max_sites: 21}}
  - {name: best, gap_tolerance: 0}
time_limit: 300
references: balcik-weights.csv
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum,
   thesis (published): Thesis}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened}
tables:
  - name: table-5-11
    caption: [The number of DCs that each method locates for the weights, {math: '\alpha'}, and, {math: '\beta'}, of Table 5.10.]
    rows: [transport_weight, inventory_weight]
    values: [stats.open_sites]
  - name: table-5-12
    caption: [The DCs of the constructive algorithm and of the optimum for each, {math: '\alpha'}, and, {math: '\beta'}, .]
    where: {method: [constructive, best]}
    rows: [transport_weight, inventory_weight]
    values: [stats.site_ids]
  - name: costs
    caption: [Our costs and the thesis's best for each, {math: '\alpha'}, and, {math: '\beta'}, .]
    rows: [transport_weight, inventory_weight]
    values: [objective]
    digits: 0
    bold: true
figures:
  - name: figure-5-5
    caption: The least cost that the three heuristics find, by the weights on inventory and transport.
    kind: line
    where: {method: {not: best}}
    references: false
    x: inventory_weight
    y: objective:best
    series: transport_weight
    log: x
    scale: {objective: 1000000}
  - name: figure-5-6
    caption: The optimal number of DCs, by the weights on inventory and transport.
    kind: line
    where: {method: best}
    x: inventory_weight
    y: stats.open_sites
    series: transport_weight
    log: x
  - name: figure-5-7
    caption: [Distribution of the costs at, {math: '\alpha = 1, \beta = 25'}, .]
    kind: costs
    where: {transport_weight: 1, inventory_weight: 25, method: [constructive, best]}
    x: method
    share: true
profiles:
  quick:
    instances.0.sweep.inventory_weight: [0.5]
    instances.1.sweep.inventory_weight: [25]
    instances.2.sweep.inventory_weight: [1]
    instances.3.sweep.inventory_weight: [25]
    methods.1.options.restarts: 5
    time_limit: 5
  standard: {methods.1.options.restarts: 15, time_limit: 12}
  full: {}
