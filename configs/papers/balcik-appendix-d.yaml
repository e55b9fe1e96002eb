# Balçık (2003), Appendix D: the constructive algorithm, at each number of sites that it prints.
# Our copy lacks Table D.24.
name: balcik-appendix-d
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [0.5], open_sites: [1, 2, 3, 4, 5, 6]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [1], open_sites: [1, 2, 3, 4, 5, 6]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [2], open_sites: [1, 2, 3, 4, 5, 6]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [5], open_sites: [1, 2, 3, 4]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [7.5], open_sites: [1, 2, 3, 4]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [12.5], open_sites: [1, 2, 3]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [25], open_sites: [1, 2]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [0.5], open_sites: [1, 2, 3, 4, 5, 6, 7]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [1], open_sites: [1, 2, 3, 4, 5, 6]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [2], open_sites: [1, 2, 3, 4, 5, 6, 7]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [5], open_sites: [1, 2, 3, 4, 5, 6]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [15], open_sites: [1, 2, 3, 4, 5, 6]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [25], open_sites: [1, 2, 3, 4]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [50], open_sites: [1, 2]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [0.5], open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [1], open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [2], open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [5], open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [10], open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [30], open_sites: [1, 2, 3, 4, 5, 6, 7]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [50], open_sites: [1, 2, 3, 4, 5]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [100], open_sites: [1, 2, 3]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [0.5], open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [2], open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [5], open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [25], open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [75], open_sites: [1, 2, 3, 4, 5, 6, 7, 8]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [125], open_sites: [1, 2, 3, 4, 5, 6, 7]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [250], open_sites: [1, 2, 3]}
methods:
  - constructive
  - {name: best, gap_tolerance: 0}
time_limit: 60
references: balcik-appendix-d.csv
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum,
   constructive (published): Thesis}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened}
tables:
  - name: appendix-d
    caption: The constructive algorithm beside the thesis's cost and the optimum (Tables D.1 to D.30, but for D.24).
    rows: [transport_weight, inventory_weight, open_sites]
    values: [objective]
    digits: 3
    order: {method: [constructive, constructive (published)]}
profiles:
  quick:
    instances:
      - generator: turkey-81
        options: {distances: thesis}
        sweep: {transport_weight: [1], inventory_weight: [2], open_sites: [2, 3]}
    references: null
    time_limit: 5
  standard: {time_limit: 20}
  full: {}
