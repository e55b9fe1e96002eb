# How to read company.xlsx, which stays as it is. `scnd import` drafted this.
problem: network-design
parameters:
  currency: USD
  quantity_unit: pallets
  distance_unit: mi
  period_unit: year
  distance_scale: 0.746  # From kilometres in a straight line to miles by road: 1.2 / 1.609.
  service_bands: 250, 500
  horizon: 5             # Opening and closing costs are spread over five years.
  interest_rate: 0.08
production:
  - {site: plant}
transfers:
  - {from: plant, to: DC, rate: 0.09}
outbound:
  - {site: DC, rate: 0.22}
mapping:
  sites:
    sheet: Facilities
    columns:
      id: Code
      name: Facility
      group: {column: Type, values: {Plant: plant}}
      existing: In use?
      fixed_cost: {column: Rent per month, factor: 12}
      unit_cost: Handling ($/pallet)
  customers:
    sheet: Accounts
    columns: {id: Account, name: City, group: Region}
  demand:
    sheet: Shipments
    columns: {customer: Ship-to, demand: Pallets}
    sum: demand
    ignore: [Quarter]
  ignore: [Read me]
