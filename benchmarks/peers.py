"""gramend beside its peers, on the same inputs in the same run. peers.sh installs them and calls this.

usage: peers.py CORPUS [json|json_speed|lines|library|earley|cpct]...
"""

import ast
import difflib
import json
import random
import re
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from pathlib import Path

import json_repair
import lark
from harness import GRAMEND, ROOT, Record, batch, least_ms, library_files, output, records

CORPUS = Path(sys.argv[1])
PEERS = ROOT / "target/peers"
JSONREPAIR = f"""
const {{ jsonrepair }} = require({json.dumps(str(PEERS / "node_modules/jsonrepair"))});
for (const text of JSON.parse(require("fs").readFileSync(0, "utf8"))) {{
  let repaired = "", ms = Infinity;
  for (let run = 0; run < 3; run++) {{
    const began = performance.now();
    try {{ repaired = jsonrepair(text); }} catch {{}}
    ms = Math.min(ms, performance.now() - began);
  }}
  console.log(JSON.stringify({{ text: repaired, ms }}));
}}"""
JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*|\w+|\S')


def pairs(name: str) -> list[Record]:
    return records((CORPUS / name).read_text(encoding="utf-8"))


def same_value(text: str, meant: str) -> bool:
    try:
        return bool(json.loads(text) == json.loads(meant))
    except ValueError:
        return False


def gramend_json(texts: Sequence[str]) -> list[Record]:
    """The first suggestion, and the least time of three, as for the peers."""
    reports = batch(["fix", "--lang", "json", "--top", "1"], [text for text in texts for _ in range(3)])
    runs = [reports[at : at + 3] for at in range(0, len(reports), 3)]
    return [
        {"text": "".join(r["text"] for r in run[0]["results"]), "ms": min(r["elapsed_ms"] for r in run)} for run in runs
    ]


def json_repairs(texts: Sequence[str]) -> dict[str, list[Record]]:
    return {
        "gramend": gramend_json(texts),
        "json_repair": [
            {"text": json_repair.repair_json(t), "ms": least_ms(json_repair.repair_json, t)} for t in texts
        ],
        "jsonrepair": records(output(["node", "-e", JSONREPAIR], json.dumps(texts))),
    }


def json_precision() -> None:
    cases = pairs("json-errors/dev.jsonl")
    for name, answers in json_repairs([case["broken"] for case in cases]).items():
        right = sum(same_value(answer["text"], case["fixed"]) for answer, case in zip(answers, cases, strict=True))
        print(f"{name}: {right} of {len(cases)} right, median {statistics.median(a['ms'] for a in answers):.3f} ms")


