import io
import json
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import fields
from typing import get_args

import pandas as pd
import pytest

from fixedmix import files, frontier
from fixedmix.case import open_case
from fixedmix.cli.flags import ReadFlags, parse_mix, remedy
from fixedmix.errors import AmbiguousError, InputError
from fixedmix.scenarios import Economy, from_economy
from tests.cli.conftest import NAMES
from tests.support import AIRG_FILES, CASES, REAL, ROOT, load_case, needs_real_files

PAPER = [CASES / "paper" / "scenarios.csv", "--plan", CASES / "paper" / "plan.json"]
COMMAND = [sys.executable, "-m", "fixedmix"]


def table(text):
    return pd.read_csv(io.StringIO(text))


def test_solve_prints_json_and_keeps_its_remarks_apart(run):
    out, err = run("solve", *PAPER, "--json")
    result, expected = json.loads(out), load_case("paper")[2]
    assert result["assets"] == expected["assets"]
    for side, points in expected["frontiers"].items():
        for key in ("beta", "objective"):
            found = [point[key] for point in result["frontiers"][side]]
            assert found == pytest.approx([point[key] for point in points], abs=2e-3)
    assert "Read as scenarios" in err
    assert "Solving" not in err


def test_the_table_shows_names_as_they_are_and_points_out_missing_yields(run):
    out, err = run("solve", "s.csv", "--plan", "p.json")
    mean = json.loads(run("solve", "s.csv", "--plan", "p.json", "--json").out)["frontiers"]["tax"][0]["mean"]
    for text in (NAMES[0], NAMES[2], f"{mean:.2f}", "No tax or costs", "× opening wealth, future money"):
        assert text in out
    assert "No income yields are set" in err


def test_flags_replace_the_plans_settings(run):
    flags = "--method paper --step 5% --points 3 --scaling-steps 10%,5% --tabu-step 0.2 --tabu-iterations 4"
    result = json.loads(run("solve", "s.csv", "--plan", "p.json", "--json", *flags.split()).out)
    assert result["plan"]["search"] == {
        "method": "paper",
        "steps": [0.1, 0.05],
        "tabu_step": 0.2,
        "tabu_iterations": 4,
    }
    assert len(result["frontiers"]["tax"]) == 3
    assert all(
        round(share * 100) % 5 == 0 for point in result["frontiers"]["tax"] for share in point["mix"].values()
    )


def test_one_mix_can_be_asked_for(run):
    capped = table(run("solve", *PAPER, "--max-risk", "1.5", "--csv").out)
    assert capped["frontier"].tolist() == ["tax", "no_tax"]
    assert capped["risk"].between(1.4, 1.5).all()
    assert table(run("solve", *PAPER, "--min-mean", "5", "--csv").out)["mean"].between(5, 5.1).all()


def test_evaluate_reproduces_a_known_point(run):
    known = load_case("paper")[2]["frontiers"]["tax"][8]
    mix = ",".join(f"{asset}={share:.0%}" for asset, share in known["mix"].items() if share)
    result = json.loads(run("evaluate", *PAPER, "--mix", mix, "--json").out)
    assert (result["tax"]["mean"], result["tax"]["variance"]) == pytest.approx(
        (known["mean"], known["variance"])
    )
    assert sum(result["no_tax"]["wealth"]) / 100 == pytest.approx(result["no_tax"]["mean"])
    assert f"{known['mean']:.2f}" in run("evaluate", *PAPER, "--mix", mix).out


def test_prove_bounds_the_no_tax_points(run):
    out, err = run("prove", "s.csv", "--plan", "p.json", "--gap", "1%", "--json")
    points = json.loads(out)["frontiers"]
    for point in points["no_tax"]:
        assert 0 <= point["upper_bound"] - point["objective"] <= 0.01 * max(point["objective"], 1)
        assert point["proved_gap"] == 0.01
    assert not any("upper_bound" in point for point in points["tax"])
    assert "Proved 2 of 2" in err
    assert "within 0.5% of the best possible mix" in run("prove", "s.csv", "--plan", "p.json").out


