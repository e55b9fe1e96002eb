# Balçık (2003), Appendix C: the p-median designs and their improvement, at each number of sites.
# Those runs did not weight the distance part of the order cost, so neither do these.
name: balcik-appendix-c
instances:
  - generator: turkey-81
    options: {distances: thesis, weight_order_costs: false}
    sweep:
      transport_weight: [0.5]
      inventory_weight: [0.5, 1, 2, 5, 7.5, 12.5, 25]
      open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
  - generator: turkey-81
    options: {distances: thesis, weight_order_costs: false}
    sweep:
      transport_weight: [1]
      inventory_weight: [0.5, 1, 2, 5, 15, 25, 50]
      open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
  - generator: turkey-81
    options: {distances: thesis, weight_order_costs: false}
    sweep:
      transport_weight: [2]
      inventory_weight: [0.5, 1, 2, 5, 10, 30, 50, 100]
      open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
  - generator: turkey-81
    options: {distances: thesis, weight_order_costs: false}
    sweep:
      transport_weight: [5]
      inventory_weight: [0.5, 1, 2, 5, 25, 75, 125, 250]
      open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25]
methods:
  - {name: p-median, options: {recentre: true}}
  - improvement
time_limit: 60
references: balcik-appendix-c.csv
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum,
   p-median (published): Thesis,
   improvement (published): Thesis}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened}
tables:
  - name: appendix-c
    caption: The p-median designs and their improvement, each beside the thesis's cost (Tables C.1 to C.30).
    rows: [transport_weight, inventory_weight, open_sites]
    values: [objective]
    digits: 3
    order: {method: [p-median, p-median (published), improvement, improvement (published)]}
profiles:
  quick:
    instances.0.sweep: {inventory_weight: [2], open_sites: [2, 3]}
    instances.1.sweep: {inventory_weight: [2], open_sites: [2, 3]}
    instances.2.sweep: {inventory_weight: [2], open_sites: [2, 3]}
    instances.3.sweep: {inventory_weight: [2], open_sites: [2, 3]}
    references: null
    time_limit: 5
  standard: {time_limit: 20}
  full: {}
