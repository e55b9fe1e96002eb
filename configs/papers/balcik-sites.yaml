# Balçık (2003), Tables 5.4, 5.5 and 5.9: the base case at each number of sites.
name: balcik-sites
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]}
methods:
  - {name: p-median, options: {recentre: true}}
  - improvement
  - {name: improvement, label: random, options: {start: random}, sweep: {restarts: [50, 200]}}
  - constructive
  - {name: best, gap_tolerance: 0}
time_limit: 60
references: balcik-sites.csv
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum,
   random restarts=50: 50 random starts, random restarts=200: 200 random starts}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened}
tables:
  - name: table-5-4
    caption: The p-median designs and the improvement algorithm, at each number of DCs.
    rows: [open_sites]
    values: [objective]
    digits: 3
    only: {objective: [p-median, p-median (published), improvement, improvement (published), random restarts=50, random 50 (published), random restarts=200, random 200 (published)]}
    order: {method: [p-median, p-median (published), improvement, improvement (published), random restarts=50, random 50 (published)]}
  - name: table-5-5
    caption: The improvement algorithm in the base case, from p-median clusters and from random ones.
    where: {label: [improvement, random restarts=50]}
    references: false
    rows: [open_sites]
    values: [objective, seconds, stats.site_ids, costs.shipping, costs.fixed, costs.safety_stock, costs.ordering]
    digits: {objective: 0, costs.safety_stock: 0, costs.ordering: 0}
    only: {costs.shipping: [random restarts=50], costs.fixed: [random restarts=50], costs.safety_stock: [random restarts=50], costs.ordering: [random restarts=50]}
  - name: table-5-9
    caption: The constructive algorithm in the base case.
    where: {label: constructive}
    rows: [open_sites]
    values: [objective, stats.site_ids, costs.shipping, costs.fixed, costs.safety_stock, costs.ordering]
    digits: {objective: 3, costs.safety_stock: 0, costs.ordering: 0}
    only: {objective: [constructive, constructive (published)]}
  - name: deviations
    caption: How far each method is above the optimum, at each number of DCs.
    where: {method: {not: best}}
    references: false
    rows: [open_sites]
    values: [deviation]
    digits: 3
    average: true
    bold: true
figures:
  - name: figure-5-2
    caption: The costs of the improvement algorithm from 50 random starts, by the number of DCs.
    kind: line
    where: {label: random restarts=50}
    references: false
    x: open_sites
    y: [objective, costs.shipping, costs.fixed, costs.safety_stock, costs.ordering]
    scale: {objective: 1000, costs.shipping: 1000, costs.fixed: 1000, costs.safety_stock: 1000, costs.ordering: 1000}
    x_label: Number of DCs
    y_label: Cost (thousands)
    headings: {objective: Total cost}
    width: text
  - name: figure-5-4
    caption: The costs of the constructive algorithm, by the number of DCs.
    kind: line
    where: {label: constructive}
    references: false
    x: open_sites
    y: [objective, costs.shipping, costs.fixed, costs.safety_stock, costs.ordering]
    scale: {objective: 1000, costs.shipping: 1000, costs.fixed: 1000, costs.safety_stock: 1000, costs.ordering: 1000}
    x_label: Number of DCs
    y_label: Cost (thousands)
    headings: {objective: Total cost}
    width: text
profiles:
  quick: {instances.0.sweep.open_sites: [2, 5, 6], time_limit: 5}
  standard: {time_limit: 5}
  full: {}
