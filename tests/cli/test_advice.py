"""What `solve` and `evaluate` say about a client: cautions, safe spending, strategies and the advice."""

import json
from pathlib import Path

import pytest

from fixedmix import Plan, Point
from fixedmix.case import open_case
from tests.cli.conftest import NAMES
from tests.support import CASES, REAL, needs_real_files

MISTAKES, HOUSEHOLD = CASES / "mistakes", CASES / "household"
EXPECTED = json.loads((HOUSEHOLD / "expected.json").read_text())
SP500, TREASURIES, BAA = "S&P 500 (includes dividends)", "US T. Bond (10-year)", "Baa Corporate Bond"


def written(name, content):
    Path(name).write_text(json.dumps(content), encoding="utf-8")
    return name


def typed(mix):
    return ",".join(f"{asset}={share}" for asset, share in mix.items())


def household(name, **changes):
    """A case's files, with its plan's keys changed or, if None, taken out."""
    keys = json.loads((HOUSEHOLD / f"{name}.json").read_text()) | changes
    return [HOUSEHOLD / "scenarios.csv", "--plan", written("h.json", {k: v for k, v in keys.items() if v})]


@pytest.mark.parametrize(
    ("plan", "flags", "kind"),
    [
        ("flat-withdrawal", [], "shrinking_withdrawal"),
        ("limit-in-percent", [], "limit_never_binds"),
        ("every-mix-runs-out", [], "every_mix_runs_out"),
        ("safest", ["--min-mean", "50000"], "worse_off"),
    ],
)
def test_cautions_go_to_standard_error_once_and_into_the_json(run, plan, flags, kind):
    out, err = run(
        "solve", MISTAKES / "market.csv", "--plan", MISTAKES / f"{plan}.json", "--step=5%", "--json", *flags
    )
    cautions = json.loads(out)["cautions"]
    assert kind in [caution["kind"] for caution in cautions]
    told = [line.removeprefix("Caution: ") for line in err.splitlines() if line.startswith("Caution: ")]
    assert sorted(told) == sorted(caution["text"] for caution in cautions)


@pytest.mark.parametrize(
    "command", [["solve", "--points=2"], ["prove", "--points=2"], ["evaluate", "--mix=:smile:=1"]]
)
def test_a_typed_rate_of_0_is_no_blank_one(run, command):
    def kinds(plan):
        out = run(*command, "s.csv", "--plan", written("t.json", plan), "--json").out
        return [caution["kind"] for caution in json.loads(out)["cautions"]]

    assert kinds({"initial_wealth": 1000}) == ["blank_tax_rate"]
    assert kinds({"initial_wealth": 1000, "tax": {"rate": 0}}) == []


@pytest.mark.parametrize("name", ["inflation-early", "accounts-band"])
def test_evaluate_gives_the_reference_figures(run, name):
    known = EXPECTED[name]
    result = json.loads(run("evaluate", *household(name), "--mix", typed(known["mix"]), "--json").out)
    for side in ("tax", "no_tax"):
        assert result[side]["wealth"] == pytest.approx(known[side]["wealth"], rel=1e-8, abs=1e-4)
        assert result[side]["safe_spending"] == pytest.approx(known[side]["safe_spending"], rel=1e-5)


@pytest.mark.parametrize("name", ["band-to-target", "glide"])
def test_flags_and_a_strategy_file_stand_in_for_the_plans_rules(run, name):
    known, plan = EXPECTED[name], json.loads((HOUSEHOLD / f"{name}.json").read_text())
    rules = {key: plan[key] for key in ("band", "trade_to", "glide") if key in plan}
    bare = household(name, **dict.fromkeys(rules))
    flags = [f"--{key.replace('_', '-')}={rules[key]}" for key in ("band", "trade_to") if key in rules]
    for key, value in rules.get("glide", {}).items():
        flags.append(f"--glide-{key.replace('_', '-')}={typed(value) if key == 'to' else value}")
    from_file = ["--strategy", written("st.json", rules | {"mix": known["mix"]})]
    for given in (["--mix", typed(known["mix"]), *flags], from_file):
        result = json.loads(run("evaluate", *bare, *given, "--json").out)
        assert result["tax"]["mean"] == pytest.approx(known["tax"]["mean"])