def json_speed() -> None:
    for size in (1_000, 10_000, 100_000, 1_000_000):
        rows = [
            {"id": n, "name": f"item {n}", "tags": ["red", "new"], "price": n / 4, "sold": True}
            for n in range(size // 80)
        ]
        valid = json.dumps(rows)
        half = len(valid) // 2
        faults = {
            "cut off": valid[:-1],
            "one comma missing": valid[:half] + valid[half:].replace(', "tags"', ' "tags"', 1),
            "one ] missing": valid[:half] + valid[half:].replace('"new"]', '"new"', 1),
            "Python literal": repr(rows),
        }
        answers = json_repairs(list(faults.values()))
        for at, fault in enumerate(faults):
            cells = [
                f"{name} {a[at]['ms']:.3f} ms{'' if same_value(a[at]['text'], valid) else ' (wrong)'}"
                for name, a in answers.items()
            ]
            ratio = answers["json_repair"][at]["ms"] / answers["gramend"][at]["ms"]
            print(f"{size} bytes, {fault}: {', '.join(cells)}; {ratio:.1f} times json_repair")


def changed_lines(case: Record) -> set[int]:
    """The lines of the broken text that the person changed, or put a line next to."""
    old, new = ([line.rstrip() for line in case[side].split("\n")] for side in ("broken", "fixed"))
    steps = difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    spans = [range(i + 1, j + 1) if j > i else range(i, i + 2) for kind, i, j, _, _ in steps if kind != "equal"]
    return {line for span in spans for line in span}


def cpython_line(source: str | bytes) -> int | None:
    try:
        ast.parse(source)
    except (SyntaxError, ValueError) as error:
        return getattr(error, "lineno", None) or 0
    return None


def lines() -> None:
    cases = pairs("python-errors/dev.jsonl")
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{at:05}.py") for at in range(len(cases))]
        for file, case in zip(files, cases, strict=True):
            file.write_bytes(case["broken"].encode())

        def ours(command: str) -> list[int | None]:
            reports = records(output([GRAMEND, command, "--format", "json", "--top", "1", "--jobs", "1", folder]))
            return [next((found["line"] for found in report["diagnostics"]), None) for report in reports]

        def ruff() -> list[int | None]:
            command = [
                ROOT / ".venv/bin/ruff",
                "check",
                "--isolated",
                "--no-cache",
                "--select",
                "E9",
                "--output-format",
                "json",
                folder,
            ]
            first = {found["filename"]: found["location"]["row"] for found in reversed(json.loads(output(command)))}
            return [first.get(str(file)) for file in files]

        tools = {
            "gramend fix": lambda: ours("fix"),
            "gramend check": lambda: ours("check"),
            "CPython": lambda: [cpython_line(file.read_bytes()) for file in files],
            "ruff": ruff,
        }
        for name, tool in tools.items():
            right = statistics.mean(line in changed_lines(case) for line, case in zip(tool(), cases, strict=True))
            print(f"{name}: a changed line in {right:.3f}, {least_ms(tool) / len(cases):.3f} ms a file")


def library() -> None:
    files = library_files()
    command = [GRAMEND, "check", "--format", "json", "--jobs", "1", *files]
    began = time.perf_counter()
    theirs = [cpython_line(file.read_bytes()) is None for file in files]
    their_ms, our_ms = 1000 * (time.perf_counter() - began), least_ms(output, command)
    agreed = sum(
        valid == (report["status"] == "valid") for valid, report in zip(theirs, records(output(command)), strict=True)
    )
    print(
        f"{agreed} of {len(files)} agree; gramend {our_ms:.0f} ms, ast.parse {their_ms:.0f} ms:"
        f" {their_ms / our_ms:.1f} times"
    )


def earley() -> None:
    rules = 'start: e\ne: e "+" e | "x"\n%ignore " "\n'
    parser = lark.Lark(rules, parser="earley", lexer="basic", ambiguity="forest")
    with tempfile.NamedTemporaryFile("w", suffix=".lark") as file:
        print(rules, file=file, flush=True)
        for terms in (20, 61, 100):
            text = " + ".join("x" * terms)
            theirs, cells = least_ms(parser.parse, text), []
            for name, flags in (("one tree", []), ("and the exact count", ["--count"])):
                reports = batch(
                    ["parse", "--grammar", file.name, "--engine", "forest", "--top", "1", *flags], [text] * 3
                )
                ours = min(report["elapsed_ms"] for report in reports)
                cells.append(f"{name} {ours:.2f} ms ({theirs / ours:.0f} times)")
            print(f"{terms} terms: Lark's forest {theirs:.0f} ms; gramend's forest and {', '.join(cells)}")


def kinds(text: str) -> str:
    return " ".join("STRING" if t[0] == '"' else "NUMBER" if t[-1].isdigit() else t for t in JSON_TOKEN.findall(text))


def cpct() -> None:
    """CPCT+ has no lexical repairs, so both get faults of whole tokens only."""
    rng, cases = random.Random(1), pairs("json-errors/dev.jsonl")
    terminals = set("{ } [ ] , : STRING NUMBER true false null".split())
    real = [case for case in cases if terminals.issuperset(kinds(case["broken"]).split())]
    made = []
    for case in cases * 10:
        mark = rng.choice([token for token in JSON_TOKEN.finditer(case["fixed"]) if token[0] in "{}[],:"])
        wrong = rng.choice([" ", " ", mark[0] * 2, rng.choice("{}[],:".replace(mark[0], ""))])
        broken = case["fixed"][: mark.start()] + wrong + case["fixed"][mark.end() :]
        if not same_value(broken, broken):
            made.append({"broken": broken, "fixed": case["fixed"]})
    for name, chosen in (("people's errors", real), ("one mark changed", made)):
        rows = output([PEERS / "release/cpct"], "".join(kinds(case["broken"]) + "\n" for case in chosen)).splitlines()
        theirs: list[Record] = [
            {"kinds": row.partition(" ")[2], "ms": int(row.partition(" ")[0]) / 1000} for row in rows
        ]
        ours: list[Record] = [
            {"kinds": kinds(a["text"]), "ms": a["ms"]} for a in gramend_json([case["broken"] for case in chosen])
        ]
        for tool, answers in (("gramend", ours), ("CPCT+", theirs)):
            right = sum(answer["kinds"] == kinds(case["fixed"]) for answer, case in zip(answers, chosen, strict=True))
            print(
                f"{name}, {tool}: {right} of {len(chosen)} right,"
                f" median {statistics.median(a['ms'] for a in answers):.3f} ms"
            )


SECTIONS = {
    "json": json_precision,
    "json_speed": json_speed,
    "lines": lines,
    "library": library,
    "earley": earley,
    "cpct": cpct,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for section in sys.argv[2:] or SECTIONS:
        print(f"== {section}", flush=True)
        SECTIONS[section]()
