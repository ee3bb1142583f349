import argparse
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import mrsunmix
from mrsunmix.assets import SAMPLE_DATA
from mrsunmix.cli import run as run_command
from mrsunmix.cli import settings
from mrsunmix.io.reader import READ_OPTIONS, flag_of
from mrsunmix.methods.base import Family
from mrsunmix.methods.registry import METHODS, get_method
from mrsunmix.model.options import Option
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.numerics.pairing import mean_distance
from mrsunmix.preprocess.prepare import resolve_steps
from mrsunmix.report.flags import as_flags
from mrsunmix.store.project import save_project
from mrsunmix.store.recipe import save_recipe
from tests.batch.cohort import rows_of, write_scan

pytestmark = pytest.mark.usefixtures("reports_without_figures")
RUN = "run --sample metabolites --out out --no-bands "
QUICK = RUN + "--method known-spectra "


def written(folder="out"):
    return mrsunmix.load_result(Path(folder) / "result.h5")


def test_defaults_separate_the_sample_and_say_what_was_found(cli):
    printed = cli("run --sample metabolites --out out")
    names = {"spectra.csv", "concentrations.csv", "result.h5", "report.html"}
    assert {path.name for path in Path("out").iterdir()} == names
    truth = mrsunmix.sample("metabolites").references
    spectra = np.loadtxt("out/spectra.csv", delimiter=",", skiprows=1)[:, 1:].T
    assert mean_distance(truth.spectra, spectra) < 0.02
    assert all(words in printed for words in (*truth.names, "rank 4", written().explanation))


def test_flags_the_saved_recipe_and_python_give_the_same_arrays(cli):
    flags = "--method cg-exp --rank 4 --seed 3 --orders 3,4 --no-sharpen --starts 2 --max-iter 9"
    cli(RUN + flags + " --step crop=1.8:4.1 --save-recipe recipe.json")
    cli("run --sample metabolites --recipe recipe.json --out again")
    options = {"orders": (3, 4), "sharpen": False, "starts": 2, "max_iter": 9, "bands": False}
    steps = [Step("crop", {"ranges": [(1.8, 4.1)]})]
    expected = mrsunmix.unmix(
        mrsunmix.sample("metabolites"), 4, "cg-exp", 3, steps=steps, **options
    )
    for result in (written(), written("again")):
        assert result.recipe == expected.recipe
        np.testing.assert_array_equal(result.spectra, expected.spectra)
        np.testing.assert_array_equal(result.concentrations, expected.concentrations)


def test_warnings_are_printed(cli):
    printed = cli(RUN + "--rank 2 --method pure-mixtures")
    result = written()
    further = [caution.text for caution in result.verdict.further(result.cautions)]
    assert result.confidence == "low" and "rank is too low" in result.verdict.reason
    assert f"{result.verdict.reason} {result.verdict.next_step}" in result.warnings
    assert result.verdict.reason in printed and result.verdict.next_step in printed
    assert all(f"Warning: {warning}" in printed for warning in further)


def test_flags_amend_a_recipe(cli):
    steps = (Step("crop", {"ranges": ((1, 4),)}), Step("exclude", {"ranges": ((2, 3),)}))
    save_recipe(Recipe("cg-exp", seed=4, options={"orders": (4,)}, steps=steps), "recipe.json")
    cli(QUICK + "--recipe recipe.json --skip-step exclude --step 'crop ranges=1.5:2, 3:4'")
    recipe = written().recipe
    assert (recipe.method, recipe.seed) == ("known-spectra", 4)
    assert [step.enabled for step in recipe.steps] == [True, False]
    assert recipe.steps[0].options["ranges"] == ((1.5, 2), (3, 4))
    cli(QUICK + "--recipe recipe.json --skip-step all")
    assert written().recipe.steps == ()


def test_a_new_step_takes_its_usual_place_unless_all_are_typed(cli):
    save_recipe(Recipe(steps=(Step("crop", {"ranges": ((1, 4),)}),)), "recipe.json")
    for flags, names in (
        ("--recipe recipe.json", ["leave-out", "crop", "smooth"]),
        ("", ["smooth", "leave-out"]),
    ):
        cli(f"{QUICK} {flags} --step smooth --step leave-out=2-3")
        assert [step.name for step in written().recipe.steps] == names
        assert len(written().concentrations) == 14


def test_references_and_further_exports(cli):
    data, spectra = (SAMPLE_DATA / f"metabolites{end}.csv" for end in ("", "-references"))
    line = "run --out out --method known-spectra --export excel --export maps-nifti"
    printed = cli(line, data, "--references", spectra)
    assert set(written().names) == set(mrsunmix.sample("metabolites").references.names)
    assert Path("out/result.xlsx").exists() and "does not apply" in printed


def test_a_project_runs_with_its_own_settings_and_a_result_can_be_described(cli):
    recipe = Recipe("known-spectra", seed=8)
    save_project(Project(mrsunmix.sample("metabolites"), recipe), "work.mrsunmix")
    cli("run work.mrsunmix --out out")
    assert (written().recipe.method, written().recipe.seed) == ("known-spectra", 8)
    assert f"Run: {get_method('known-spectra').label}, rank 4" in cli("info out/result.h5")


