"""The first release's import paths. Each still imports, as a view of the modules that hold its names now."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_TABLE = """
    arrays=basics.arrays errors=basics.errors hashing=basics.hashing registry=basics.registry jit=basics.jit
    settings=basics.settings result=pipeline.result run=pipeline.run duals.subproblem=problems.subproblem
    problems.recipe=encode.recipe train.point=circuits.point report.summary=pipeline.summary
    report.report=report.assembly score.reference=reference.lookup score.highs=reference.highs
    score.record=pipeline.record instances= instances.built_in=formats.generated instances.download=plan.download
    export= export.exported=api.export export.foreign_shots=api.foreign_shots export.lp_file=api.lp_file
    engine= engine.blocks=encode.blocks engine.chain=circuits.chain engine.chain_kernels=circuits.chain_kernels
    engine.statevector=circuits.statevector engine.statevector_kernels=circuits.statevector_kernels
    sample=backends sample.aer=backends.aer sample.backend=backends.backend sample.local=backends.local
    sample.noisy=backends.noisy sample.sampler=backends.sampler sample.braket=backends.braket.local
    sample.chip=devices.chip sample.layout=devices.layout
    qpu= qpu.spending=basics.spending qpu.desk=orders.desk qpu.orders=orders.order qpu.quote=orders.quote
    qpu.single=orders.single qpu.device=backends.braket.device qpu.service=backends.braket.service
    qpu.program=backends.braket.program qpu.measurements=backends.braket.measurements
    qpu.ledger=backends.braket.ledger qpu.sending=backends.braket.sending qpu.limits=backends.braket.limits
"""
_FLOWS = """
    benchmark=sweep reporting=publishing artifacts=publishing garbage=gc_tuning serve=deployments server=prefect_server
    cli.benching=cli.store_commands cli.reporting=cli.store_commands cli.solving=cli.problem_commands
    cli.serving=cli.serve_command
"""
MOVED = {
    f"{root}.{old}": f"{root}.{new or '_moved'}"
    for root, table in (("slackfree", _TABLE), ("slackfree_flows", _FLOWS))
    for old, new in (entry.split("=") for entry in table.split())
}


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        names = vars(import_module(MOVED[module.__name__])).items()
        vars(module).update({n: v for n, v in names if not n.startswith("__") and not isinstance(v, ModuleType)})


sys.meta_path.append(_Finder())
