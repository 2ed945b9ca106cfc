"""How much memory a job may still take."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

# A container's limit and use, in the two versions of Linux's control groups.
_GROUP_FILES = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"),
)


def free_bytes() -> int:
    """Return the free memory: the least that the machine, a container and any limit leave."""
    free = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        process, groups = psutil.Process(), Path("/sys/fs/cgroup")
        if (most := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            free.append(most - process.memory_info().vms)
        for limit, use, key in _GROUP_FILES:
            with suppress(OSError, ValueError):
                words = (groups / use).read_text().split()
                free.append(int((groups / limit).read_text()) - int(words[words.index(key) + 1]))
    return max(min(free), 0)
