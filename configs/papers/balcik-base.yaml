# Balçık (2003), Tables 5.6-5.8: the base case. The thesis's p-median figures are recentred.
name: balcik-base
instances:
  - {generator: turkey-81, options: {distances: thesis}}
methods:
  - {name: p-median, sweep: {recentre: [false, true]}}
  - improvement
  - {name: improvement, label: random, options: {start: random}}
  - constructive
  - {name: best, gap_tolerance: 0}
time_limit: 60
references: balcik-base.csv
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum,
   p-median recentre=false: p-median, p-median recentre=true: p-median recentred}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened, stats.assignments: Retailers of each DC, stats.demand_shares: Demand covered by each DC,
   stats.not_nearest: Number, stats.not_nearest_customers: Retailers}
tables:
  - name: costs
    caption: "The base case: our costs beside those of the thesis."
    rows: [method]
    columns: []
    values: [objective, deviation, seconds]
    digits: {objective: 3, deviation: 3}
  - name: sites
    caption: "The base case: each method's DCs and cost parts."
    rows: [method]
    columns: []
    values: [stats.site_names, costs.shipping, costs.fixed, costs.safety_stock, costs.ordering]
    digits: 0
  - name: table-5-6
    caption: Retailer assignments in the base case.
    where: {label: [improvement, best]}
    rows: [method]
    columns: []
    values: [stats.assignments]
  - name: table-5-7
    caption: The share of demand that each DC covers in the base case.
    where: {label: [improvement, best]}
    rows: [method]
    columns: []
    values: [stats.demand_shares]
  - name: table-5-8
    caption: Retailers that are assigned to a DC other than the closest.
    where: {label: [improvement, best]}
    rows: [method]
    columns: []
    values: [stats.not_nearest, stats.not_nearest_customers]
figures:
  - name: figure-5-1
    caption: The improvement algorithm's solution of the base case.
    kind: map
    where: {label: improvement}
    width: text
  - name: figure-5-3
    caption: Distribution of the costs in the base case.
    kind: costs
    where: {label: [improvement, best]}
    x: method
    share: true
profiles:
  quick: {time_limit: 10}
  standard: {time_limit: 10}
  full: {}
