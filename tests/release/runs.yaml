# Runs whose keys cover options, limits, seeds, a warm start and a command.
instances:
  - files: ../cases/facility-location.json
methods:
  - milp
  - {name: strong, label: relaxed, options: {relax: true}, iterations: 50}
  - {name: strong, label: started, warm_start: milp, threads: 1, memory_limit_mb: 2000}
  - name: program
    command: ["{python}", -c, "import sys; open(sys.argv[1], 'w').write(sys.argv[2])", "{solution}", '{"status": "not_applicable"}', "{instance}"]
seeds: [1, 2]
time_limit: 20
