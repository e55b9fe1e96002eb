# Location with inventory: the heuristics of Balçık (2003) on the thesis's base case.
name: turkey-81-heuristics
instances:
  - {generator: turkey-81, options: {distances: thesis}}
methods:
  - {name: improvement, sweep: {start: [p-median, random]}}
  - constructive
seeds: [1, 2, 3]
time_limit: 10
tables:
  - {name: runs, rows: [method, seed], columns: [], values: [status, objective, seconds]}
