"""What every layer stands on: array types, errors, hashing, settings and the names of the parts."""

from slackfree.basics.arrays import FREE, Bits, Fixing, Indices, Mask, Matrix, Sparse, Unpacked, Vector, tally, unpacked
from slackfree.basics.clock import seconds_left, time_is_up, unlimited, within
from slackfree.basics.errors import InputError, Notice, OutOfTime, QubitLimit, RunError, counted, printable, sentence
from slackfree.basics.folder import Folder
from slackfree.basics.hashing import ALGORITHMS, digest
from slackfree.basics.options import Options
from slackfree.basics.parts import BACKENDS, BASELINES, ENCODINGS, FORMATS, METHODS, SOLVERS, STRATEGIES, split_backend
from slackfree.basics.reading import Reading
from slackfree.basics.registry import Registry, unknown
from slackfree.basics.settings import DualSettings, Settings
from slackfree.basics.spending import Spending

__all__ = [
    "ALGORITHMS", "BACKENDS", "BASELINES", "ENCODINGS", "FORMATS", "FREE", "METHODS", "SOLVERS", "STRATEGIES", "Bits",
    "DualSettings", "Fixing", "Folder", "Indices", "InputError", "Mask", "Matrix", "Notice", "Options", "OutOfTime",
    "QubitLimit", "Reading", "Registry", "RunError", "Settings", "Sparse", "Spending", "Unpacked", "Vector", "counted",
    "digest", "printable", "seconds_left", "sentence", "split_backend", "tally", "time_is_up", "unknown", "unlimited",
    "unpacked", "within",
]  # fmt: skip