def test_a_solved_point_is_evaluated_with_the_location_and_the_end_found_for_it(run):
    plan = household("accounts", location=None, glide={"to": "best"}, step=0.25, objective={"betas": [0.5]})
    solved = json.loads(run("solve", *plan, "--json").out)
    point = solved["frontiers"]["tax"][solved["suggested"]["index"]]
    assert sorted(solved["location"]["taxable"] + solved["location"]["sheltered"]) == sorted(solved["assets"])
    again = json.loads(run("evaluate", *plan, "--strategy", written("point.json", point), "--json").out)[
        "tax"
    ]
    assert (again["mean"], again["end_mix"]) == (pytest.approx(point["mean"]), point["end_mix"])
    assert "--glide-to" in run("evaluate", *plan, "--mix", "Cash=1", status=2).err


def test_a_mix_is_asked_for_by_volatility_and_its_case_evaluates_to_the_same(run):
    solved = json.loads(run("solve", "s.csv", "--max-volatility", "8%", "--json", "--case", "c.fixedmix").out)
    point = solved["frontiers"]["tax"][0]
    assert 0.07 < point["volatility"] <= 0.08
    assert open_case(Path("c.fixedmix").read_bytes()).selected.mix == point["mix"]
    assert json.loads(run("evaluate", "c.fixedmix", "--json").out)["tax"]["mean"] == pytest.approx(
        point["mean"]
    )


def test_the_advice_starts_from_what_do_nothing_gives(run):
    plan, mix = household("accounts-band"), typed(EXPECTED["accounts-band"]["mix"])
    staying = json.loads(run("evaluate", *plan, "--do-nothing", "--json").out)["tax"]
    result = json.loads(run("evaluate", *plan, "--mix", mix, "--advice", "--json").out)
    ends = (result["worth"]["start"], result["worth"]["end"])
    assert ends == pytest.approx((staying["safe_spending"], result["tax"]["safe_spending"]))
    shown = run("evaluate", *plan, "--mix", mix, "--advice").out
    for text in (result["worth"]["text"], result["trades"]["text"], "IRA", "Only with cash flows"):
        assert text in shown


@pytest.mark.slow
def test_the_recommendation_is_saved_in_the_case_and_evaluates_as_it_stands(run):
    plan = household(
        "accounts", step=0.05, objective={"kind": "spending", "chances": [0.9]}, advisory_fee=0.01
    )
    solved = json.loads(run("solve", *plan, "--json", "--advice", "--case", "c.fixedmix").out)
    point = solved["recommended"]
    assert open_case(Path("c.fixedmix").read_bytes()).selected == Point.from_dict(point).strategy
    for content in (point, solved):
        again = json.loads(
            run("evaluate", *plan, "--strategy", written("r.json", content), "--advice", "--json").out
        )
        assert again["tax"]["safe_spending"] == pytest.approx(point["safe_spending"])
        assert (again["trades"], again["fee"]) == (solved["trades"], solved["fee"])
    shown = run("solve", *plan, "--advice").out
    for text in (solved["advice"]["headline"], solved["ranges"]["text"], solved["fee"]["text"]):
        assert text in shown


@pytest.mark.slow
def test_any_mix_can_be_the_proposal_of_a_report_and_is_told_of_a_limit_that_it_breaks(run):
    plan = household("accounts", step=0.25, objective={"betas": [0.5]}, trade_limits={"gains_budget": 1})
    told = run("evaluate", *plan, "--mix", "Cash=1", "--report", "r.html", "--case", "c.fixedmix").err
    assert "Warning: " in told
    assert "100% cash" in Path("r.html").read_text(encoding="utf-8")
    assert open_case(Path("c.fixedmix").read_bytes()).selected.mix["Cash"] == 1


@pytest.mark.slow
def test_a_us_household_is_shown_its_years_conversions_guardrails_and_lifespan(run):
    keys = Plan.load(CASES / "lifetime" / "guardrails-us.json").to_dict()
    plan = [
        HOUSEHOLD / "scenarios.csv",
        "--plan",
        written("us.json", keys),
        "--mix",
        "Treasury bonds=.5,US large caps=.5",
    ]
    result = json.loads(run("evaluate", *plan, "--advice", "--json").out)
    shown = run("evaluate", *plan, "--advice").out
    assert result["lifespan"]["text"] in shown
    assert result["guardrails"]["text"].split(". ")[0] in shown
    assert f"{result['trades']['conversion']:,.0f}" in shown
    assert len(result["typical_years"]) >= 20
    assert "IRMAA" in shown


