"""A fast runtime for DSG, PCF2, Bristol, KSASM, PRU Speak and PSC programs.

    report = quintet.run("core.dsg", output="core.bin")

Beneath `run` are `Program` and `Instance`. `garble` and `evaluate` are the two sides of a secure
computation.
"""
from ._capi import lib as _lib
from ._circuits import CircuitInstance, Gates, Outputs
from ._dsg import DsgInstance, Region, RegionKind
from ._errors import (Error, FileError, InputWarning, LimitError, PeerError, ProgramError,
                      UsageError)
from ._instance import PAUSE, HotPlace, Instance, Stats, Stop, Transition
from ._ksasm import KsasmInstance
from ._options import EngineOptions
from ._parties import PartyOutputs, PartyResult, evaluate, evaluate_many, garble, garble_many
from ._program import Program
from ._pru import PruInstance
from ._psc import PscInstance
from ._run import run

__version__: str = _lib.version().decode()

__all__ = [
    "run", "Program", "Instance", "EngineOptions", "Stop", "PAUSE", "Stats", "HotPlace",
    "Transition",
    "DsgInstance", "Region", "RegionKind", "KsasmInstance", "PruInstance", "PscInstance",
    "CircuitInstance", "Outputs", "Gates",
    "garble", "garble_many", "evaluate", "evaluate_many", "PartyResult", "PartyOutputs",
    "Error", "ProgramError", "PeerError", "UsageError", "FileError", "LimitError", "InputWarning",
]

# Tracebacks and help() show the names that users import.
for _name in __all__:
    if callable(globals()[_name]):
        globals()[_name].__module__ = __name__
