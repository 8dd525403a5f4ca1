import os
import signal
import socket
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from slackfree_flows.gc_tuning import collect_rarely
from slackfree_flows.prefect_server import quieten

collect_rarely()
# Prefect reads its settings as it is imported, which may be while tests are collected.
PREFECT_HOME = tempfile.TemporaryDirectory(prefix="prefect-", ignore_cleanup_errors=True)
for name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[name]
os.environ |= {"PREFECT_HOME": PREFECT_HOME.name, "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false"}
quieten()
# Each of the many commands that tests start would otherwise compile the project's source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# A background job ignores Ctrl-C and passes that on, so the commands that tests interrupt would not stop.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

pytest_plugins = ["support.fixtures", "support.scheduling"]


@pytest.fixture(scope="session", autouse=True)
def isolated(tmp_path_factory):
    """No test sees the user's AWS or IBM set-up, or reaches past this machine."""
    home = tmp_path_factory.mktemp("home")
    connect = socket.socket.connect

    def loopback_only(self, address):
        if self.family in (socket.AF_INET, socket.AF_INET6) and address[0] not in ("127.0.0.1", "::1", "localhost"):
            raise AssertionError(f"A test tried to reach {address}.")
        return connect(self, address)

    with pytest.MonkeyPatch.context() as patch, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{closed.getsockname()[1]}"
        for name in [
            name for name in os.environ if name.startswith(("AWS_", "BRAKET_", "AMZN_", "QISKIT_IBM_", "SLACKFREE_"))
        ]:
            patch.delenv(name)
        for name, value in {
            "AWS_ENDPOINT_URL": nowhere,
            "AWS_ACCESS_KEY_ID": "testing",
            "AWS_SECRET_ACCESS_KEY": "secret-for-testing",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": home / "none",
            "AWS_SHARED_CREDENTIALS_FILE": home / "none",
            **dict.fromkeys(("IAM_URL", "GLOBAL_SEARCH_URL", "GLOBAL_CATALOG_URL"), nowhere),
            "QISKIT_IBM_TOKEN": "testing",
            "QISKIT_IBM_URL": f"{nowhere}/experimental",
            "SLACKFREE_SAC94_URL": nowhere,
            "SLACKFREE_QOBLIB_URL": nowhere,
            "SLACKFREE_CACHE": home / "cache",
            "SLACKFREE_SETTLE_SECONDS": "0.3",
            "NO_PROXY": "127.0.0.1,localhost",
            "OPENBLAS_NUM_THREADS": "1",
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        }.items():
            patch.setenv(name, str(value))
        patch.setattr(socket.socket, "connect", loopback_only)
        yield


@pytest.fixture(autouse=True)
def empty_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
