import json
import random

import h5py
import numpy as np
import pytest

from mrsunmix.errors import UnmixError
from mrsunmix.export.tables import concentrations_table
from mrsunmix.report import html_text
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.store.project import open_project, save_project
from mrsunmix.store.recipe import load_recipe, save_recipe
from mrsunmix.store.result import load_result, save_result
from tests.fixtures.version_1 import PROJECT, RECIPE, RESULT
from tests.store.equality import assert_same

ODD_VALUES = (
    None,
    True,
    -1,
    0,
    99,
    10**400,
    0.5,
    "",
    "nan",
    "/manifest",
    "/data/axis",
    [],
    [[]],
    {},
)


@pytest.fixture
def saved(tmp_path):
    save_project(PROJECT, tmp_path / "work.mrsunmix")
    return tmp_path / "work.mrsunmix"


def manifest_of(path):
    with h5py.File(path) as file:
        return json.loads(file["manifest"][0])


def rewrite(path, manifest):
    with h5py.File(path, "r+") as file:
        del file["manifest"]
        file["manifest"] = np.array([json.dumps(manifest).encode()])


def mutated_bytes(content, rng):
    changed, place = bytearray(content), rng.randrange(len(content))
    kind = rng.randrange(8)
    if kind == 0:
        del changed[place:]
    elif kind == 1:
        changed[place : place + 16] = rng.choice([b"\0", b"\xff"]) * 16
    else:
        changed[place] ^= 1 << rng.randrange(8)
    return changed


def mutated_json(tree, rng):
    def places(node):
        keys = node if isinstance(node, dict) else range(len(node)) if type(node) is list else ()
        return [place for key in keys for place in [(node, key), *places(node[key])]]

    tree = json.loads(json.dumps(tree))
    node, key = rng.choice(places(tree))
    if rng.random() < 0.2:
        del node[key]
    else:
        node[key] = rng.choice(ODD_VALUES)
    return tree


def opened_or_none(opener, path):
    try:
        return opener(path)
    except UnmixError as refusal:
        assert "\n" not in str(refusal)
        return None


def test_damaged_bytes_are_refused_and_never_read_as_other_numbers(saved):
    content, rng, refused = saved.read_bytes(), random.Random(0), 0
    for _ in range(80):
        saved.write_bytes(mutated_bytes(content, rng))
        if (project := opened_or_none(open_project, saved)) is None:
            refused += 1
        else:
            assert_same(project, PROJECT)
    assert refused > 60


def test_zeros_overwritten_as_in_erased_flash_memory_are_noticed(saved):
    with h5py.File(saved) as file:
        start = file["runs/0/result/spectra"].id.get_offset()
    content = bytearray(saved.read_bytes())
    assert content[start : start + 8] == bytes(8)
    content[start : start + 8] = b"\xff" * 8
    saved.write_bytes(content)
    with pytest.raises(UnmixError, match="spectra' was damaged"):
        open_project(saved)


def test_an_edited_manifest_is_refused_or_gives_a_usable_project(saved):
    manifest, rng, opened = manifest_of(saved), random.Random(0), 0
    for _ in range(50):
        rewrite(saved, mutated_json(manifest, rng))
        if project := opened_or_none(open_project, saved):
            opened += 1
            for run in project.runs:
                assert concentrations_table(run).length == 5
                assert html_text.component_columns(run) and html_text.fit_facts(run.result)
                assert html_text.settings_facts(run.result)
    assert 3 < opened < 40


def test_damaged_recipes_give_only_refusals(tmp_path):
    path, rng, refused = tmp_path / "recipe.json", random.Random(0), 0
    save_recipe(RECIPE, path)
    content = path.read_bytes()
    for _ in range(150):
        edited = json.dumps(mutated_json(json.loads(content), rng)).encode()
        for damaged in (mutated_bytes(content, rng), edited):
            path.write_bytes(damaged)
            refused += opened_or_none(load_recipe, path) is None
    assert refused > 200


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not valid JSON"),
        ("[]", "in braces"),
        ("[" * 100_000, "damaged"),
        (" " * (2**24 + 1), "limit of 16 MiB"),
        ('{"rnak": 3}', "'rnak' is not among method, rank"),
        ('{"rank": "three"}', "'rank' should be a whole number"),
        ('{"rank": 65}', "limit of 64"),
        ('{"method": "magic"}', "no method 'magic'"),
        ('{"options": {"speed": 1}}', "no option speed"),
        ('{"steps": [{"name": "polish"}]}', "no preparation step 'polish'"),
        ('{"steps": [{}]}', "'steps/0/name' is missing"),
        ('{"reading": {"references": "other.csv"}}', "no option references"),
        ('{"format": "other"}', "not a mrsunmix recipe"),
        ('{"format_version": 3, "new": 1}', "recipe format version 3.*Update mrsunmix"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_recipe_is_refused_with_its_cause(tmp_path, text, words):
    (tmp_path / "recipe.json").write_text(text)
    with pytest.raises(UnmixError, match=f"recipe.json.*{words}"):
        load_recipe(tmp_path / "recipe.json")


def test_newer_formats_are_refused_by_name(saved, tmp_path):
    save_result(RESULT, tmp_path / "result.h5")
    for path, noun in ((saved, "project"), (tmp_path / "result.h5", "result")):
        with h5py.File(path, "r+") as file:
            file.attrs["format_version"] = 3
        with pytest.raises(UnmixError, match=f"{noun} format version 3.*up to version 2"):
            open_project(path)


def test_a_field_that_the_file_lacks_takes_its_default(saved):
    manifest = manifest_of(saved)
    del manifest["anatomy"], manifest["recipe"]["bands"]
    rewrite(saved, manifest)
    project = open_project(saved)
    assert project.anatomy is None and project.recipe.bands is True


def test_the_wrong_kind_of_file_is_named_as_such(saved, tmp_path):
    with pytest.raises(UnmixError, match="not a mrsunmix result"):
        load_result(saved)
    with pytest.raises(UnmixError, match="not a mrsunmix project"):
        open_project(SAMPLES["raman"].path)
    for opener in (open_project, load_result, load_recipe):
        with pytest.raises(UnmixError, match="No such file"):
            opener(tmp_path / "absent")


def test_links_and_huge_declared_sizes_are_refused(saved):
    with h5py.File(saved, "r+") as file:
        del file["data/mixtures"]
        file.create_dataset("data/mixtures", (2**20, 2**20), float, chunks=(1, 1024))
    with pytest.raises(UnmixError, match=r"limit of 2\^30"):
        open_project(saved)
    with h5py.File(saved, "r+") as file:
        del file["data/mixtures"]
        file["data/mixtures"] = h5py.ExternalLink(str(SAMPLES["raman"].path), "mixtures")
    with pytest.raises(UnmixError, match="links to another file"):
        open_project(saved)
