"""Dash's callbacks, called as a browser calls them."""

import json

ROUTE = "/_dash-update-component"


def _outputs_of(callback):
    """List a callback's outputs. Dash writes one as "id.property", and several as "..a.x...b.y.."."""
    if callback.get("no_output"):
        return []
    outputs = []
    for output in callback["output"].strip(".").split("..."):
        component_id, component_property = output.rsplit(".", 1)
        outputs.append({"id": component_id, "property": component_property})
    return outputs


def callback_with(dependencies, first_input):
    """Find the server's callback whose first input has `first_input` in its id."""
    return next(
        callback
        for callback in dependencies
        if first_input in callback["inputs"][0]["id"] and not callback["clientside_function"]
    )


def _filled(dependency, values, wildcards, default):
    """Give an input or a state its value. One whose id is a pattern becomes a list of the components that match."""
    is_pattern = dependency["id"].startswith("{")
    if not is_pattern:
        return dependency | {"value": values.get(dependency["id"], default)}

    pattern = json.loads(dependency["id"])
    for key in pattern:
        if key in values:
            return [dependency | {"id": {key: match}, "value": value} for match, value in values[key].items()]
    if default is None:
        return []
    component_id = {key: wildcards.get(key, "0") for key in pattern}
    return [dependency | {"id": component_id, "value": default}]


def _trigger(first_input):
    """Name an input as Dash names the property that set a callback off."""
    component = first_input[0] if isinstance(first_input, list) else first_input
    component_id = component["id"]
    if not isinstance(component_id, str):
        component_id = json.dumps(component_id, separators=(",", ":"), sort_keys=True)
    return f"{component_id}.{component['property']}"


def body(callback, values, **wildcards):
    """Build the JSON that a browser posts to run a callback, set off by its first input.

    `values` are by component id. For an id that is a pattern, put {what stands for ALL: value} under one of the
    pattern's keys. Other inputs count as clicked once, and `wildcards` fill in a pattern that is not in `values`.
    """
    inputs = [_filled(dependency, values, wildcards, default=1) for dependency in callback["inputs"]]
    states = [_filled(dependency, values, wildcards, default=None) for dependency in callback["state"]]
    outputs = _outputs_of(callback)
    return {
        "output": callback["output"],
        "outputs": outputs[0] if len(outputs) == 1 else outputs,
        "inputs": inputs,
        "state": states,
        "changedPropIds": [_trigger(inputs[0])],
    }


def view_body(dependencies, address):
    """Build the request that draws the page at an address."""
    path, _, search = address.partition("?")
    return body(callback_with(dependencies, "view"), {"view": {"path": path, "search": search}})


def save_body(dependencies, site_id, seen, texts):
    """Build the request that saves a site's form, with `texts` typed in by dotted key."""
    values = {"key": texts, "form-before": {}, "form-tab": "plant", "site-id": site_id, "site-version": seen}
    return body(callback_with(dependencies, "form-save"), values)
