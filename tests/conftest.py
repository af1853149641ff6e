import math
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: each core has its own process of tests

import pytest
from browsing import CHROMIUM, chromium
from hypothesis import HealthCheck, Phase, settings
from typer.testing import CliRunner

from gearcad.cli.commands import app
from gearcad.processes import set_up_process

set_up_process()

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=10,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def patient_advice(monkeypatch):
    """What a refusal offers must not depend on the speed of the machine that runs the tests."""
    monkeypatch.setattr("gearcad.keys.advice.REFUSAL_SECONDS", math.inf)
    monkeypatch.setattr("gearcad.keys.advice.MESHING_SECONDS", -1)  # test_advice.py measures the teeth


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The command line, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium was found, so the pages are not tested")
    with chromium() as launched:
        yield launched