def test_a_solve_saves_its_exports_and_its_case_solves_again(run, tmp_path):
    saving = ["--workbook", "w.xlsx", "--report", "r.html", "--case", "c.fixedmix"]
    first = run("solve", "s.csv", "--plan", "p.json", "--csv", *saving).out
    assert run("solve", "c.fixedmix", "--csv").out == first
    assert open_case((tmp_path / "c.fixedmix").read_bytes()).frontiers.tax[0].beta == 0.9
    assert "Café" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (tmp_path / "w.xlsx").read_bytes().startswith(b"PK")


def test_read_prints_each_kind_clean(run, tmp_path):
    assert run("read", "s.csv").out == (tmp_path / "s.csv").read_text(encoding="utf-8")
    assert list(table(run("read", "s.csv", "--columns", ':smile:, "Bonds, long"').out))[2:] == NAMES[:0:-1]
    first_year = table(run("read", "--history", "past.csv").out).iloc[0].to_dict()
    assert first_year == pytest.approx({"year": 2000, "Bonds": 0, "Stocks": -0.09})
    stated = "asset,mean,volatility,Bonds,Stocks\nBonds,0.04,0.06,1.0,0.2\nStocks,0.08,0.17,0.2,1.0\n"
    assert run("read", "--assumptions", "views.csv").out == stated


@needs_real_files
def test_read_compounds_months_into_years(run):
    years = table(run("read", *AIRG_FILES).out)
    assert len(years) == 200 * 30
    assert years["US"][:2].tolist() == pytest.approx([0.12535, -0.2103], abs=1e-4)


@needs_real_files
def test_an_ambiguous_file_gives_the_flag_that_settles_it(run):
    unequal = sorted((REAL / "simbel").iterdir())
    assert "add --common-part" in run("read", *unequal, status=2).err
    assert table(run("read", *unequal, "--common-part").out)["scenario"].max() == 49


def test_a_repair_is_told_once(run, tmp_path):
    rows = ["Asset,Mean,Volatility,A,B,C", "A,4%,6%,1,0.9,-0.5", "B,8%,17%,0.9,1,0.9", "C,6%,9%,-0.5,0.9,1"]
    (tmp_path / "bad.csv").write_text("\n".join(rows))
    for command in ("read --assumptions bad.csv", "generate assumptions bad.csv --count 20"):
        assert run(*command.split()).err.count("largest change in this repair") == 1


def test_a_question_lists_its_answers_ready_to_type():
    question = AmbiguousError("Which?", "value_column", ["10y", "Moody's view"])
    assert remedy(question) == '\nAdd one of these:\n  --value-column 10y\n  --value-column "Moody\'s view"'