def test_tables_show_safe_spending_and_each_goals_own_chance(run):
    goals = [{"name": "Boat\x1b[2J", "amount": 0.5}, {"name": "Yacht", "amount": 50}]
    plan = ["s.csv", "--plan", written("g.json", {"cash_flows": [{"amount": -0.05}], "goals": goals})]
    mix = f"{NAMES[0]}=1"
    result = json.loads(run("evaluate", *plan, "--mix", mix, "--json").out)["tax"]
    assert [goal["chance"] for goal in result["goals"]] == [1, 0]
    shown = run("evaluate", *plan, "--mix", mix).out
    assert (f"{result['safe_spending']:.2f}" in shown, shown.count("Yacht"), "\x1b" in shown) == (
        True,
        1,
        False,
    )
    best = json.loads(run("solve", *plan, "--points", "2", "--json").out)["frontiers"]["tax"][0]
    assert f" {best['safe_spending']:.2f} " in run("solve", *plan, "--points", "2").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evaluate s.csv", "give --mix, --strategy or --do-nothing"),
        ("evaluate s.csv --do-nothing", "needs today's holdings"),
        ("evaluate s.csv --do-nothing --mix :smile:=1", "just one"),
        ("evaluate s.csv --mix :smile:=1 --band 5", "add the percent sign"),
        ("evaluate s.csv --mix :smile:=1 --trade-to target", "needs a band"),
        ("evaluate s.csv --mix :smile:=1 --glide-to-year 3", "Add --glide-to"),
        ("evaluate s.csv --mix :smile:=1 --glide-to :smile:", "--glide-to: cannot read"),
        ("evaluate s.csv --mix :smile:=1 --glide-to :smile:=50%", "adds up to 50%"),
        ("evaluate s.csv --mix :smile:=1 --glide-to :smile:=1 --glide-to-year 0", "year"),
        ("evaluate s.csv --strategy p.json", 'p.json: It has no "mix"'),
        ("evaluate s.csv --strategy s.csv", "s.csv: It is not valid JSON"),
        ("solve s.csv --max-fall 25", "add the percent sign"),
    ],
)
def test_a_bad_strategy_or_question_exits_with_2_and_a_remedy(run, line, message):
    out, err = run(*line.split(), status=2)
    assert (out, message in err.split("Error: ")[1]) == ("", True)


@needs_real_files
@pytest.mark.slow
def test_the_published_history_gives_the_outside_checks(run):
    windows = run(
        "generate", "history", REAL / "histretSP.xls", "--method", "windows", "--with-inflation"
    ).out
    Path("all.csv").write_text(windows, encoding="utf-8")
    Path("early.csv").write_text("".join(windows.splitlines(True)[: 1 + 39 * 30]), encoding="utf-8")

    def taxed(file, bonds, amount, **keys):
        plan = {"initial_wealth": 1e6, "cash_flows": [{"amount": -amount, "todays_money": True}]} | keys
        mix = f"{SP500}=50%,{bonds}=50%"
        return json.loads(
            run("evaluate", file, "--plan", written("r.json", plan), "--mix", mix, "--json").out
        )["tax"]

    checks = {"scenarios": ("1966", 36669.70, 40386.13, 46), 0.025: ("1929", 36200.56, 52000.85, 64)}
    for inflation, expected in checks.items():
        found = taxed("all.csv", TREASURIES, 50000, inflation=inflation, flows_at="start")
        worst = found["worst_start"]
        figures = (
            worst["label"],
            round(worst["spending"], 2),
            round(found["safe_spending"], 2),
            found["lasting"],
        )
        assert figures == expected
    trinity = [taxed("early.csv", BAA, amount, inflation="scenarios") for amount in (40000, 50000, 60000)]
    assert [round(100 - 100 * each["run_out"]) for each in trinity] == [97, 77, 51]
