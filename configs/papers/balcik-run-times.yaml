# Balçık (2003), Figures 5.8-5.10: the heuristics' times when they end at the first rise in cost.
name: balcik-run-times
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [0.5, 1, 2, 5, 7.5, 12.5, 25]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [0.5, 1, 2, 5, 15, 25, 50]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [0.5, 1, 2, 5, 10, 30, 50, 100]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [0.5, 1, 2, 5, 25, 75, 125, 250]}
methods:
  - improvement
  - {name: improvement, label: random, options: {start: random}}
  - constructive
time_limit: 300
names:
  {improvement: Improvement, random: Random starts, constructive: Constructive, best: Optimum}
headings:
  {transport_weight: {math: '\alpha'}, inventory_weight: {math: '\beta'}, open_sites: {math: p}, cv: CV,
   stats.open_sites: DCs, stats.site_ids: DCs opened}
tables:
  - name: times
    caption: Mean time and DCs of the heuristics when they end at the first rise in cost.
    rows: [transport_weight]
    values: [seconds, stats.open_sites]
    digits: {stats.open_sites: 1}
figures:
  - name: figure-5-8
    caption: The time of the constructive algorithm, by the weights on inventory and transport.
    kind: line
    where: {label: constructive}
    x: inventory_weight
    y: seconds
    series: transport_weight
    log: x
  - name: figure-5-9
    caption: Mean time of the improvement algorithm from p-median clusters, by the weight on transport.
    kind: line
    where: {label: improvement}
    x: transport_weight
    y: seconds
    series: []
  - name: figure-5-10
    caption: Mean time of the improvement algorithm from 50 random starts, by the weight on transport.
    kind: line
    where: {label: random}
    x: transport_weight
    y: seconds
    series: []
profiles:
  quick:
    instances.0.sweep.inventory_weight: [25]
    instances.1.sweep.inventory_weight: [25]
    instances.3.sweep.inventory_weight: [25]
    instances.2.sweep.inventory_weight: [30]
    time_limit: 5
  standard: {time_limit: 20}
  full: {}
