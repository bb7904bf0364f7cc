import pickle

import numpy as np
import pytest
from click.testing import CliRunner

import pwgc_core
from pwgc_core import InputError, infer, read_table, simulate
from pwgc_core.cli import main
from pwgc_core.runtime.cache import cached_property
from pwgc_core.samples import SAMPLES


def allocate_too_much(*_, **__):
    return np.empty(2**60, np.uint8)


@pytest.mark.parametrize("step", ["pwgc_core.tables.reader.find_table", "pwgc_core.runtime.parallel._blas"])
def test_running_out_of_memory_is_a_sentence(monkeypatch, step):
    monkeypatch.setattr(step, allocate_too_much)
    with pytest.raises(InputError, match="ran out of memory") as raised:
        infer(read_table(SAMPLES[0].path), "pwgc").ranking  # noqa: B018
    assert isinstance(raised.value, MemoryError)
    ran = CliRunner().invoke(main, ["infer", str(SAMPLES[0].path)])
    assert (ran.exit_code, ran.stderr.splitlines()[-1]) == (1, f"Error: {raised.value}")


def test_so_it_is_in_what_a_result_computes_later():
    class Lazy:
        ranking = cached_property(allocate_too_much)

    with pytest.raises(InputError, match="ran out of memory"):
        Lazy().ranking  # noqa: B018


def test_public_functions_can_still_be_sent_to_other_processes():
    assert pickle.loads(pickle.dumps(simulate)) is pwgc_core.simulate
