import re
from types import SimpleNamespace

import pytest

from fta.trees.views.charts import histogram


@pytest.mark.parametrize(("low", "middle", "high"), [(1.00e-6, 1.03e-6, 1.06e-6), (1e-9, 1e-7, 1e-5)])
def test_the_samples_fill_their_chart_however_narrow_their_spread(low, middle, high):
    found = SimpleNamespace(histogram=[(low, middle, 30), (middle, high, 10)], target=None, measure="mean_rate")
    chart = str(histogram(found))
    line = re.search(r'<path[^>]* d="(M[^"]*L[^"]*)"', chart)[1]
    across = [float(x) for x in re.findall(r"[ML]([\d.]+)", line)]
    width = float(re.search(r'viewBox="0 0 ([\d.]+)', chart)[1])
    assert max(across) - min(across) > width / 2
