# A problem, a generator and a method of your own. This config runs the code that it names.
plugins: [covering.py]
instances:
  - generator: towns
    sweep: {reach: [15, 30]}
methods:
  - cover
  - {name: cover, label: cover-lp, options: {relax: true}}
tables:
  - {name: costs, rows: [reach], values: [objective, bound]}
