"""The rules by which tracing programmes call something an outbreak. Each gives the cases of its alerts."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from networkx.utils import UnionFind

CASES = 5
FORTNIGHT = datetime.timedelta(14)

Records = Iterable[dict[str, Any]]


def linked_cases(records: Records) -> Iterator[set[str]]:
    """Five cases joined by links outside the household. A group alerts once."""
    groups, cases = UnionFind(), set()
    named: dict[str, set[str]] = defaultdict(set)
    members: dict[str, set[str]] = {}

    def join(a: str, b: str) -> Iterator[set[str]]:
        if groups[a] != groups[b]:
            parts = [members.pop(groups[end], {end}) for end in (a, b)]
            groups.union(a, b)
            members[groups[a]] = parts[0] | parts[1]
            if max(map(len, parts)) < CASES <= len(members[groups[a]]):
                yield members[groups[a]]

    for record in records:
        if record.get("type") == "case":
            cases.add(record["id"])
            for namer in sorted(named[record["id"]]):
                yield from join(namer, record["id"])
        elif record.get("context", "household") != "household":
            named[record["target"]].add(record["source"])
            if record["target"] in cases:
                yield from join(record["source"], record["target"])


def cases_at_a_setting(records: Records) -> Iterator[set[str]]:
    """Five cases at one setting within 14 days. It alerts again only after 14 days without a case."""
    visits: dict[str, dict[str, datetime.date]] = defaultdict(dict)
    alerting = set()
    for record in records:
        if record.get("type") != "exposure":
            continue
        setting, today = record["setting"], datetime.date.fromisoformat(record["time"][:10])
        recent = {case: day for case, day in visits[setting].items() if today - day <= FORTNIGHT}
        if not recent:
            alerting.discard(setting)
        visits[setting] = recent | {record["case"]: today}
        if len(visits[setting]) >= CASES and setting not in alerting:
            alerting.add(setting)
            yield set(visits[setting])
