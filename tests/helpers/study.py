"""A small network with every kind of cost, whose designs can all be tried."""

NETWORK = {
    "problem": "network-design",
    "name": "<b>firm",
    "parameters": {"horizon": 4, "currency": "=€", "period_unit": "year", "carbon_price": 0.5},
    "products": [{"id": "a", "weight": 2}, {"id": "b"}],
    "sites": [
        {"id": "P", "x": 50, "y": 90, "group": "plant", "existing": True, "force": "open"},
        *(
            {"id": label, "name": name, "x": x, "y": 0, "group": "depot", "capacity": 70}
            | {"fixed_cost": fixed, "opening_cost": 400, "closing_cost": 80, "unit_cost": 1}
            | {"existing": label in "AB"}
            for label, name, x, fixed in (
                ("A", "<i>West", 0, 300),
                ("B", "=1+1", 20, 1500),
                ("C", "East", 100, 300),
            )
        ),
    ],
    "customers": [
        {"id": f"c{x}", "x": x, "y": 5, "group": "east" if x > 50 else "west"}
        for x in (0, 22, 90, 110)
    ],
    "demand": [{"product": "a", "demand": 10}]
    + [{"customer": group, "product": "b", "demand": 8} for group in ("east", "west")],
    "production": [
        {"site": "P", "product": "a", "unit_cost": 9, "emissions": 1},
        {"site": "P", "product": "b", "unit_cost": 1},
    ],
    "transfers": [{"from": "plant", "to": "depot", "rate": 0.1, "emissions": 0.01}],
    "outbound": [{"site": "depot", "rate": 1, "emissions": 0.02}],
}
