"""The commands' flags, the flows' parameters and the deployments of each release remain."""

import inspect
import pkgutil
from pathlib import Path

import pytest
import yaml

from slackfree_flows.cli import slackfree as commands
from slackfree_flows.deployments import definitions
from support.fixtures import ROOT


@pytest.fixture(params=sorted(Path(__file__).parent.glob("interface*.yaml")), ids=lambda path: path.stem)
def released(request):
    return yaml.safe_load(request.param.read_text())


def test_its_flags_remain(released):
    for command, its_flags in released["flags"].items():
        flags = {flag for option in commands.commands[command].params for flag in option.opts + option.secondary_opts}
        assert set(its_flags.split()) <= flags, command


def test_its_flows_take_the_same_parameters_in_the_same_order(released):
    for entrypoint, names in released["flows"].items():
        parameters = inspect.signature(pkgutil.resolve_name(entrypoint).fn).parameters
        assert list(parameters)[: len(names.split())] == names.split()
        assert all(parameter.default is not parameter.empty for parameter in parameters.values())


def test_its_deployments_remain_at_both_paths(released):
    assert released["deployments"].items() <= {entry["name"]: entry["entrypoint"] for entry in definitions()}.items()
    assert (ROOT / "prefect.yaml").read_bytes() == (ROOT / "deployments/prefect.yaml").read_bytes()
