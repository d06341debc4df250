"""Instance files: what is refused and how, encodings, and limits."""

import gzip
import json
from random import Random

import pytest
from brute import SPACES, random_case
from hypothesis import given, settings
from hypothesis import strategies as st

import gsgraph
from gsgraph import InputError
from gsgraph.core import limits
from gsgraph.core.files import Loaded

GENES = {"problem": "sorting", "permutation": ["é", "b"], "target": ["b", "é"]}


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "case.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gsgraph.load(path, **options)

    return load


@pytest.mark.filterwarnings("ignore:line 1 is not UTF-8")
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_gzip(load, encoding, pack):
    content = pack(json.dumps(GENES, ensure_ascii=False).encode(encoding))
    assert load(content) == gsgraph.load(GENES)


def test_another_code_page_is_named_by_the_user(load):
    text = '{"problem": "hypercube", "n": 1, "name": "Ген"}'
    assert load(text.encode("cp1251"), encoding="cp1251").name == "Ген"


def test_an_empty_name_is_no_name(load):
    assert load('{"problem": "hypercube", "n": 1, "name": ""}').name is None


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ('"n": 3,\n"forbiden": []', "line 2: unknown key 'forbiden' (did you mean 'forbidden'?)"),
        ('"n": 3, "forbidden": [[1]], "forbidden": []', "'forbidden' is given twice"),
        ('"n": 3, "forbidden": [\n[1],\n[2, 7]]', "line 3: forbidden state 2, [2, 7]: element 7"),
        ('"n": 3, "forbidden": [1, 2]', "a state must be a list, not 1"),
        ('"n": 3, "forbidden": null', "forbidden must be a list"),
        ('"n": 3,\n\n"source": [true]', "line 3: source: True is neither"),
        ('"n": 2, "labels": ["a", "a"]', "'a' is the label of two elements"),
        ('"n": 2, "labels": ["a"]', "1 labels for 2 elements"),
        ('"n": 2, "name": "\\ud800"', "not valid Unicode"),
        ('"n": true', "True"),
        ('"n": -1', "not -1"),
        ('"source": []', "'n' is missing"),
        ('"n": 3,', "line 1, column"),
        ('"n": 1000000000000', "above the limit of 20,000"),
        ('"n": ' + "9" * 5000, "too many digits"),
        ('"n": 3, "forbidden": ' + "[" * 40 + "]" * 40, "nested deeper"),
        ('"n": 3, "forbidden": ' + "[" * 200_000, "nested deeper"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_file_line_and_value(load, rest, message):
    with pytest.raises(InputError, match=r"case\.json: ") as error:
        load(f'{{"problem": "hypercube", {rest}}}')
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "empty"), (b"\x1f\x8b\x08broken", "gzip"), (bytes(range(128)), "not a text file")],
)
def test_files_that_hold_no_json(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_size_limits(load, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1 << 20)
    monkeypatch.setattr(limits, "MAX_FORBIDDEN", 5)
    for content, message in [
        (b" " * (2 << 20), "the file is larger than the limit of 1 MiB"),
        (gzip.compress(b" " * (20 << 20)), "once decompressed"),
        (json.dumps({"problem": "hypercube", "n": 1, "forbidden": [[1]] * 6}), "limit of 5"),
        (json.dumps({"forbidden": [[1]] * 60}), "more states than the limit"),
    ]:
        with pytest.raises(InputError, match=message):
            load(content)


def test_the_limits_lie_above_real_use():
    limits.check_size(5000, 1_000_000)
    with pytest.raises(InputError):
        limits.check_size(limits.MAX_N, limits.MAX_FORBIDDEN)


@pytest.mark.slow
@pytest.mark.parametrize("kind", SPACES)
def test_instances_round_trip(kind):
    rng = Random(1)
    for _ in range(50):
        written = gsgraph.load(random_case(kind, rng)).to_dict()
        assert gsgraph.load(Loaded("any", json.dumps(written).encode())).to_dict() == written


values = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 4) | st.floats() | st.text("ab-", max_size=2),
    lambda inner: st.lists(inner, max_size=4),
)
keys = st.sampled_from(
    ["n", "source", "target", "forbidden", "labels", "name", "permutation", "operations"]
)
starts = st.sampled_from([{"problem": "hypercube", "n": 3}, GENES, {}])
documents = st.builds(dict.__or__, starts, st.dictionaries(keys, values, max_size=2))


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=500, database=None)
@given(st.text() | documents.map(json.dumps))
def test_any_text_is_an_instance_or_an_input_error(text):
    try:
        instance = gsgraph.load(Loaded("any", text.encode()))
    except InputError:
        return
    assert gsgraph.load(instance.to_dict()).forbidden == instance.forbidden
