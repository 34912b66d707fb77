"""A sweep of 10,000 points against one point, as whole HTTP requests: python benchmarks/studies.py"""

import itertools
import sys
from collections.abc import Callable
from typing import Any

from harness import new_project, report, start_site, timed

LIMIT = 50
POINT = {
    "architecture": "2oo3",
    "lambda_d": 2.5e-6,
    "dc": 0.9,
    "beta": 0.02,
    "beta_d": 0.01,
    "proof_test_interval": 8760,
    "mttr": 8,
}
SWEEPS = {
    "100 × 100": {
        "dc": {"from": 0, "to": 0.99, "points": 100},
        "proof_test_interval": {"from": 730, "to": 8760, "points": 100},
    },
    "10,000 × 1": {"proof_test_interval": {"from": 730, "to": 8760, "points": 10_000}},
}


def main() -> int:
    start_site()
    project, _user, client = new_project("Sweeps")
    api, serial = f"/api/v1/projects/{project.slug}/reliability-studies/", itertools.count(1)

    def post(url: str, inputs: dict[str, Any], **more: str) -> Any:
        # No two requests are alike, so nothing can be answered from an earlier one.
        body = {"type": "iec61508", "inputs": inputs | {"mttr": 8 + next(serial) / 1000}, **more}
        response = client.post(url, body, content_type="application/json")
        assert response.status_code in (200, 201), response.content
        return response

    def requests(inputs: dict[str, Any]) -> dict[str, Callable[[], object]]:
        stored = post(api, inputs, name="Study").json()["id"]
        reads = {
            "read the result": f"{api}{stored}/result/",
            "show the page": f"/p/{project.slug}/reliability-studies/{stored}/",
        }
        for url in reads.values():
            assert client.get(url).status_code == 200
        return {
            "calculate and send": lambda: post(api + "calculate/", inputs),
            "store": lambda: post(api, inputs, name="Study"),
            **{name: lambda url=url: client.get(url) for name, url in reads.items()},
        }

    point, holds = requests(POINT), []
    for shape, sweep in SWEEPS.items():
        for name, request in requests(POINT | {"sweep": sweep}).items():
            holds.append(report(f"{shape}, {name}", *timed(point[name], request, runs=9), LIMIT))
    return 0 if all(holds) else 1


if __name__ == "__main__":
    sys.exit(main())
