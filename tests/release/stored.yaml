# The grid of the store that each release has left in its folder.
plugins: [stored_plugin.py]
instances:
  - files: ../cases/facility-location.json
methods:
  - milp
  - {name: strong, sweep: {relax: [true]}, iterations: 50}
  - {name: strong, label: started, warm_start: milp}
  - {name: odd, label: Zürich}
  - name: program
    command: ["{python}", -c, "import sys; open(sys.argv[1], 'w').write(sys.argv[2])", "{solution}", '{"status": "not_applicable"}', "{instance}"]
tables:
  - {name: costs, values: [objective, bound]}
