# Orman (2005), section 5.1: Perl's 12 customers at the thesis's costs, without and with inventory.
name: orman-perl
instances:
  - generator: perl
    options: {costs: thesis}
    sweep: {inventory: [false, true]}
methods: [m1, m1-flow, m2, savings, sequential, tabu, best]
seeds: [1, 2, 3]
time_limit: 3600
references: orman-perl.csv
names: {tabu: Modified TS, sequential: Sequential, best: Ours, tabu-new-routes: TS with new routes,
  thesis-tabu (published): Thesis, m1: M1, m1-flow: M1 (flow), m2: M2, savings: Savings}
headings:
  {sites: Depots, route_demand_limit: Service capacity, vehicle_capacity: Vehicle capacity, cost_structure: Costs,
   instance_seed: Instance, stats.open_sites: Depots}
tables:
  - name: section-5-1
    caption: Perl's 12 customers, without and with inventory.
    where: {status: {not: not_applicable}}
    rows: [inventory, method]
    columns: []
    values: [objective, gap, stats.open_sites, stats.vehicles, seconds]
    digits: {objective: 3}
figures:
  - name: figure-5-2
    caption: The tabu search's solution of Perl's 12 customers without inventory.
    kind: map
    where: {method: tabu, inventory: false}
  - name: figure-5-3
    caption: The tabu search's solution of Perl's 12 customers with inventory.
    kind: map
    where: {method: tabu, inventory: true}
profiles:
  quick: {seeds: [1], time_limit: 5}
  standard: {seeds: [1], time_limit: 15}
  full: {}
