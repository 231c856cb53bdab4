import os

import matplotlib
import pytest

import bridgelab as bl

matplotlib.use("Agg")


@pytest.fixture
def pollution():
    return bl.load_pollution()


@pytest.fixture
def small():
    """Forty rows; of five predictors, the first two matter."""
    return bl.simulate(bl.Setting(40, [3, -2, 0, 0, 0], 0.3), seed=1)[:2]


@pytest.fixture
def page():
    import browser

    if not browser.BROWSER:
        (pytest.fail if os.environ.get("BRIDGELAB_REQUIRE_BROWSER") else pytest.skip)(
            browser.MISSING
        )
    with browser.chromium() as chromium:
        yield browser.new_page(chromium)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
