from support.quick_providers import braket, no_backoff, one_stand_in

__all__ = ["braket", "no_backoff", "one_stand_in"]
