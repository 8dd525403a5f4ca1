"""A released class whose records have changed shape."""

from abc import ABCMeta
from collections.abc import Callable
from inspect import signature
from typing import Any


class _Former(ABCMeta):
    convert: Callable[..., Any]

    def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
        return cls.convert(*arguments, **keywords)

    def __instancecheck__(cls, instance: Any) -> bool:
        return isinstance(instance, cls.__bases__[0])


def former(today: type, convert: Callable[..., Any]) -> Any:
    """It takes the released arguments, and makes and recognises records of `today`."""
    return _Former(today.__name__, (today,), {"convert": staticmethod(convert), "__signature__": signature(convert)})
