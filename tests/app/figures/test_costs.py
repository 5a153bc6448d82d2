import numpy as np
import pytest

from dustplan.app.figures import costs
from dustplan.app.text import tables
from dustplan.core import plan_study
from tests.made_up import small_site

MANY_CREWS = {
    "crew.max_crews": 60,
    "crew.area_per_hour_m2": 13,
    "crew.washing_hours_per_shift": 1,
    "crew.availability": 0.07,
    "crew.truck_cost": 100,
    "crew.salary_per_year": 50,
    "crew.maintenance_per_year": 0,
    "crew.fuel_l_per_hour": 0,
}


def trace_named(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


@pytest.mark.parametrize(
    "changes",
    [{"crew.max_crews": 1}, {"crew.max_crews": None}, MANY_CREWS, {"plant.price_per_mwh": 1}],
    ids=["1 fleet", "8 fleets", "60 fleets", "no washing"],
)
def test_the_charts_hold_the_best_and_the_chosen_plan_at_their_true_costs(tmp_path, changes):
    result = plan_study(small_site(tmp_path, changes))
    for chosen in (result.best, result.no_washing, result.plans[-1]):
        curves = costs.cost_curves(result, chosen)
        bottom, top = curves.layout.yaxis.range
        assert bottom <= result.best.total_cost <= chosen.total_cost <= top
        assert len(curves.layout.annotations) <= costs.MOST_CURVES + 2
        drawn = {
            (crews, washes): cost
            for trace in curves.data
            if trace.customdata
            for crews, washes, cost in zip(trace.customdata, trace.x, trace.y, strict=True)
        }
        assert drawn[chosen.crews, chosen.washes_per_year] == chosen.total_cost

        heatmap = costs.cost_heatmap(result, chosen).data[0]
        (cost,) = heatmap.z[np.ix_(heatmap.y == chosen.crews, heatmap.x == chosen.washes_per_year)].flat
        assert cost == chosen.total_cost
        assert costs.cost_surface(result, chosen).data[-1].y == (chosen.crews,)


def test_rough_plans_are_marked(tmp_path):
    result = plan_study(small_site(tmp_path, {"soiling.model": "constant-rate", "soiling.loss_pp_per_day": 2}))
    rough = [plan.washes_per_year for plan in result.plans if plan.crews == 1 and plan.beyond_loss_law]
    curves = costs.cost_curves(result, result.no_washing)
    dotted = trace_named(curves, "1 crew, rough")
    assert dotted.line.dash == "dot"
    assert [washes for washes, text in zip(dotted.x, dotted.hovertext, strict=True) if "roughly" in text] == rough
    assert trace_named(curves, "No washing (rough)").x == (0,)
    assert costs.cost_heatmap(result, result.best).layout.shapes[0].x1 == rough[-1] + 0.5
    assert "With no crew the total is rough" in tables.by_crews(result, result.risk(result.best)).about


def test_a_fleet_at_its_limit_is_not_called_surely_the_best(tmp_path):
    limited = plan_study(small_site(tmp_path, MANY_CREWS | {"crew.max_crews": 5}))
    table = tables.by_crews(limited, limited.risk(limited.best))
    assert table.rows[0][:2] == (0, 0)
    assert table.rows[table.marked][0] == 5
    assert table.header[-1] == "Chance it is the best allowed"
    assert "Your limit rules out more than 5 crews" in table.about


def test_only_the_fleets_near_the_best_stand_out_and_a_base_is_a_faint_line(tmp_path):
    base = plan_study(small_site(tmp_path, MANY_CREWS))
    result = plan_study(small_site(tmp_path, MANY_CREWS | {"plant.price_per_mwh": 300}))
    curves = costs.cost_curves(result, result.best, base=base)
    fleets = [trace for trace in curves.data if trace.customdata and trace.mode == "lines"]
    in_colour = {trace.customdata[0] for trace in fleets if not trace.line.color.startswith("rgba")}
    assert result.best.crews in in_colour
    assert len(in_colour) == 3 < len({trace.customdata[0] for trace in fleets})
    faint = trace_named(curves, f"Base, {base.best.crews} crews")
    assert min(faint.y) == base.best.total_cost <= curves.layout.yaxis.range[1]
