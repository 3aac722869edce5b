import os
import shutil
from pathlib import Path

# Before numba is imported: 8 threads must exist on any machine, and must not spin on fewer cores.
os.environ.setdefault("NUMBA_NUM_THREADS", "8")
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

import pytest
from hypothesis import HealthCheck, settings

from arcelim._graph.interpreted import stop_interpreting

# Expected answers must come from networkx itself, and not from a backend.
for name in [name for name in os.environ if name.startswith("NETWORKX_")]:
    del os.environ[name]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ARCBENCH_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("GITHUB_STEP_SUMMARY", raising=False)
        patch.delenv("PYTHONUTF8", raising=False)  # it is for the tests; commands must work without it
        yield


@pytest.fixture
def public_graphs():
    if not os.environ.get("ARCBENCH_TEST_GRAPHS"):
        pytest.skip("ARCBENCH_TEST_GRAPHS does not name a folder of public graph files")
    return Path(os.environ["ARCBENCH_TEST_GRAPHS"]).absolute()


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which(os.environ.get("CHROME_BIN", "chromium")), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not on PATH")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = ["background-networking", "component-update", "sync", "quic", "dev-shm-usage"]
    for argument in ["--headless=new", "--no-first-run", *(f"--disable-{flag}" for flag in flags)]:
        options.add_argument(argument)
    if os.name == "posix" and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SE_OFFLINE", "true")
        patch.setenv("SE_AVOID_STATS", "true")
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
            yield browser


def pytest_configure(config):
    stop_interpreting()  # so that tests on tiny graphs run the kernels, in whatever order
    config.addinivalue_line("markers", "posix: needs fork, signals, sh, links or file names that Windows lacks")


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        if os.name != "posix" and item.get_closest_marker("posix"):
            item.add_marker(pytest.mark.skip(reason="needs a POSIX system"))
