# Quantity discount in each of the thesis's cost scenarios, with 1,000 customers, 100 sites, and
# 100 or 20 suppliers.
name: bass-scenarios
instances:
  - generator: bass
    sweep:
      suppliers: [100, 20]
      scenario:
        - {name: base, transport_scale: 1, fixed_cost_scale: 1}
        - {name: transport x2, transport_scale: 2, fixed_cost_scale: 1}
        - {name: transport x3, transport_scale: 3, fixed_cost_scale: 1}
        - {name: fixed x2, transport_scale: 1, fixed_cost_scale: 2}
        - {name: fixed x3, transport_scale: 1, fixed_cost_scale: 3}
        - {name: both x2, transport_scale: 2, fixed_cost_scale: 2}
        - {name: both x3, transport_scale: 3, fixed_cost_scale: 3}
time_limit: 120
gap_tolerance: 0.01
memory_limit_mb: 2000
tables:
  - {name: runs, rows: [suppliers, scenario], columns: [], values: [objective, gap, seconds, peak_memory_mb]}
