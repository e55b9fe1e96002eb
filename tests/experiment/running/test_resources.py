"""How many runs go at once."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from helpers.running import write
from scnd_cli.experiment.running.resources import Resources

MB = 2**20


def jobs(count=99, threads=1, memory=None):
    return [SimpleNamespace(limits={"threads": threads, "memory_limit_mb": memory})] * count


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        (
            "0::/batch/job\n",
            {
                "batch/job/cpu.max": "max 100000",
                "batch/cpu.max": "350000 100000",
                "batch/job/memory.max": "max",
                "batch/memory.max": 100 * MB,
                "batch/memory.current": 60 * MB,
                "batch/memory.stat": f"anon 1\ninactive_file {20 * MB}\n",
            },
        ),
        (
            "4:cpu,cpuacct:/docker/x\n3:memory:/docker/x\n",  # It sees its own group as the top.
            {
                "cpu,cpuacct/cpu.cfs_quota_us": 350_000,
                "cpu,cpuacct/cpu.cfs_period_us": 100_000,
                "memory/memory.limit_in_bytes": 100 * MB,
                "memory/memory.usage_in_bytes": 60 * MB,
                "memory/memory.stat": f"total_inactive_file {20 * MB}\n",
            },
        ),
    ],
    ids=["version 2", "version 1"],
)
def test_a_containers_limits_hold_at_any_depth(groups, files, monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 64)
    assert Resources.here(Path()).cores == 64
    write("proc/self/cgroup", groups)
    for name, content in files.items():
        write(Path("sys/fs/cgroup", name), str(content))
    assert Resources.here(Path()) == Resources(3, 60)


@pytest.mark.parametrize(
    ("pending", "wanted", "workers", "warning"),
    [
        (jobs(), None, 8, ""),
        (jobs(3), 20, 3, ""),
        (jobs(threads=3), None, 2, ""),
        (jobs(memory=2000), None, 2, ""),
        (jobs(memory=9000), None, 1, ""),
        (jobs(), 9, 9, "9 threads will share 8 core"),
        (jobs(threads=16), None, 1, "16 threads will share 8 core"),
        (jobs(memory=2000), 3, 3, "3 runs may use 6,000 MB"),
    ],
)
def test_by_default_what_fits_and_a_warning_for_more(pending, wanted, workers, warning):
    heard = []
    assert Resources(8, 5000).workers(pending, wanted, heard.append) == workers
    assert [warning in text for text in heard] == [True] * bool(warning)
