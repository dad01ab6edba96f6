"""Whatever is done to a source, it gives a building that loads, or an error that says why not."""

import random

import pytest
from support.deliveries import Imported, imdf
from support.mutations import DELIVERIES, delivered, spoilt_delivery

import cosim


def outcome(folder, name, content):
    for other, text in imdf().items():
        (folder / other).write_text(text)
    (folder / name).write_bytes(content)
    try:
        found = Imported(folder if name in imdf() else folder / name)
    except cosim.InputError as error:
        assert error.mend and error.place, error
        return "refused"
    assert found.rooms
    return "result"


@pytest.mark.parametrize("name", DELIVERIES)
@pytest.mark.parametrize("count", [8, pytest.param(250, marks=pytest.mark.slow)])
@pytest.mark.timeout(900)
def test_a_spoilt_source(tmp_path, name, count):
    if module := {"ifc": "ifcopenshell", "dwg": "ezdwg"}.get(name[-3:]):
        pytest.importorskip(module)
        count //= 4  # each starts a process
    assert outcome(tmp_path, name, delivered(name)) == "result"
    for seed in range(count):
        outcome(tmp_path, name, spoilt_delivery(name, random.Random(seed)))
