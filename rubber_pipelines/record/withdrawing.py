"""Takes a file, or one month of it, out of the figures. The archive keeps it."""

from datetime import date
from pathlib import Path

from plant_feeds.archive.inputs import Inputs, Version
from plant_feeds.archive.ledger import Ledger
from schemas.months import spelled
from schemas.problems import UserError, quoted, some, suggestion
from schemas.storage.store import Store

_MONTHS = """
    SELECT DISTINCT month
    FROM (SELECT version_id, month FROM _claims UNION ALL SELECT version_id, month FROM _file_findings)
    JOIN input_files USING (version_id)
    WHERE source_file = $path AND month IS NOT NULL
    ORDER BY month
"""


def _find_version(inputs: Inputs, folder: Path, name: str) -> Version:
    latest = {version.path: version for version in inputs.feeds}
    on_disk = Path(name).resolve()
    typed = name.replace("\\", "/").removeprefix("./")
    inside = [on_disk.relative_to(folder).as_posix()] if on_disk.is_relative_to(folder) else []
    for path in (typed, f"feeds/{typed}", *inside):
        if path in latest:
            return latest[path]
    raise UserError(
        f"No run has read a feed called {quoted(name)}.{suggestion(f'feeds/{typed}', latest)} "
        "A file that has not been read can simply be removed."
    )


def withdraw(
    store: Store, ledger: Ledger, folder: Path, name: str, month: date | None, reason: str, by: str, undo: bool
) -> str:
    """Append the entry, and return a sentence that says what was done."""
    if not reason.strip():
        raise UserError("Give a reason. It goes into the record.")
    inputs = Inputs(ledger.entries)
    version, month_text = _find_version(inputs, folder, name), spelled(month)
    what = f"{month_text} of {version.path}" if month else version.path
    held = [each for (each,) in store.tuples(_MONTHS, path=version.path)]
    if month and month not in held:
        raise UserError(
            f"{version.path} has no rows for {month_text}. It has {some(f'{each:%Y-%m}' for each in held) or 'none'}."
        )
    if undo and not inputs.withdrawals_of(version.path, month_text):
        raise UserError(f"There is no withdrawal of {what} to undo. The table withdrawals lists those made.")
    details = {"path": version.path, "version_id": version.id, "sha256": version.sha256, "month": month_text}
    ledger.append("reinstatement" if undo else "withdrawal", {**details, "reason": reason.strip(), "by": by})
    copies = sorted({each.path for each in inputs.feeds if each.sha256 == version.sha256} - {version.path})
    return f"{'Reinstated' if undo else 'Withdrew'} {what}" + (
        f", and the same bytes in {some(copies)}." if copies else "."
    )
