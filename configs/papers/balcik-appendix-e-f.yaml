# Balçık (2003), Appendices E and F: low order costs and low variation, at each number of sites.
name: balcik-appendix-e-f
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {order_costs: [low], cv: [high], inventory_weight: [1], open_sites: [1, 2, 3, 4, 5, 6, 7, 8]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {order_costs: [low], cv: [high], inventory_weight: [15], open_sites: [1, 2, 3, 4, 5, 6, 7]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {order_costs: [low], cv: [high], inventory_weight: [25], open_sites: [1, 2, 3, 4, 5, 6, 7]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {order_costs: [high], cv: [low], inventory_weight: [1], open_sites: [1, 2, 3, 4, 5, 6, 7, 8]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {order_costs: [high], cv: [low], inventory_weight: [15], open_sites: [1, 2, 3, 4, 5, 6, 7]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {order_costs: [high], cv: [low], inventory_weight: [25], open_sites: [1, 2, 3, 4, 5, 6, 7]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {order_costs: [high], cv: [low], inventory_weight: [50], open_sites: [1, 2, 3, 4, 5, 6, 7]}
methods:
  - {name: p-median, options: {recentre: true}}
  - improvement
  - {name: improvement, label: random, options: {start: random}}
  - constructive
  - {name: best, gap_tolerance: 0}
time_limit: 60
references: balcik-appendix-e-f.csv
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum,
   p-median (published): Thesis,
   improvement (published): Thesis,
   random (published): Thesis,
   constructive (published): Thesis}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened}
tables:
  - name: appendix-e
    caption: The optimum, and each method beside the thesis's cost, with low ordering costs (Tables E.1 to E.3).
    where: {order_costs: low}
    rows: [inventory_weight, open_sites]
    values: [objective]
    digits: 0
    order: {method: [best, p-median, p-median (published), improvement, improvement (published), random, random (published), constructive, constructive (published)]}
  - name: appendix-f
    caption: The optimum, and each method beside the thesis's cost, with low variation of demand (Tables F.1 to F.4).
    where: {cv: low}
    rows: [inventory_weight, open_sites]
    values: [objective]
    digits: 0
    order: {method: [best, p-median, p-median (published), improvement, improvement (published), random, random (published), constructive, constructive (published)]}
profiles:
  quick:
    instances:
      - generator: turkey-81
        options: {distances: thesis}
        sweep: {order_costs: [low, high], cv: [low, high], inventory_weight: [1], open_sites: [2]}
    references: null
    time_limit: 5
  standard: {time_limit: 20}
  full: {}
