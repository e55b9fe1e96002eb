# `best` beside PyVRP, where no depot's capacity binds.
# PyVRP is given the depots of a run of `best` that is as long, and off its clock. It needs the extra `peers`.
name: race-pyvrp
plugins: [peers/pyvrp_routes.py]
instances:
  - files: ${SCND_DATA}/tuzun/coordP11*.dat
  - generator: schneider
    options: {sites: 15, sites_needed: 0.5, fixed_cost: 20000}
    sweep: {customers: [200, 600], vehicle_capacity: [70, 150]}
methods:
  - best
  - {name: best, label: best-no-bound, options: {bound_share: 0}} # Like PyVRP, it spends no time on a bound.
  - {name: pyvrp, options: {depot_seconds: 10}}
time_limit: 10
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [instance, customers, vehicle_capacity], columns: [method], values: [objective, deviation, peak_memory_mb]}
  - {name: means, rows: [method], columns: [], values: [deviation, seconds, peak_memory_mb]}
profiles:
  large: # Tuzun's files with 150 and 200 customers.
    name: race-pyvrp-large
    instances:
      - files: ${SCND_DATA}/tuzun/coordP1[23]*.dat
    time_limit: 60
    methods.2.options.depot_seconds: 60
    tables.0.rows: [size.customers, instance]
  thousands: # The peer lists all legs in a table, so it stops short of what `best` takes.
    name: race-pyvrp-thousands
    instances:
      - generator: schneider
        options: {sites: 30, sites_needed: 0.5, fixed_cost: 20000, vehicle_capacity: 150}
        sweep: {customers: [1000, 2000]}
    time_limit: 60
    memory_limit_mb: 4000
    methods.2.options.depot_seconds: 60
    tables.0.rows: [customers]
