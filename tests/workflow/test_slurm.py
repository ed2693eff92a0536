"""The example on a real one-node Slurm: `make test-slurm`, as root, where no Slurm is set up.

It needs Debian's slurm-wlm, munge and iproute2. The daemons run in a network namespace of their
own, so that no port can be reached from outside.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from support import SUPPORTLINE, contents, copy_project, execute, snakemake

pytestmark = pytest.mark.slurm

# A job step drops SLURM_CONF, so the file must be where Slurm looks by default.
CONF = Path("/etc/slurm/slurm.conf")
# Without an accounting database, sacct never answers.
QUICK = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"]
QUICK += ["--seconds-between-status-checks", "2", "--slurm-no-account"]


def configuration(scratch):
    host = socket.gethostname().partition(".")[0]
    settings = {
        "ClusterName": "supportline",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "SlurmUser": "root",
        "AuthType": "auth/munge",
        "AuthInfo": f"socket={scratch}/munge.sock",
        "StateSaveLocation": scratch,
        "SlurmdSpoolDir": scratch / "spool",
        "SlurmctldPidFile": scratch / "slurmctld.pid",
        "SlurmdPidFile": scratch / "slurmd.pid",
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "MpiDefault": "none",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_Core_Memory",
        "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
        "SlurmdParameters": "config_overrides",
        "ReturnToService": 2,
        "MinJobAge": 900,
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000",
        "PartitionName": "test Nodes=ALL Default=YES MaxTime=600 State=UP",
    }
    return "".join(f"{key}={value}\n" for key, value in settings.items())


@pytest.fixture(scope="module")
def on_cluster():
    """The prefix that runs a command where it can reach the cluster."""
    if CONF.exists() or "SLURM_CONF" in os.environ or Path("/run/slurm/conf").exists():
        pytest.fail("This machine has a Slurm configuration, which the test will not touch.")
    missing = [n for n in ("slurmctld", "slurmd", "munged", "ip", "nsenter") if not shutil.which(n)]
    if missing or os.geteuid():
        pytest.fail(f"Run as root, with slurm-wlm, munge and iproute2 (missing: {missing}).")
    with ExitStack() as cleanup:
        scratch = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        namespace = f"supportline-{os.getpid()}"
        execute("ip", "netns", "add", namespace)
        cleanup.callback(execute, "ip", "netns", "delete", namespace)
        inside = ["nsenter", f"--net=/run/netns/{namespace}"]
        execute(*inside, "ip", "link", "set", "lo", "up")
        execute(*inside, "ip", "address", "add", "127.0.0.2/8", "dev", "lo")
        CONF.write_text(configuration(scratch))
        cleanup.callback(CONF.unlink)
        execute("mungekey", "--keyfile", scratch / "key")
        munged = ["munged", "--foreground", "--force", f"--socket={scratch}/munge.sock"]
        munged += [f"--{name}-file={scratch}/{name}" for name in ("key", "pid", "seed")]
        for daemon in (munged, ["slurmctld", "-D"], ["slurmd", "-D"]):
            process = cleanup.enter_context(subprocess.Popen([*inside, *daemon]))
            cleanup.callback(process.terminate)
            time.sleep(1)
        deadline = time.monotonic() + 60
        while "idle" not in execute(*inside, "sinfo"):
            assert time.monotonic() < deadline, "the node never became idle"
            time.sleep(1)
        yield [*inside, "timeout", "-k", "10", "800"]


def test_the_example_gives_the_bytes_of_a_local_run(on_cluster, tmp_path):
    local, cluster = copy_project(tmp_path / "local"), copy_project(tmp_path / "cluster")
    snakemake(local)
    command = [sys.executable, "-m", "snakemake", "--workflow-profile", "workflow/profiles/slurm"]
    output = execute(*on_cluster, *command, *QUICK, cwd=cluster)
    assert contents(cluster / "results") == contents(local / "results")
    assert re.search(r"^localrule merge_summaries", output, re.MULTILINE)
    # An annotation, a matrix, three tables read, two matched, three groups, comparison and report.
    states = execute(*on_cluster, "squeue", "--states=all", "--noheader", "--format=%T").split()
    assert states == ["COMPLETED"] * 12


def test_a_failed_job_is_named_and_retried_with_more_memory(on_cluster, tmp_path):
    bad = tmp_path / "bad.csv"
    bad.write_text("gene,pvalue\na,1.5\n")
    command = [
        *SUPPORTLINE,
        "run",
        bad,
        "--out",
        tmp_path / "out",
        "--",
        "--workflow-profile",
        "slurm",
    ]
    output = execute(*on_cluster, *command, *QUICK, status=2)
    assert "bad.csv: line 2" in output.splitlines()[-1]
    asked = execute(
        *on_cluster, "squeue", "--states=failed", "--noheader", "--sort=i", "--format=%m"
    )
    assert asked.split() == ["501M", "1002M", "2004M"]
