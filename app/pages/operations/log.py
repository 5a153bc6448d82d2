"""/operations, second tab: what does the log say?"""

import datetime as dt
import math
import re
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html

from dustplan.app.components import parts
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, copied, go, link, tell
from dustplan.app.figures import operations as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.pages.operations.week import log_origin
from dustplan.app.storage import typed_log
from dustplan.app.text import wording
from dustplan.core.errors import InputError
from dustplan.core.operations.log import LogResult, site_logs, summarise_logs
from dustplan.core.operations.visits import Summary
from dustplan.core.site.model import Site
from dustplan.core.studies.operations import OPERATIONS, Operations

QUESTION = "What does the log say?"
_EVENTS = {"before": "Reading before a wash", "after": "Reading after a wash", "wash": "Wash, with no reading"}
_MOST_ROWS = 40


def _summaries(title: str, found: dict[str, Summary]) -> html.Div:
    rows = [
        (
            name,
            f"{own.days:,.0f}",
            wording.percent(own.mean_cleanliness),
            f"{own.rate_pp_per_day:.2f}" + f" ± {own.rate_reach:.2f}" * math.isfinite(own.rate_reach),
        )
        for name, own in list(found.items())[:_MOST_ROWS]
    ]
    return parts.table((title, "Days", "Mean cleanliness", "Loss, pp a day"), rows)


def _groups(view: View, log: LogResult) -> html.Section:
    found = log.by("group")
    if len(found) < 2:
        return parts.card(
            "Soiling rate",
            parts.graph(charts.log_rates(log)),
            parts.soft("Give the mirrors groups, such as stow positions, to compare them."),
        )
    names = {name: name for name in sorted(found, key=lambda name: -found[name].rate_pp_per_day)}
    first, second = view.choice("group", names), view.choice("against", names, list(names)[-1])
    ratio = log.rate_ratio(first, second)
    said = f"“{second}” did not soil." if ratio is None else f"“{first}” soils {ratio:.1f} times as fast as “{second}”."
    choices = [
        parts.select({"log-group": name}, label, names, own, size="xs")
        for name, label, own in (("group", "Compare", first), ("against", "With", second))
    ]
    return parts.card(
        "Groups compared",
        parts.row(*choices) if len(names) > 2 else None,
        html.P(said),
        _summaries("Group", found),
        parts.graph(charts.log_rates(log)),
    )


def _analysis(view: View, log: LogResult) -> list[Any]:
    asides = ["± is the 95 % interval over the periods between readings."]
    if log.edge_gap_pp is not None:
        asides.append(f"Edge spots are kept apart: before a wash they read {log.edge_gap_pp:.1f} pp lower.")
    if line := log.conversion:
        asides.append(
            f"Condor readings are converted to a D&S 15R's as {line.slope:.2f} × reading {line.offset:+.2f}, "
            f"from {line.source}."
        )
    history = parts.card(
        "Cleanliness at each visit",
        parts.soft("Bars are 95 % intervals over the spots."),
        parts.graph(charts.log_history(log)),
    )
    if log.overall is None:
        return [history] * bool(len(log.visits))
    return [
        history,
        parts.columns(
            parts.card("By mirror", _summaries("Mirror", log.by("mirror")), *map(parts.soft, asides)),
            _groups(view, log),
        ),
    ]


def _form(view: View) -> html.Section:
    def box(name: str, label: str, **props: Any) -> dmc.TextInput:
        return dmc.TextInput(id={"typed": name}, label=label, **props)

    fields = [
        box("date", "Date", value=str(wording.site_today(view.site))),
        parts.select({"typed": "event"}, "What", _EVENTS, "before"),
        box("zone", "Zone"),
        box("mirror", "Mirror or facet"),
        box("group", "Group"),
        box("spots", "Reflectance of each spot, %", placeholder="93.1 92.8 93.4"),
        box("edge", "Edge spots, %"),
        parts.select({"typed": "instrument"}, "Instrument", {name: name for name in ("D&S 15R", "Condor")}, "D&S 15R"),
    ]
    typed_before = any(map(typed_log.is_typed, view.site.log.files))
    undo = dmc.Button("Undo the last", id={"typed-do": "undo"}, variant="default") if typed_before else None
    return parts.card(
        "Add a reading or a wash",
        html.Div(fields, className="fields"),
        html.Div(id="typed-error"),
        parts.row(dmc.Button("Add to the log", id={"typed-do": "add"}), undo),
    )


