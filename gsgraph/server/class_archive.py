"""An archive of Neo4j's parsed classes, from which Java starts much sooner.

The first start of a home lists the classes that it loads. The second makes the archive from that
list, in a process that nobody waits for. Later starts use it. A start never depends on it.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

_SECONDS_TO_WAIT = 30  # at most, for the machine to fall idle
_LONGEST_LINE = 4000  # Java refuses a list that has a longer one


class ClassArchive:
    """The archive for one Java and one installed Neo4j, which all homes share."""

    def __init__(self, java: str, installed: Path, home: Path) -> None:
        self._java, self._installed = java, installed
        executable = Path(shutil.which(java) or java)
        changed = executable.stat().st_mtime_ns if executable.exists() else None
        identity = ascii([java, changed, os.environ.get("JAVA_TOOL_OPTIONS")])
        digest = hashlib.sha256(identity.encode()).hexdigest()[:8]
        self.path = installed / f"classes-{digest}.jsa"
        self._class_list = home / f"classes-{installed.name}-{digest}.txt"
        self._has_list = self._class_list.exists()

    @property
    def _is_wanted(self) -> bool:
        return not (self.path.exists() or self.path.with_suffix(".failed").exists())

    def java_options(self) -> list[str]:
        """Return the options for the next start: to use the archive, or to list the classes."""
        if self.path.exists():
            return [f"-XX:SharedArchiveFile={self.path}", "-Xshare:auto"]
        if self._is_wanted and not self._has_list:
            return [f"-XX:DumpLoadedClassList={self._class_list}"]
        return []

    def prepare_in_background(self, detached: dict[str, Any]) -> None:
        """Start making the archive, if an earlier start has listed the classes."""
        if self._is_wanted and self._has_list:
            jars = self._installed / "lib" / "*"
            places = map(str, [self._java, jars, self._class_list, self.path])
            silent: Any = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
            subprocess.Popen([sys.executable, "-P", __file__, *places], **silent, **detached)

    def discard(self) -> bool:
        """Remove the archive after a start has failed, and return whether there was one."""
        existed = self.path.exists()
        self.path.unlink(missing_ok=True)
        return existed


def _make_archive(java: str, jars: str, class_list: Path, archive: Path) -> None:
    """Make the archive at a low priority, once the machine is idle. It appears whole or never."""
    import psutil

    psutil.Process().nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
    for _ in range(_SECONDS_TO_WAIT // 2):  # the command that started the server comes first
        if psutil.cpu_percent(interval=2) < 30:
            break
    draft, usable_list = archive.with_suffix(".part"), archive.with_suffix(".txt")
    with suppress(Timeout), FileLock(archive.with_suffix(".lock"), timeout=0):
        lines = class_list.read_bytes().splitlines(keepends=True)
        whole = (line for line in lines if len(line) <= _LONGEST_LINE and line.endswith(b"\n"))
        usable_list.write_bytes(b"".join(whole))
        files = [f"-XX:SharedClassListFile={usable_list}", f"-XX:SharedArchiveFile={draft}"]
        done = subprocess.run([java, "-Xshare:dump", *files, "-cp", jars], capture_output=True)
        if done.returncode == 0:
            draft.replace(archive)
        elif done.returncode > 0:  # after a kill, the next start tries again
            archive.with_suffix(".failed").write_bytes(done.stdout[-10_000:] + done.stderr)
        draft.unlink(missing_ok=True)
        usable_list.unlink()


if __name__ == "__main__":
    _make_archive(sys.argv[1], sys.argv[2], Path(sys.argv[3]), Path(sys.argv[4]))
