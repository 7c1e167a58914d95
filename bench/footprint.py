"""The embedded daemon's memory and answers, on a programme's feed with UUIDs for people and meetings."""

import json
import re
import subprocess
import time
from collections.abc import Iterator
from hashlib import md5
from itertools import islice
from pathlib import Path
from statistics import median
from urllib.request import ProxyHandler, build_opener

from daemon import PORT, Daemon, wait_until
from harness import Bench, print_table, timed

PEOPLE_PER_CASE = 3.7
LINES_PER_REQUEST = 20_000
READS = 15


def uuid(text: str) -> str:
    digits = md5(text.encode()).hexdigest()
    return f"{digits[:8]}-{digits[8:12]}-{digits[12:16]}-{digits[16:20]}-{digits[20:]}"


def feed(bench: Bench) -> Iterator[str]:
    with bench.simulate("programme", round(bench.cases / PEOPLE_PER_CASE), days=80).records.open() as lines:
        for number, line in enumerate(lines):
            named = re.sub(r'"P\d{7,}"', lambda found: f'"{uuid(found[0])}"', line)
            is_meeting = not line.startswith('{"type":"case"')
            yield f'{named[:-2]},"id":"{uuid(str(number))}"}}\n' if is_meeting else named


def post(daemon: Daemon, body: str) -> None:
    with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{daemon.port}/v1/records", body.encode()):
        pass


def rows(bench: Bench, daemon: Daemon, process: int) -> Iterator[tuple[str, object]]:
    lines, seconds, last = feed(bench), 0.0, ""
    while request := list(islice(lines, LINES_PER_REQUEST)):
        seconds += timed(lambda: post(daemon, "".join(request)))[1]
        last = request[-1]
    yield "Taking the feed, s", seconds
    cluster = json.loads(daemon.get("/v1/alerts"))["alerts"][0]["cluster"]

    def after_a_commit(route: str, number: int) -> float:
        link = {"source": uuid(route), "target": uuid(f"{route}{number}"), "time": json.loads(last)["time"]}
        post(daemon, json.dumps(link))
        return timed(lambda: daemon.get(route))[1] * 1000

    for route in ("/v1/alerts", "/v1/clusters", f"/v1/clusters/{cluster}", "/v1/tracing", "/metrics"):
        yield f"{route}, median ms", median(after_a_commit(route, number) for number in range(READS))
    status = Path(f"/proc/{process}/status").read_text()
    yield "Peak memory, MiB", int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) // 1024
    time.sleep(25)
    yield "Memory at rest, MiB", round(daemon.metric("process_resident_memory_bytes") / 2**20)
    yield "The sum of memory_bytes, MiB", round(daemon.metric("memory_bytes") / 2**20)
    yield "People in clusters", f"{json.loads(daemon.get('/v1/summary'))['people']:,}"


def footprint(bench: Bench) -> None:
    """the embedded daemon's memory and answers, with UUIDs (--cases gives the people)"""
    daemon = Daemon(PORT + 20)
    settings = [
        "--set",
        f"store.dir={bench.scratch / 'store'}",
        "--set",
        f"http.listen=127.0.0.1:{daemon.port}",
    ]
    with subprocess.Popen([bench.binary, "run", *settings], stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: daemon.get("/readyz"))
            print_table("The embedded daemon", ("", ""), rows(bench, daemon, process.pid))
        finally:
            process.terminate()
