"""The Dagster instance that the product keeps in a company's folder."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

from platformdirs import user_state_path

from rubber_pipelines.company import Company
from schemas.storage.files import write_file

PAGES_VARIABLE = "RUBBER_PIPELINES_PAGES_URL"
_MOUNTS = Path("/proc/self/mounts")
_SHARES = ("nfs", "cifs", "smb", "9p", "afs", "ceph", "lustre", "davfs", "glusterfs", "sshfs", "vboxsf")
_SPECIAL = re.compile(r"[][?*%#]")
"""Dagster puts its home's path, unescaped, into a pattern of file names and into SQLite's URL."""
_SETTINGS = """\
# Written once; your changes stay.
telemetry:
  enabled: false
nux:
  enabled: false
freshness:
  enabled: true
concurrency:
  runs:
    max_concurrent_runs: 1
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
retention:
  sensor:
    purge_after_days:
      skipped: 7
"""


def _is_on_a_share(folder: Path) -> bool:
    if folder.drive.startswith("\\\\"):  # on Windows, resolving a mapped drive gives this form too
        return True
    kinds = {}
    with suppress(OSError):
        for line in _MOUNTS.read_text(errors="surrogateescape").splitlines():
            _, place, kind, *_ = line.split(" ")
            kinds[Path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), place))] = kind
    nearest = next((kinds[each] for each in (folder, *folder.parents) if each in kinds), "")
    return nearest.removeprefix("fuse.").startswith(_SHARES)


def pages_address_file(company: Company) -> Path:
    return company.folder / ".dagster" / "pages-address.txt"


def dagster_home(company: Company) -> Path:
    """FOLDER/.dagster, which always holds the settings, unless Dagster cannot work there.

    Under an awkward name it is reached through a link. On a network share, where SQLite's write-ahead log does not
    work, the history is kept on this machine.
    """
    home = company.folder / ".dagster"
    if not (home / "dagster.yaml").exists():
        write_file(home / "dagster.yaml", _SETTINGS.encode())
    is_shared = _is_on_a_share(home.resolve())
    if not is_shared and not _SPECIAL.search(str(home)):
        return home
    name = hashlib.sha256(bytes(home)).hexdigest()[:16]
    state = user_state_path("rubber-pipelines", appauthor=False, ensure_exists=True)
    if not is_shared:
        with suppress(OSError):  # it is there already, or this user may make no links, as on Windows
            (state / f"{name}-link").symlink_to(home, target_is_directory=True)
        if (state / f"{name}-link").exists():
            return state / f"{name}-link"
    write_file(state / name / "dagster.yaml", (home / "dagster.yaml").read_bytes())
    return state / name
