"""Dash's callbacks, called as a browser calls them."""

import json

ROUTE = "/_dash-update-component"


def _wires(text):
    return [dict(zip(("id", "property"), own.rsplit(".", 1), strict=True)) for own in text.strip(".").split("...")]


def callback_with(dependencies, first_input):
    return next(own for own in dependencies if first_input in own["inputs"][0]["id"] and not own["clientside_function"])


def body(callback, values, **wildcards):
    """`values` are by component id. A pattern's entry, under one of its keys, is {what stands for ALL: value}.

    Other inputs count as clicked once, and `wildcards` fill in a pattern that has no entry.
    """

    def filled(wire, default):
        if not wire["id"].startswith("{"):
            return wire | {"value": values.get(wire["id"], default)}
        pattern = json.loads(wire["id"])
        if name := next((key for key in pattern if key in values), None):
            return [wire | {"id": {name: own}, "value": value} for own, value in values[name].items()]
        return [wire | {"id": {key: wildcards.get(key, "0") for key in pattern}, "value": 1}] if default else []

    inputs = [filled(wire, 1) for wire in callback["inputs"]]
    first = inputs[0][0] if isinstance(inputs[0], list) else inputs[0]
    name = (
        first["id"] if isinstance(first["id"], str) else json.dumps(first["id"], separators=(",", ":"), sort_keys=True)
    )
    outputs = [] if callback.get("no_output") else _wires(callback["output"])
    return {
        "output": callback["output"],
        "outputs": outputs[0] if len(outputs) == 1 else outputs,
        "inputs": inputs,
        "state": [filled(wire, None) for wire in callback["state"]],
        "changedPropIds": [f"{name}.{first['property']}"],
    }


def view_body(dependencies, address):
    path, _, search = address.partition("?")
    return body(callback_with(dependencies, "view"), {"view": {"path": path, "search": search}})


def save_body(dependencies, site_id, seen, texts):
    values = {"key": texts, "form-before": {}, "form-tab": "plant", "site-id": site_id, "site-version": seen}
    return body(callback_with(dependencies, "form-save"), values)
