# How the best network for a workbook changes with more demand, and with the loss of a site.
instances:
  - files: ../instances/spreadsheet/network.xlsx
    sweep:
      - {name: base}
      - {name: demand +20%, scale: {demand: 1.2}}
      - {name: no Dartford, force: {Dartford: closed}}
tables:
  - {name: what-if, kind: what-if}
