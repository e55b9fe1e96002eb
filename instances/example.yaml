# A made-up network to copy from. Distances are great-circle km, and costs are per year.
problem: facility-location
name: example
parameters: {outbound_rate: 0.12, single_source: true}
customers:
  - {id: HAM, name: Hamburg, lat: 53.55, lon: 9.99, demand: 1900}
  - {id: BER, name: Berlin, lat: 52.52, lon: 13.40, demand: 3700}
  - {id: CGN, name: Köln, lat: 50.94, lon: 6.96, demand: 1100}
  - {id: FRA, name: Frankfurt, lat: 50.11, lon: 8.68, demand: 800}
  - {id: STR, name: Stuttgart, lat: 48.78, lon: 9.18, demand: 600}
  - {id: MUC, name: München, lat: 48.14, lon: 11.58, demand: 1500}
  - {id: DRS, name: Dresden, lat: 51.05, lon: 13.74, demand: 550}
sites:
  - {id: HAJ, name: Hannover, lat: 52.37, lon: 9.73}
  - {id: LEJ, name: Leipzig, lat: 51.34, lon: 12.37}
  - {id: NUE, name: Nürnberg, lat: 49.45, lon: 11.08}
  - {id: MHG, name: Mannheim, lat: 49.49, lon: 8.47}
levels:
  - {site: HAJ, level: small, capacity: 3000, fixed_cost: 42000, unit_cost: 9}
  - {site: HAJ, level: large, capacity: 8000, fixed_cost: 80000, unit_cost: 7}
  - {site: LEJ, level: small, capacity: 3000, fixed_cost: 35000, unit_cost: 8}
  - {site: LEJ, level: large, capacity: 8000, fixed_cost: 68000, unit_cost: 6.5}
  - {site: NUE, level: small, capacity: 3000, fixed_cost: 45000, unit_cost: 9}
  - {site: MHG, level: small, capacity: 4000, fixed_cost: 52000, unit_cost: 9.5}
suppliers:
  - {id: KSF, name: Kassel, lat: 51.31, lon: 9.48, share: 1, rate: 0.04}
