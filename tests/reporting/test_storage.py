import dataclasses
import json
import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from motifmodel import records
from motifmodel.errors import InputError
from motifmodel.reporting.storage import encode
from motifmodel.result import load


def strictly(content):
    return json.loads(content, parse_constant=pytest.fail)


def test_round_trip_is_exact(any_result, tmp_path):
    any_result.save(tmp_path, report=False)
    assert load(tmp_path) == load(str(tmp_path / "result.json")) == any_result
    assert encode(load(tmp_path)) == (tmp_path / "result.json").read_bytes()


def test_the_keys_that_scripts_depend_on(make):
    content = strictly(encode(make.fit))
    (motif,) = content["motifs"]
    assert content["format_version"] == 1
    assert content["network"]["self_links"] == 50
    assert motif["instances"][0]["nodes"] == [f"gene{k}" for k in range(5)]
    assert (motif["sigma"], motif["enrichment"]["z"]) == (4.23, 11.6)
    assert strictly(encode(make.single))["motifs"][0]["mu"] is None
    assert strictly(encode(make.grow))["patterns"][0]["subgraphs"] == 18


def test_settings_and_numpy_values_round_trip(make, tmp_path):
    settings = {"size": (3, 4), "seed": np.int64(7), "names": Path("a"), "mu": math.inf}
    result = make.result(make.motif(score=np.float32(1.5)), settings=settings)
    assert result.settings == {"size": [3, 4], "seed": 7, "names": "a", "mu": None}
    assert load(result.save(tmp_path, report=False)) == result


def test_a_number_that_is_not_finite_becomes_null_only_where_null_is_allowed(make):
    lenient = make.result(make.motif(mu_error=math.inf))
    assert strictly(encode(lenient))["motifs"][0]["mu_error"] is None
    with pytest.raises(InputError, match=r"motifs\.0\.score"):
        encode(make.result(make.motif(score=math.nan)))


def test_an_instance_takes_one_line(make):
    few, many = (encode(make.result(make.motif(count=count))) for count in (10, 110))
    assert many.count(b"\n") - few.count(b"\n") == 100


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not complete JSON"),
        (b'{"format_version": 1, "mot', "not complete JSON"),
        (b"\x89PNG\xff", "not complete JSON"),
        (b"[" * 100_000, "not complete JSON"),
        (b"[1]", "not a motifmodel result"),
        (b'{"accuracy": 0.9}', "not a motifmodel result"),
        (b'{"format_version": true}', "not a motifmodel result"),
        (b'{"format_version": 2}', "upgrade motifmodel"),
        (b'{"format_version": 1}', "damaged .command"),
    ],
    ids=lambda value: str(value[:20]),
)
def test_other_files_are_refused_in_one_line(tmp_path, content, message):
    (tmp_path / "result.json").write_bytes(content)
    with pytest.raises(InputError, match=message) as caught:
        load(tmp_path)
    assert "\n" not in str(caught.value)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no file .*result\.json"):
        load(tmp_path)


@pytest.mark.parametrize(
    "change",
    [{"nodes": ("a",)}, {"pattern": ((1,),)}, {"levels": {"signs": (9,) * 16}}],
    ids=lambda change: next(iter(change)),
)
def test_parts_that_do_not_fit_are_refused(make, tmp_path, change):
    (motif,) = make.terms.motifs
    broken = replace(motif, instances=(replace(motif.instances[0], **change),))
    (tmp_path / "result.json").write_bytes(encode(make.result(broken)))
    with pytest.raises(InputError, match=f"instances.0.{next(iter(change))}"):
        load(tmp_path)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("part_of", 3),
        ("part_of", -1),
        ("part_of", 1),
        ("bundles.0.roles", [["a"], ["b"]]),
        ("bundles.0.roles", [[]] * 4),
        ("bundles.0.q_value", 1.5),
        ("bundles.0.matches", 0),
        ("controls.1.all_spread", -1),
        ("enrichment.all_matches", -1),
    ],
)
def test_marks_bundles_and_counts_that_cannot_be_are_refused(make, tmp_path, place, value):
    content = strictly(encode(make.marked))
    holder, (*path, last) = content["motifs"][1], place.split(".")
    for key in path:
        holder = holder[int(key) if key.isdigit() else key]
    holder[last] = value
    (tmp_path / "result.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=f"damaged .motifs.1.{place} "):
        load(tmp_path)


def test_keys_from_a_later_release_are_ignored(make, tmp_path):
    content = strictly(encode(make.fit))
    content["novelty"] = content["motifs"][0]["novelty"] = 1
    (tmp_path / "result.json").write_text(json.dumps(content), encoding="utf-8-sig")
    assert load(tmp_path) == make.fit


def places(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(min(2, len(value))):
            yield value, key
            yield from places(value[key])


def test_a_damaged_result_is_refused_or_can_be_shown(make, tmp_path):
    rng = random.Random(0)
    kinds = (make.terms, make.fit, make.scan, make.grow, make.marked, make.compared)
    sources = [encode(result) for result in kinds]
    refused = 0
    for _ in range(200):
        content = json.loads(rng.choice(sources))
        holder, key = rng.choice(list(places(content)))
        holder[key] = rng.choice([None, [], {}, -1, 0, 7, "x", math.nan, [[]], "nan"])
        (tmp_path / "result.json").write_text(json.dumps(content))
        try:
            result = load(tmp_path)
        except InputError:
            refused += 1
        else:
            assert result.verdict in " ".join(result.summary().split())
            assert result._repr_html_()
    assert 50 < refused < 200


def test_every_key_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "results.md").read_text("utf-8")
    kinds = [kind for kind in vars(records).values() if dataclasses.is_dataclass(kind)]
    keys = {field.name for kind in kinds for field in dataclasses.fields(kind)}
    assert {key for key in keys if f"`{key}`" not in page} == set()
