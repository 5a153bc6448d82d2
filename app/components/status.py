"""What a page shows in place of a result, or above one that is out of date."""

from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dustplan.app.components import parts
from dustplan.app.components.view import View, link
from dustplan.app.jobs.runs import Run
from dustplan.app.text.inputs import FILE_TITLES
from dustplan.core.errors import InputError
from dustplan.core.site.schema import all_keys
from dustplan.core.studies.calibration import CALIBRATION
from dustplan.core.study import AnyStudy

_OR_ELSE = {
    "soiling": "a soiling rate, your own or borrowed",
    "weather": "monthly normals",
    "field": "a generated field",
}


def run_button(study: AnyStudy, label: str, **props: Any) -> dmc.Button:
    return dmc.Button(label, id={"run": study.name}, size="xs", **props)


def needs(view: View, study: AnyStudy) -> html.Ul:
    """What the study lacks, each with a link to where it is given."""
    missing, keys = study.missing_keys(view.site), all_keys()
    items: list[list[Any]] = []
    for key in (key for key in missing if key in FILE_TITLES):
        table = key.partition(".")[0]
        items.append([dcc.Link(FILE_TITLES[key].capitalize(), href=link("/data", view.site_id))])
        if study.needs.soiling != "campaigns":
            items[-1] += [", or ", dcc.Link(_OR_ELSE[table], href=link("/data", view.site_id, tab=table))]
    typed = [key for key in keys if key in missing and key not in FILE_TITLES]
    for table, group in groupby(typed, lambda key: key.partition(".")[0]):
        titles = ", ".join(keys[key].title for key in group)
        items.append([dcc.Link(keys[table].title, href=link("/data", view.site_id, tab=table)), f": {titles}"])
    return html.Ul([html.Li(item) for item in items], className="needs")


def notice(view: View, run: Run[Any]) -> Any:
    """Why the result below is not the site's own, and what to do about it. Nothing, if it is."""
    old = " What is shown is for the site as it was before." * run.has_result
    if run.state == "failed":
        fix = dcc.Link("Open the site's data", href=link("/data", view.site_id))
        return parts.note(
            [f"{run.message}{old} ", fix], run_button(run.study, "Try again", variant="default"), bad=True
        )
    if run.state == "stopped":
        return parts.note(f"The run was stopped before it finished.{old}", run_button(run.study, "Run"))
    if run.state == "stale":
        return parts.note(
            [parts.strong("Out of date. "), "The site has changed since this result."], run_button(run.study, "Update")
        )
    return parts.note(f"Updating.{old}") if run.state == "running" and old else None


def instead(view: View, run: Run[Any], question: str) -> html.Div:
    """The page of a study that has no result to show."""
    name = view.site.name
    if run.state == "lacking":
        head = parts.answer(question, f"{name} needs a little more before this can be answered.")
        return parts.stack(head, parts.card("What is missing", needs(view, run.study)))
    if run.state in ("wanted", "running"):
        first = "The very first run also compiles the simulation, which takes some seconds more."
        waiting = html.Div(
            [dmc.Loader(type="dots"), parts.soft("" if run.study is CALIBRATION else first)], className="card waiting"
        )
        return parts.stack(parts.answer(question, f"Working it out for {name}…"), waiting)
    return parts.stack(parts.answer(question, f"There is no answer for {name} yet."), notice(view, run))


def refused(view: View, question: str, error: InputError) -> html.Div:
    """The page of a site whose values allow no answer."""
    fix = dcc.Link("Open the site's data", href=link("/data", view.site_id))
    head = parts.answer(question, f"There is no answer for {view.site.name} yet.")
    return parts.stack(head, parts.note([f"{error} ", fix], bad=True))
