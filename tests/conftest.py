import contextlib
import signal

import matplotlib
import pytest
from hypothesis import settings

with contextlib.suppress(ImportError):
    import tellurium  # noqa: F401  It changes how libsbml's objects are wrapped, as for most users.
matplotlib.use("agg")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores Ctrl-C
pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture
def te():
    return pytest.importorskip("tellurium", reason="tellurium cannot be installed here")
