# Balçık (2003), the ten rows of Table 5.11 that p-median starts won. Those runs did not weight the
# distance part of the order cost, so these are the instances that their values are for.
name: balcik-unweighted
instances:
  - generator: turkey-81
    options: {distances: thesis, weight_order_costs: false}
    sweep: {transport_weight: [2], inventory_weight: [5, 10]}
  - generator: turkey-81
    options: {distances: thesis, weight_order_costs: false}
    sweep: {transport_weight: [5], inventory_weight: [0.5, 1, 2, 5, 25, 75, 125, 250]}
methods:
  - {name: improvement, options: {max_sites: 21}}
  - {name: best, gap_tolerance: 0}
time_limit: 60
references: balcik-unweighted.csv
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum,
   thesis (published): Thesis}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened}
tables:
  - name: costs
    caption: The ten settings that p-median starts won, with the distance part of the order cost unweighted.
    rows: [transport_weight, inventory_weight]
    values: [objective, stats.open_sites]
    digits: {objective: 3}
    bold: true
profiles:
  quick: {instances.1.sweep.inventory_weight: [25], time_limit: 5}
  standard: {time_limit: 10}
  full: {}
