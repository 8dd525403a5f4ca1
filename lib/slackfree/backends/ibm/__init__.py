"""IBM Quantum: its devices, its jobs, and its client's own emulation."""

from importlib.util import find_spec

from slackfree.backends.backend import Backend
from slackfree.backends.paid import Provider, ServiceError
from slackfree.basics import InputError

INSTALL = "pip install 'qiskit-ibm-runtime>=0.52,<0.53'"


def require_client() -> None:
    if not find_spec("qiskit_ibm_runtime"):
        raise InputError(f"IBM Quantum needs one more package: {INSTALL}")


def open_provider() -> Provider:
    require_client()
    from slackfree.backends.ibm.provider import Ibm

    return Ibm()


def open_ibm(name: str) -> Backend:
    require_client()
    if not name:
        raise InputError(
            "Name a device, as in ibm:ibm_fez, or the client's emulation of one, as in ibm:fake_guadalupe."
        )
    if name.startswith("fake_"):
        from slackfree.backends.ibm.emulation import Emulation

        return Emulation(name)
    try:
        return open_provider().describe(f"ibm:{name}")
    except ServiceError as error:
        raise InputError(str(error)) from None
