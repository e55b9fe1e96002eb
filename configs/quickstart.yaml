# A thesis's model, a tighter one and our own method, on four generated networks.
name: quickstart
instances:
  - generator: pallet-levels
    options: {sites: 20}
    sweep: {customers: [50, 400], seed: [1, 2]}
methods: [milp, strong, best]
time_limit: 3
tables:
  - {name: costs, rows: [customers, instance_seed], columns: [method], values: [objective]}
  - {name: gap-time, rows: [customers, instance_seed], columns: [method], values: [gap, seconds]}
profiles:
  thesis-size: {instances.0.options.sites: 83, instances.0.sweep.customers: [2976], time_limit: 60}
