"""Run Schemathesis against a throw-away `serve --demo` on loopback. Exits 1 if any answer is a server error.

    python -m venv ../fuzz && ../fuzz/bin/pip install schemathesis
    python tools/fuzz_api.py --schemathesis ../fuzz/bin/schemathesis

Every address gets a real slug and id, and most ids and versions in bodies are real too: see `fuzz_hooks.py`.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MANAGE = [sys.executable, str(ROOT / "manage.py")]
# The examples lack some kinds of record, so the project to be fuzzed is that of the access tests.
BUILD = "from tests.access.fuzzing import prepare; prepare({!r})"


@contextmanager
def serving(environment: dict[str, str], port: int, log: Path) -> Iterator[str]:
    command = [*MANAGE, "serve", "--demo", "--no-worker", "--port", str(port)]
    with (
        log.open("a", encoding="utf-8") as errors,
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8") as server,
    ):
        try:
            assert server.stdout
            address = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())
            if address is None:
                sys.exit(f"The server did not start. See {log}.")
            yield address[0]
        finally:
            server.terminate()


def fuzz(role: str, options: argparse.Namespace, folder: Path) -> list[dict[str, str]]:
    """Each role has an installation of its own. Returns a line for each request."""
    records, requests = folder / "records.json", options.logs / f"{role}-requests.jsonl"
    requests.write_text("", encoding="utf-8")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("HAZARDLOG", "DATABASE"))}
    environment |= {"HAZARDLOG_DATA": str(folder), "HAZARDLOG_REQUESTS_PER_MINUTE": "1000000", "NO_PROXY": "*"}
    demo = subprocess.run([*MANAGE, "demo", "--json"], env=environment, check=True, stdout=subprocess.PIPE)
    token = next(user["token"] for user in json.loads(demo.stdout)["users"] if user["role"] == role)
    subprocess.run([*MANAGE, "shell", "-v0", "-c", BUILD.format(str(records))], env=environment, check=True, cwd=ROOT)
    hooks = {"SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("fuzz_hooks.py"))}
    hooks |= {"FUZZ_RECORDS": str(records), "FUZZ_REQUESTS": str(requests)}
    with (
        serving(environment, options.port, options.logs / f"{role}-server.log") as address,
        (options.logs / f"{role}-schemathesis.log").open("w", encoding="utf-8") as log,
    ):
        command = [options.schemathesis, "run", f"{address}/api/v1/schema/?format=json", "--url", address]
        command += ["--header", f"Authorization: Token {token}", "--checks", "not_a_server_error", "--mode", "all"]
        command += ["--phases", options.phases, "--max-examples", str(options.examples), "--seed", str(options.seed)]
        command += ["--continue-on-failure", "--no-shrink", "--suppress-health-check", "all", "--max-redirects", "0"]
        command += ["--generation-with-security-parameters", "false"]
        command += ["--generation-database", "none", "--request-timeout", "120"]
        # Retiring comes last, or most other requests would only be told that the record is retired.
        for methods in ("(GET|POST|PUT|PATCH)", "DELETE"):
            run = [*command, "--include-name-regex", f"^{methods} .*({options.paths})"]
            try:
                subprocess.run(run, env=environment | hooks, cwd=folder, stdout=log, timeout=options.minutes * 60)
            except subprocess.TimeoutExpired:
                print(f"{role}: stopped after {options.minutes} minutes")
    return [json.loads(line) for line in requests.read_text(encoding="utf-8").splitlines()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--schemathesis", default="schemathesis", type=_program, help="the program")
    parser.add_argument("--roles", nargs="+", default=["manager", "assessor"])
    parser.add_argument("--examples", type=int, default=20, help="for each operation")
    parser.add_argument("--phases", default="fuzzing", help="coverage,fuzzing adds boundary values, and takes longer")
    parser.add_argument("--paths", default=".", help="a regular expression")
    parser.add_argument("--minutes", type=float, default=20, help="the limit for one run of Schemathesis")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--port", type=int, default=0)
    parser.add_argument("--logs", type=Path, help="by default, a new temporary folder")
    options = parser.parse_args()
    options.logs = (options.logs or Path(tempfile.mkdtemp(prefix="hazardlog-fuzz-"))).resolve()
    options.logs.mkdir(parents=True, exist_ok=True)
    failed = False
    for role in options.roles:
        with tempfile.TemporaryDirectory() as folder:
            sent = fuzz(role, options, Path(folder))
        statuses = Counter(line["status"] for line in sent)
        operations, accepted = ({one["operation"] for one in sent if one["status"] < top} for top in ("600", "300"))
        print(f"{role}: {len(sent)} requests to {len(operations)} operations, of which {len(accepted)} accepted some")
        print("  " + ", ".join(f"{status}: {count}" for status, count in sorted(statuses.items())))
        errors = sorted({line["operation"] for line in sent if line["status"] >= "500"})
        print(*(f"  server error: {operation}\n" for operation in errors), sep="", end="", flush=True)
        failed = failed or bool(errors) or not accepted
    print(f"The logs are in {options.logs}")
    return int(failed)


def _program(name: str) -> str:
    return str(Path(name).absolute()) if Path(name).exists() else name


if __name__ == "__main__":
    sys.exit(main())
