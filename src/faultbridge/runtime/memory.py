"""How much memory a worker uses, and how much the machine or its container has left.

`own_resident_megabytes` and `memory_pools` run in a signal handler, which may interrupt an import.
So they load no library, and read the kernel's files themselves.
"""

import contextlib
import resource
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

MEGABYTE = 2**20

_MACHINE_MEMORY = Path("/proc/meminfo")
_OWN_STATUS = Path("/proc/self/status")
_OWN_CONTROL_GROUPS = Path("/proc/self/cgroup")
_CONTROL_GROUP_ROOT = Path("/sys/fs/cgroup")


@dataclass(frozen=True)
class MemoryPool:
    """The megabytes of the machine or of a container. What is `free` needs no swapping."""

    total: float
    free: float

    @property
    def is_nearly_full(self) -> bool:
        """Whether so little is left that a job could use it up between two looks."""
        reserve = min(self.total / 10, 1536)
        return self.free < reserve


@dataclass(frozen=True)
class _ControlGroupFiles:
    """Where one version of Linux's control groups, which containers use, keeps its figures."""

    folder: str
    limit: str
    usage: str
    cache_keys: tuple[str, str]


_VERSION_1 = _ControlGroupFiles(
    folder="memory",
    limit="memory.limit_in_bytes",
    usage="memory.usage_in_bytes",
    cache_keys=("total_active_file", "total_inactive_file"),
)
_VERSION_2 = _ControlGroupFiles(
    folder="",
    limit="memory.max",
    usage="memory.current",
    cache_keys=("active_file", "inactive_file"),
)


def resident_megabytes(pid: int) -> float:
    """The memory that a process and its descendants hold."""
    import psutil

    total = 0
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        for member in [process, *process.children(recursive=True)]:
            total += member.memory_info().rss
    return total / MEGABYTE


def own_resident_megabytes() -> float:
    """The memory that this process alone holds."""
    return _megabytes_listed_in(_OWN_STATUS).get("VmRSS", 0)


def memory_pools() -> list[MemoryPool]:
    """The machine's memory, and that of each container with a limit that this process is in."""
    pools = []
    machine = _megabytes_listed_in(_MACHINE_MEMORY)
    if "MemAvailable" in machine:
        pools.append(MemoryPool(machine["MemTotal"], machine["MemAvailable"]))
    for folder, files in _control_groups():
        with contextlib.suppress(OSError, ValueError):  # it has no limit, or cannot be read
            pools.append(_pool_of(folder, files))
    return pools


def address_space_limit() -> int | None:
    """The bytes that `ulimit -v` allows a process, or None if it is not set."""
    soft_limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if soft_limit == resource.RLIM_INFINITY else soft_limit


def _megabytes_listed_in(file: Path) -> dict[str, float]:
    """The sizes in one of the kernel's lists, by name. A line reads `MemTotal: 16384 kB`."""
    try:
        lines = file.read_text(errors="replace").splitlines()
    except OSError:
        return {}
    sizes = {}
    for line in lines:
        match line.split():
            case [name, kilobytes, "kB"] if kilobytes.isdecimal():
                sizes[name.removesuffix(":")] = int(kilobytes) / 1024
    return sizes


def _control_groups() -> Iterator[tuple[Path, _ControlGroupFiles]]:
    """The folder of this process's group, and those of the groups around it."""
    try:
        lines = _OWN_CONTROL_GROUPS.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        files = _VERSION_1 if controllers else _VERSION_2
        group = Path(path.lstrip("/"))
        for level in [group, *group.parents]:
            yield _CONTROL_GROUP_ROOT / files.folder / level, files


def _pool_of(folder: Path, files: _ControlGroupFiles) -> MemoryPool:
    limit = int((folder / files.limit).read_text())
    usage = int((folder / files.usage).read_text())
    statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    # The file cache is given back on demand.
    file_cache = sum(int(statistics.get(key, 0)) for key in files.cache_keys)
    return MemoryPool(limit / MEGABYTE, (limit - usage + file_cache) / MEGABYTE)
