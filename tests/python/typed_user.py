"""A user's script, for mypy. Each `ignore` is a mistake that it must find: --strict refuses a needless one."""

import io
from pathlib import Path

import gramend


def clean(reply: str) -> dict[str, int]:
    try:
        value: dict[str, int] = gramend.loads(reply, safe=True)
    except gramend.UnsafeRepairError as error:
        print(error.lineno + 1, error.report.results[0].caveat)
        raise
    return value


text: str = gramend.repair_json("[1,", indent=2)
gramend.load(io.BytesIO(b"[1,"))
report: gramend.Report = gramend.fix(b"print(1", lang="python", top=1)
offsets: list[int] = [edit.start for error in report.diagnostics for fix in error.fixes for edit in fix.edits]
sums = gramend.Grammar(Path("sums.tidy"), start="E")
distance: int = sums.repair("( x", radius=1, engine="forest").results[0].distance
label: str = sums.parse("x", count=True).results[0].root.label
is_valid: bool = bool(gramend.check("x", sums))

number: int = gramend.repair_json("[1,")  # type: ignore[assignment]
gramend.fix(42)  # type: ignore[arg-type]
sums.complete("_", engine="magic")  # type: ignore[arg-type]
print(sums.parse("x").results[0].distance)  # type: ignore[attr-defined]