def test_every_option_of_every_method_and_reader_has_a_flag(capsys, cli):
    with pytest.raises(SystemExit):
        cli("run --help")
    offered = capsys.readouterr().out.replace(",", " ").split()
    options = [*READ_OPTIONS, *(option for method in METHODS.values() for option in method.options)]
    assert {flag_of(option.name) for option in options} < set(offered)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_methods_defaults_can_be_typed(cli, method):
    flags = as_flags({option.name: option.default for option in method.options}, method.name)
    assert "absent.h5" in cli(f"run absent.h5 --out out --method {method.name} {flags}", status=2)


def test_an_alternatives_flags_give_its_recipe():
    steps = (Step("crop", {"ranges": ((-1, 2), (3, 4))}), Step("smooth"))
    keywords = {"rank": 2, "method": "cg-exp", "steps": steps, "orders": (3, 4), "bands": False}
    arguments = parsed_run(as_flags(keywords, "auto"))
    recipe = settings.with_steps(
        arguments, settings.recipe_of(arguments, Recipe(), UNWATCHED), None
    )
    assert (recipe.rank, recipe.method, recipe.bands) == (2, "cg-exp", False)
    assert recipe.steps == resolve_steps(steps) and recipe.options["orders"] == (3, 4)


def test_namesakes_among_options_do_not_clash(monkeypatch):
    kinds = {"whiten": "float", "water": "text", "tol": "amounts", "novel": "text"}
    options = tuple(Option(name, name, "Made up.", kind) for name, kind in kinds.items())
    made_up = replace(get_method("mcr-als"), name="made-up", family=Family.MODELS, options=options)
    monkeypatch.setitem(METHODS, "made-up", made_up)
    values = {"whiten": 2.0, "water": "A + B -> C", "tol": {"A b": 1.0, "B": 2.0}, "novel": "x"}
    recipe = settings.recipe_of(parsed_run(as_flags(values, "made-up")), Recipe(), UNWATCHED)
    assert (recipe.method, recipe.options) == ("made-up", values)


def parsed_run(flags):
    parser = argparse.ArgumentParser()
    run_command.add_arguments(parser)
    return parser.parse_args(["--out", "out", *shlex.split(flags)])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run --out out", "either a file or --sample"),
        ("run --sample metabolites", "--out"),
        ("run absent.csv --out out", "absent.csv"),
        ("rnu data.csv", "no file or command rnu"),
        ("--sample nothing", "invalid choice"),
        (RUN + "--flavour mint", "--flavour"),
        (RUN + "--rank three", "whole number"),
        (RUN + "--rank 0", "at least 1"),
        (RUN + "--rank 17", "16 mixtures"),
        (RUN + "--method magic", "no method 'magic'"),
        (RUN + "--method cg-exp --orders 5", "one or more of 2, 3, 4"),
        (QUICK + "--orders 4", "no option orders"),
        (RUN + "--step polish", "no preparation step"),
        (RUN + "--skip-step polish", "no preparation step"),
        (RUN + "--step crop=low", "from:to"),
        (RUN + "--recipe absent.json", "absent.json"),
        ("info", "either a file or --sample"),
        ("batch a.h5 --out out --jobs 0", "1 or more"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(cli, line, words):
    assert words in cli(line, status=2)
    assert not list(Path().iterdir())


def test_outputs_never_replace_inputs(cli):
    Path("data").mkdir()
    source = Path(shutil.copy(SAMPLE_DATA / "metabolites.csv", "data/spectra.csv"))
    before = source.read_bytes()
    for line in (
        "run data/spectra.csv --out data",
        "run data --out data",
        "run --sample raman --references data/spectra.csv --out data/../data",
        "run data/spectra.csv --out out --save-recipe data/spectra.csv",
        "run data/spectra.csv --out data/spectra.csv",
    ):
        assert "inputs" in cli(line, status=2)
    assert "not a folder" in cli(RUN + "--out data/spectra.csv/below", status=2)
    assert source.read_bytes() == before and len(list(Path().rglob("*"))) == 2


def test_batch_reports_each_file_and_fails_only_in_part(cli):
    write_scan(Path("good.h5"))
    Path("bad.h5").write_bytes(b"\0")
    save_recipe(Recipe("pure-mixtures"), "recipe.json")
    line = "batch bad.h5 good.h5 --recipe recipe.json --out out --jobs 1 --step crop=1:3"
    assert "2 files: 1 done, 1 failed." in cli(line, status=1)
    assert written("out/good").data.axis.max() <= 3
    assert [row["status"] for row in rows_of(Path("out/summary.csv"))] == ["failed", "done"]
    assert "1 already done" in cli(line.replace("bad.h5 ", ""))
    assert "No file could be unmixed" in cli("batch bad.h5 --out out", status=2)


def test_the_public_raman_mixtures_give_the_three_sugars(cli, public_data):
    source = public_data / "truth" / "carbs_raman.h5"
    cli("run --rank 3 --method els-als-exp --out out", source)
    truth = mrsunmix.load(source).references
    assert set(written().names) == set(truth.names)
    assert mean_distance(truth.spectra, written().spectra) < 0.05
