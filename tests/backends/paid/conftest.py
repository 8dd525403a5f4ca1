from support.quick_providers import braket, ibm, no_backoff, one_ibm, one_stand_in, provider

__all__ = ["braket", "ibm", "no_backoff", "one_ibm", "one_stand_in", "provider"]
