import hashlib
from datetime import date

from fixedmix.records import ClientContent, Document, NewAdvice

PASSWORD = "correct horse"
SCENARIOS, OTHER_SCENARIOS = b"\x00\xff returns" * 50, b"other returns"


def sha256(content):
    return hashlib.sha256(content).hexdigest()


FILES = {sha256(content): content for content in (SCENARIOS, OTHER_SCENARIOS)}


def content(name="Okafor", age=61, scenarios=SCENARIOS, **parts):
    inputs = Document({"name": name, "age": age, "scenarios": sha256(scenarios)}, [sha256(scenarios)])
    return ClientContent(name, "History", inputs, {key: Document(part) for key, part in parts.items()})


def advice(day=date(2026, 3, 2), report=b"<p>\xff\x00Hold 60% stocks</p>\r\n", **more):
    frozen = Document({"mix": {"stocks": 0.6}, "limit": float("inf")}, [sha256(SCENARIOS)])
    return NewAdvice(day, "Hold 60% stocks", "It funds the goal.", "moderate", frozen, report, **more)
