"""A real scheduler and real workers, on loopback."""

import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

import scnd_cli
from helpers.plugins import EAST, decided, grid
from helpers.running import COMMAND, alive, eventually, scnd, write
from scnd_cli import InputError
from scnd_cli.cli.app import app

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Waits for a file, after noting its own process and those of its monitor and its Dask worker.
WAITER = """
import os, pathlib, time, psutil

@scnd.method("facility-location", options={"folder": ""})
def waiter(network, options, context):
    folder, own = pathlib.Path(options.folder), psutil.Process()
    (folder / f"at-{own.pid}-{own.ppid()}-{own.parents()[2].pid}").write_text(__file__)
    while not (folder / "go").exists():
        time.sleep(0.05)
    return east(network, type("Options", (), {"site": "E"}), context)
"""


class Cluster:
    def __init__(self, stack):
        self._stack = stack
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "at.json")
        eventually(lambda: Path("far/at.json").exists() and Path("far/at.json").stat().st_size)
        self.address = json.loads(Path("far/at.json").read_text())["address"]

    def start(self, *arguments, path=None):
        Path("far").mkdir(exist_ok=True)
        variables = os.environ | {"TMPDIR": str(Path("far").resolve())}
        if path:
            variables["PYTHONPATH"] = os.pathsep.join([str(path), *sys.path])
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        return self._running(command, cwd="far", env=variables, stderr=subprocess.DEVNULL)

    def worker(self, path=None):
        return self.start("worker", self.address, "--nthreads", "1", "--no-nanny", path=path)

    def runner(self, config, out):
        command = [*COMMAND, "run", config, "--cluster", self.address, "--out", out]
        return self._running(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)

    def _running(self, command, **settings):
        process = self._stack.enter_context(subprocess.Popen(command, **settings))
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def cluster():
    with ExitStack() as stack:
        yield Cluster(stack)


def waiting(count):
    """The processes of each run that waits, once there are so many."""
    eventually(lambda: len(list(Path().glob("at-*"))) == count)
    marks = list(Path().glob("at-*"))
    for mark in marks:
        mark.unlink()
    return [[int(pid) for pid in mark.name.split("-")[1:]] for mark in marks]


def test_a_campaign_outlives_a_worker_and_ends_with_its_runner_or_scheduler(cluster):
    workers = {worker.pid: worker for worker in (cluster.worker(), cluster.worker())}
    write("in/mine.py", "import near\n" + EAST + WAITER)
    write("in/near.py", "")
    write("bin/copy.py", "import shutil, sys; shutil.copy('east.json', sys.argv[2])")
    east = {"sites": [{"site": "E"}], "outbound": [{"site": "E", "customer": c} for c in "abc"]}
    write("in/east.json", east)
    command = ["{python}", "../bin/copy.py", "{instance}", "{solution}"]
    methods = [
        {"name": "waiter", "options": {"folder": str(Path.cwd())}},
        {"name": "copy", "command": command, "depends": "east.json"},
        "milp",
    ]
    config = grid(methods, ["mine.py"], "in/grid.yaml", seeds=[1, 2], iterations=5)

    runner = cluster.runner(config, "killed")
    eventually(lambda: sum("mine.py" in mark.read_text() for mark in Path().glob("at-*")) == 2)
    for mark in Path().glob("at-*"):  # The plug-in has travelled.
        assert Path(mark.read_text()).is_relative_to(Path("far").resolve())
    runs = waiting(2)
    runner.kill()
    eventually(lambda: not any(alive(pid) for run in runs for pid in run[:2]))

    runner = cluster.runner(config, "far-store")
    (*lost, worker), _ = waiting(2)
    workers[worker].kill()
    eventually(lambda: not any(map(alive, lost)))
    Path("go").touch()
    assert runner.wait(90) == 0, runner.stderr.read()
    scnd_cli.run(config, "local-store")
    assert len(decided("far-store")) == 6
    assert decided("far-store") == decided("local-store")
    assert any("HiGHS" in log.read_text() for log in Path("far-store/logs").iterdir())

    for path in (Path("go"), *Path().glob("at-*")):
        path.unlink()
    runner = cluster.runner(config, "lost")
    ((*last, _),) = waiting(1)
    cluster.scheduler.kill()
    assert runner.wait(90) == 2
    message = runner.stderr.read()
    assert "the cluster's scheduler is lost" in message
    assert "Traceback" not in message
    eventually(lambda: not any(map(alive, last)))


@pytest.mark.parametrize("difference", ["code", "solver"])
def test_a_worker_with_other_software_is_refused(cluster, package, monkeypatch, difference):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    if difference == "code":
        cluster.worker(package.parent)
    else:
        write("other/highspy-0.1.dist-info/METADATA", "Name: highspy\nVersion: 0.1\n")
        cluster.worker(Path("other").resolve())
    message = scnd("run", grid(["milp"]), "--cluster", cluster.address, code=2).stderr
    assert (
        f"is refused: {'the code of scnd' if difference == 'code' else 'highs is 0.1'}" in message
    )
    assert "every worker of the cluster is refused" in message
    assert not decided("results/grid")


