# Three methods of your own against one of ours. This config runs the code that it names.
plugins: [greedy.py, compact.py]
instances:
  - generator: pallet-levels
    options: {customers: 20, sites: 5}
    sweep: {seed: [1, 2]}
methods:
  - strong
  - greedy
  - compact
  - name: first-fit
    command: ["{python}", first_fit.py, "{instance}", "{solution}", "{seed}"]
time_limit: 10
tables:
  - {name: gaps, rows: [instance_seed], values: [best_gap, seconds]}
