from support.quick_braket import no_backoff

__all__ = ["no_backoff"]
