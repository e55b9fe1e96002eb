import scnd_cli as scnd


@scnd.method("facility-location", options={"weight": 1.5})
def odd(network, options, context):
    """Reports figures that are not finite, and text that is not valid Unicode."""
    context.note(nan=float("nan"), infinite=float("inf"), large=10**30, name="caf\udce9")
    context.prove(options.weight)
