import json
import signal

import pytest
from hypothesis import HealthCheck, settings
from option_fuzzer import PYTHON_SYNTAX

from verified_frolov.cli.main import run
from verified_frolov.engines.direct import DirectEngine
from verified_frolov.engines.join import bound
from verified_frolov.enumeration.certificates import checking

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, and the tests' children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):  # and nohup does the same for a lost terminal
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture
def too_long(monkeypatch):
    """Every count is too long to be repeated unasked."""
    monkeypatch.setattr(checking, "_QUICK_SECONDS", -1)


@pytest.fixture(params=["proved band", "huge band"])
def any_band(request, monkeypatch):
    """Run a test twice: as shipped, and with a band that sends many points to the judge."""
    if request.param == "huge band":
        proved = bound.band
        monkeypatch.setattr(bound, "band", lambda x, y: proved(x, y) + 2e-3)


@pytest.fixture(autouse=True)
def large_engines(request, monkeypatch):
    """Keep the direct engine from taking the small boxes on which the other engines are tested."""
    is_of_engines = request.path.parent.name in ("engines", "enumeration")
    if is_of_engines and request.path.name not in ("test_direct.py", "test_choosing.py"):
        monkeypatch.setattr(DirectEngine, "attempt", lambda *_: None)


class Outcome:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def frolov(capfd):
    """The command line, in this process. A first argument that is text is split at spaces."""

    def call(line, *more):
        status = run([*line.split(), *map(str, more)])
        outcome = Outcome(status, *capfd.readouterr())
        assert not PYTHON_SYNTAX.search(outcome.err), outcome.err
        return outcome

    return call