def _rows(texts: dict[str, str], today: dt.date) -> list[tuple[str, ...]]:
    try:
        date = dt.date.fromisoformat(texts["date"])
    except ValueError:
        raise InputError(f"Date: write it as {today}.") from None
    if date > today:
        raise InputError(f"Date: {date} is still to come. Give today's or an earlier one.")
    if texts["zone"] and not texts["zone"].isdecimal():
        raise InputError("Zone: give its number, or leave it empty.")
    head = (str(date), texts["zone"], texts["mirror"], texts["group"], texts["event"])
    spots = [
        (kind, value)
        for kind, name in (("", "spots"), ("edge", "edge"))
        for value in re.split(r"[;\s]+|,\s+|(?<=\.\d),", texts[name])
        if value
    ]
    if (texts["event"] == "wash") == bool(spots):
        raise InputError("Reflectance: give the spots of a reading, and none for a wash.")
    try:
        values = [float(value.replace(",", ".").rstrip("%")) for _, value in spots]
    except ValueError:
        raise InputError("Reflectance: give numbers with spaces between them, such as 93.1 92.8.") from None
    if not all(2 < value <= 105 for value in values):
        raise InputError("Reflectance: give percent, such as 93.1.")
    return [
        (*head, kind, f"{value:g}", texts["instrument"]) for (kind, _), value in zip(spots, values, strict=True)
    ] or [(*head, "", "", "")]


def _page(view: View, site: Site, log: LogResult | None) -> html.Div:
    sentence: list[Any] = [f"{site.name} has no two readings of one mirror yet."]
    if log and (overall := log.overall):
        sentence = [
            f"The mirrors that were read at {site.name} averaged ",
            parts.strong(f"{wording.percent(overall.mean_cleanliness)} cleanliness"),
            ", and lost ",
            parts.strong(f"{overall.rate_pp_per_day:.2f} points a day"),
            ".",
        ]
    zone = parts.dropzone(
        link("/upload", view.site_id, then="/operations"),
        "Drop a log here, or choose one",
        "Dates and reflectances are enough.",
    )
    return parts.stack(
        parts.answer(QUESTION, sentence, parts.soft(wording.POINTS), parts.tags([log_origin(site)] * bool(log))),
        *([*parts.notes(log.warnings), *_analysis(view, log)] if log else []),
        parts.for_editors(_form(view), zone, parts.templates("log")),
    )


def layout(view: View, run: Run[Operations]) -> html.Div:
    """Draw the tab for a site whose log is generated from its plan."""
    operations = run.result.with_log(view.site.log)
    return _page(view, operations.site, operations.log(wording.site_today(operations.site)))


def without_study(view: View) -> html.Div | None:
    """Draw the tab from the site's own files. Only a generated log needs the study."""
    if view.site.log.source == "generated" and not OPERATIONS.missing_keys(view.site):
        return None
    return _page(view, view.site, summarise_logs(view.site, site_logs(view.site)))


def register(app: Dash, services: Services) -> None:
    @app.callback(Input({"log-group": ALL}, "value"), State("site-id", "data"), prevent_initial_call=True)
    def compare(_: Any, site_id: str) -> None:
        chosen = {own["id"]["log-group"]: own["value"] for own in ctx.inputs_list[0]}
        if len(ctx.triggered) == 1 and ctx.triggered_id:
            go(link("/operations", site_id, sheet="log", **chosen))

    @app.callback(
        Output("typed-error", "children"),
        Input({"typed-do": ALL}, "n_clicks"),
        State({"typed": ALL}, "value"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def type_in(_: Any, __: Any, site_id: str, seen: str) -> Any:
        texts, changed = {own["id"]["typed"]: (own.get("value") or "").strip() for own in ctx.states_list[0]}, site_id
        try:
            if clicked()["typed-do"] == "undo":
                typed_log.undo(services.workspace, site_id, seen)
            else:
                rows = _rows(texts, wording.site_today(services.workspace.load(site_id)))
                changed = typed_log.add_rows(services.workspace, site_id, rows)
        except InputError as error:
            return parts.note(f"Nothing was saved. {error}", bad=True)
        tell(["The log is saved.", *copied(site_id, changed)])
        go(link("/operations", changed, sheet="log"))
        return None


TAB = StudyTab(
    name="log",
    label="Cleanliness log",
    question=QUESTION,
    study=OPERATIONS,
    layout=layout,
    without_study=without_study,
    register=register,
)
