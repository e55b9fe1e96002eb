import scnd_cli as scnd


@scnd.method("facility-location")
def one_site(network, options, context):
    site = network.sites[0]
    plan = {
        "sites": [{"site": site}],
        "outbound": [{"site": site, "customer": c} for c in network.customers],
    }
    return plan if context.check(plan).feasible else None