def test_generate_prints_seeded_scenarios(run):
    size = ["--count", 40, "--years", 5, "--seed", 3]
    out, err = run("generate", "history", "past.csv", *size)
    assert table(out).shape == (200, 4)
    assert "Only 12 years" in err
    assert (
        table(run("generate", "history", "past.csv", "--method", "windows", *size).out)["scenario"].max() == 8
    )
    drawn = table(run("generate", "assumptions", "views.csv", "--tail-degrees", 5, *size).out)
    assert (drawn["Stocks"].mean(), drawn["Stocks"].std(ddof=0)) == pytest.approx((0.08, 0.17))
    out, err = run("generate", "economy", "--set", "inflation=4%", *size)
    assert out == files.write_scenarios(from_economy(Economy(inflation=0.04), 40, 5, 3), inflation=False)
    assert "illustrative" in err
    sobol = from_economy(Economy(), 40, 5, 3, draws="sobol")
    assert run("generate", "economy", "--draws", "sobol", *size).out == files.write_scenarios(
        sobol, inflation=False
    )
    assert "crash_chance" in run("generate", "economy", "--parameters").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.csv", "missing.csv cannot be opened"),
        ("solve empty.csv", "empty"),
        ("solve past.csv", "fixedmix generate history"),
        ("solve views.csv", "fixedmix generate assumptions"),
        ("solve s.csv --plan s.csv", "not valid JSON"),
        ("solve s.csv --step 3%", "divide 100%"),
        ("solve s.csv --max-risk 0", "it runs from"),
        ("solve s.csv --max-risk 10%", "not a percentage"),
        ("solve s.csv --min-mean lots", "--min-mean: 'lots' is not a number"),
        ("solve s.csv --json --csv", "not both"),
        ("solve s.csv --report s.csv", "must end in .html"),
        ("solve s.csv --case nowhere/c.fixedmix", "no folder"),
        ("evaluate s.csv --mix :smile:=50%", "adds up to 50%"),
        ("evaluate s.csv --mix :smil:=100%", "Did you mean ':smile:'"),
        ("prove s.csv --plan draws.json", "cash flows"),
        ("prove s.csv --gap -1", "gap"),
        ("read --history --assumptions s.csv", "not both"),
        ("generate economy --count 999999999", "the limit is 50,000,000"),
        ("generate economy --set inflation", "give a name and a value"),
        ("generate economy --set inflaton=2%", "Did you mean 'inflation'"),
    ],
)
def test_bad_input_exits_with_2_and_a_remedy(run, line, message):
    out, err = run(*line.split(), status=2)
    assert out == ""
    assert message in err.split("Error: ")[1]


@pytest.mark.parametrize(
    ("text", "mix"),
    [
        ("Cash=10%,US large caps=90%", {"Cash": 0.1, "US large caps": 0.9}),
        (" A = 0.25 , B = .75 ", {"A": 0.25, "B": 0.75}),
        ("A=25,B=75", {"A": 0.25, "B": 0.75}),
        ("Bonds, long=12,5%,2030 fund=87,5 %", {"Bonds, long": 0.125, "2030 fund": 0.875}),
        ("A=0.5,2030=0.5", {"A": 0.5, "2030": 0.5}),
    ],
)
def test_a_mix_is_read_as_people_type_it(text, mix):
    assert parse_mix(text) == mix


@pytest.mark.parametrize("text", ["", "Cash", "Cash=", "A=50%,A=50%", "A=50%,B=half", "A=half,B=50%"])
def test_a_garbled_mix_is_refused(text):
    with pytest.raises(InputError, match="--mix"):
        parse_mix(text)


def test_every_option_for_reading_has_a_flag_with_its_choices():
    flags = {field.name: field.type for field in fields(ReadFlags)}
    assert {*flags, "kind"} == {field.name for field in fields(files.ReadOptions)}
    for option in files.CHOICES.keys() - {"kind"}:
        literal = get_args(get_args(flags[option])[0])[0]
        assert set(get_args(literal)) == set(files.CHOICES[option])


def test_ctrl_c_stops_quietly(run, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(frontier, "solve_progressively", interrupted)
    assert run("solve", "s.csv", status=130).out == ""


def test_help_loads_none_of_the_slow_libraries():
    code = "import sys, fixedmix.cli; print({'numba', 'pandas', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"


@pytest.mark.slow
def test_a_closed_pipe_and_a_narrow_encoding_raise_nothing():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "generate", "economy"], cwd=ROOT, env=environment, **pipes) as process:
        assert process.stdout.readline().startswith(b"scenario,period,Cash")
        process.stdout.close()
        remarks = process.stderr.read().decode()
    assert "1,000 × 30 × 8" in remarks
    assert "Error" not in remarks


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.slow
def test_a_narrow_terminal_gets_a_progress_bar_and_whole_mixes():
    watcher, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "70"}
    arguments = [*COMMAND, "solve", *PAPER, "--points", "2"]
    shown = b""
    with subprocess.Popen(arguments, cwd=ROOT, env=environment, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        with os.fdopen(watcher, "rb", buffering=0) as screen, suppress(OSError):
            while chunk := screen.read(4096):
                shown += chunk
    assert process.returncode == 0
    assert b"Solving" in shown
    assert b"US small caps 100%" in shown