def test_a_local_cluster_listens_on_loopback_only():
    write("mine.py", EAST + WAITER)
    config = grid([{"name": "waiter", "options": {"folder": str(Path.cwd())}}], ["mine.py"])
    command = [*COMMAND, "run", config, "--cluster", "local"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as runner:
        try:
            waiting(1)
            sockets = psutil.Process(runner.pid).net_connections()
        finally:
            Path("go").touch()
    assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
    assert runner.returncode == 0


def test_an_address_where_nothing_listens(monkeypatch):
    import socket

    monkeypatch.setattr("scnd_cli.experiment.running.cluster.connect._CONNECT_SECONDS", 0.3)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{own.getsockname()[1]}", "nonsense://x"):
            with pytest.raises(InputError, match="--cluster: cannot reach"):
                scnd_cli.run(grid(["milp"]), cluster=address)


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("slurm", ["#SBATCH -p long", "#SBATCH -A lab", "--cpus-per-task=4", "-t 02:00:00"]),
        ("pbs", ["#PBS -q long", "#PBS -A lab", "ncpus=4"]),
        ("sge", ["#$ -q long", "#$ -P lab", "h_rt=02:00:00"]),
    ],
)
def test_the_job_script_of_a_batch_system(kind, lines):
    from scnd_cli.experiment.planning.config import BatchCluster
    from scnd_cli.experiment.running.cluster.batch import job_script

    block = {"kind": kind, "cores": 4, "memory": "8GB", "queue": "long", "account": "lab"}
    block |= {"walltime": "02:00:00", "options": {"job_script_prologue": ["module load x"]}}
    on_ctrl_c = signal.getsignal(signal.SIGINT)
    script = job_script(BatchCluster(**block))
    assert signal.getsignal(signal.SIGINT) is on_ctrl_c
    for line in (*lines, "module load x", f"{sys.executable} -m", "--nthreads 4"):
        assert line in script
    for wrong in ({"options": {"qeue": 1}}, {"memory": "lots"}):
        with pytest.raises(InputError, match=r"cluster: .*(qeue|lots)"):
            scnd_cli.run(grid(["milp"], cluster=block | wrong))
    assert not Path("results").exists()


def dry_run(capsys, methods=("milp",), time_limit=3600, **block):
    block = {"kind": "sge", "workers": 2, "cores": 8, "memory": "32GiB"} | block
    config = grid(list(methods), time_limit=time_limit, cluster=block)
    app(["run", str(config), "--dry-run"], standalone_mode=False)
    return capsys.readouterr()


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("slurm", ["--cpus-per-task=8", "--mem=32G", "-t 01:16:00"]),
        ("pbs", ["ncpus=8:mem=32GB", "walltime=01:16:00"]),
        ("sge", ["#$ -pe smp 8", "#$ -l mem_free=4096M", "h_rt=01:16:00"]),
    ],
)
def test_a_job_requests_its_cores_and_memory_and_time_for_its_runs(kind, lines, capsys):
    script, warnings = dry_run(capsys, kind=kind)
    assert [line for line in lines if line not in script] == []
    assert warnings == ""


@pytest.mark.parametrize(
    ("runs", "time_limit", "walltime"),
    [
        (1, 5, "00:30:00"),
        (4, 3600, "01:16:00"),  # 10 minutes to start, and 66 for a round of four runs.
        (5, 3600, "02:22:00"),
        (99, 36_000, "24:00:00"),
        (9, 90_000, "27:40:00"),
    ],
)
def test_the_wall_time_covers_a_jobs_runs_up_to_a_day(runs, time_limit, walltime, capsys):
    methods = [{"name": "milp", "threads": 4, "sweep": {"iterations": [*range(1, runs + 1)]}}]
    assert f"h_rt={walltime}" in dry_run(capsys, methods, time_limit).out


def test_a_sites_own_requests_stand(capsys):
    options = {"resource_spec": "h_vmem=4G", "job_extra_directives": ["-pe threads 8"]}
    with pytest.importorskip("dask").config.set({"jobqueue.sge.walltime": "24:00:00"}):
        script = dry_run(capsys, options=options).out
    assert [line for line in script.splitlines() if line.startswith(("#$ -l", "#$ -pe"))] == [
        "#$ -l h_vmem=4G",
        "#$ -l h_rt=24:00:00",
        "#$ -pe threads 8",
    ]


@pytest.mark.parametrize(
    ("limits", "block", "words"),
    [
        ({"threads": 16}, {}, "a run has 16 threads, and a job 8 cores"),
        ({"memory_limit_mb": 5000}, {}, "may use 40,000 MB, and its memory is 32GiB"),
        ({}, {"walltime": "00:59:00"}, "would cut off a run"),
        ({}, {"walltime": "120"}, "would cut off a run"),
        ({}, {"walltime": "120", "kind": "slurm"}, ""),
        ({}, {"walltime": "0-2", "kind": "slurm"}, ""),
        ({}, {"walltime": "0-0:30", "kind": "slurm"}, "would cut off a run"),
    ],
)
def test_a_job_that_is_too_small_for_its_runs_gets_a_warning(limits, block, words, capsys):
    warnings = dry_run(capsys, [{"name": "milp", **limits}], **block).err
    assert words in warnings if words else warnings == ""
