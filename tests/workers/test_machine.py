"""Limits and processors, from made-up copies of the kernel's files."""

import os
import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from harness.store import environment
from harness.workers import machine

JOB = "sys/fs/cgroup/slurm/job_7"
OLD_JOB = "sys/fs/cgroup/{}/slurm/job_7"
NESTED = {"proc/self/cgroup": "0::/slurm/job_7/step_0/task_0\n"}
OLD_NESTED = {"proc/self/cgroup": "4:memory:/slurm/job_7/step_0\n2:cpu,cpuacct:/slurm/job_7\n0::/"}
THREADS = {
    f"sys/devices/system/cpu/cpu{n}/topology/thread_siblings_list": f"{n % 8},{n % 8 + 8}"
    for n in range(16)
}


@pytest.fixture
def kernel(workspace, monkeypatch):
    """Writes the files of a machine with 16 logical CPUs."""
    monkeypatch.setattr(machine, "_ROOT", workspace.folder)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    for name in ("SLURM_CPUS_ON_NODE", "SLURM_MEM_PER_NODE"):
        monkeypatch.delenv(name, raising=False)
    return lambda files: [workspace.write(*file) for file in files.items()]


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 16),
        (THREADS, 8),
        ({"sys/fs/cgroup/cpu.max": "max 100000"}, 16),
        ({"sys/fs/cgroup/cpu.max": "250000 100000"}, 2),
        ({"sys/fs/cgroup/cpu.max": "50000 100000"}, 1),
        (NESTED | {f"{JOB}/cpu.max": "400000 100000", f"{JOB}/step_0/cpu.max": "max 100000"}, 4),
        *(
            (
                OLD_NESTED
                | {f"{OLD_JOB.format('cpu')}/cpu.cfs_quota_us": quota}
                | {f"{OLD_JOB.format('cpu')}/cpu.cfs_period_us": "100000"},
                cores,
            )
            for quota, cores in (("300000", 3), ("-1", 16))
        ),
    ],
)
def test_a_job_is_a_whole_core_that_the_process_may_use(kernel, files, cores):
    kernel(files)
    assert machine.available_cores() == cores


@pytest.mark.parametrize(
    "files",
    [
        {"sys/fs/cgroup/memory.max": "1000\n"},
        NESTED | {f"{JOB}/memory.max": "1000", f"{JOB}/step_0/task_0/memory.max": "max"},
        NESTED | {f"{JOB}/memory.max": "2000", f"{JOB}/step_0/memory.high": "1000"},
        OLD_NESTED | {f"{OLD_JOB.format('memory')}/memory.limit_in_bytes": "1000"},
        OLD_NESTED | {"sys/fs/cgroup/memory/memory.limit_in_bytes": "1000"},
    ],
)
def test_the_tightest_limit_on_memory_counts_however_deep_it_is(kernel, files):
    kernel(files)
    assert machine.available_memory()[0] == 1000


@pytest.mark.usefixtures("kernel")
def test_what_slurm_has_allotted_counts_where_no_cgroup_enforces_it(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "3")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "10")
    assert (machine.available_cores(), machine.available_memory()[0]) == (3, 10 * 2**20)


def arm(*parts, maker="0x41"):
    core = "processor\t: 0\nCPU implementer\t: {}\nCPU variant\t: 0x1\nCPU part\t: {}\n\n"
    return "".join(core.format(maker, part) for part in parts)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (arm("0xd0c", "0xd0c"), "Neoverse-N1 (implementer 0x41, part 0xd0c)"),
        (arm("0xac3", maker="0xc0"), "ARM (implementer 0xc0, part 0xac3)"),
        (
            arm("0xd0b", "0xd05"),
            "ARM (implementer 0x41, part 0xd05) + Cortex-A76 (implementer 0x41, part 0xd0b)",
        ),
        ("cpu family\t: 6\nmodel\t\t: 85\nmodel name\t: Xeon\n", "Xeon (family 6, model 85)"),
        ("processor\t: 0\ncpu\t\t: POWER9\n", "POWER9"),
        (arm("0x000", maker="0x61"), None),
        ("", None),
    ],
)
def test_linux_names_its_processor_or_calls_it_unknown(monkeypatch, text, name):
    monkeypatch.setattr(environment, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(
        environment, "Path", lambda _: MagicMock(**{"read_text.return_value": text})
    )
    found = environment.processor()
    assert found == name if name else found.startswith("unknown")
    assert environment.same_processor(found, found) == bool(name)


def test_macos_and_windows_are_asked_for_the_name(monkeypatch):
    monkeypatch.setattr(environment, "sys", system := SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: SimpleNamespace(stdout=b"Apple M2\n"))
    assert environment.processor() == "Apple M2"
    system.platform, registry = "win32", MagicMock()
    registry.QueryValueEx.return_value = ("AMD Ryzen 7 5800X   ", 1)
    monkeypatch.setitem(sys.modules, "winreg", registry)
    assert environment.processor() == "AMD Ryzen 7 5800X"
