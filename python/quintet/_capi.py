"""The declarations of quintet.h, for ctypes, which releases the GIL during each call."""
import ctypes
from ctypes import (c_bool, c_char_p, c_double, c_int64, c_size_t, c_uint8, c_uint32, c_uint64,
                    c_void_p)
from typing import Any

from . import _glue

NO_FUEL_LIMIT = 2**64 - 1
FLAG_VERIFY = 1
FLAG_PERF_MAP = 2
DSG_SLOTS = 32
PSC_SCREEN_ADDRESS = 0xB000
PSC_SCREEN_WIDTH = 160
PSC_SCREEN_HEIGHT = 128


def _fields(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, ctype) for ctype, names in groups for name in names.split()]


class Setting(ctypes.Structure):
    _fields_ = _fields((c_char_p, "name value"))


class _Growable(ctypes.Structure):
    def __init__(self, **fields: Any) -> None:
        super().__init__(struct_size=ctypes.sizeof(self), **fields)


class LoadOptions(_Growable):
    _fields_ = _fields(
        (c_size_t, "struct_size"), (c_char_p, "format"),
        (ctypes.POINTER(Setting), "settings"), (c_size_t, "setting_count"),
        (c_uint64, "max_file_size max_memory max_wires max_call_depth max_nesting max_macro_depth "
                   "max_expansion max_events max_text"))


class InstanceOptions(_Growable):
    _fields_ = _fields(
        (c_size_t, "struct_size"),
        (ctypes.POINTER(Setting), "settings"), (c_size_t, "setting_count"),
        (c_double, "timeout_seconds"), (c_void_p, "context print trace dump_jit poll"),
        (c_char_p, "cpu"), (c_uint64, "max_code_cache"),
        (c_uint32, "tier hot_threshold host_registers flags"))


class Stats(_Growable):
    _fields_ = _fields(
        (c_size_t, "struct_size"),
        (c_uint64, "instructions jit_instructions compilations code_bytes invalidations"),
        (c_double, "compile_seconds"), (c_char_p, "jit_unavailable"), (c_uint64, "exits calls"))


class DsgRegion(_Growable):
    _fields_ = _fields(
        (c_size_t, "struct_size"), (c_void_p, "bytes"), (c_uint64, "size written offset"),
        (c_int64, "label"), (c_uint64, "kind"))


class Channel(_Growable):
    _fields_ = _fields((c_size_t, "struct_size"), (c_void_p, "context send receive"))


class PartyOptions(_Growable):
    _fields_ = _fields((c_size_t, "struct_size"), (c_uint64, "runs protocol"))


_P = c_void_p  # any pointer but a string
_ERROR = c_void_p
_ENUM = c_uint32

# The result and then the parameters of each function, which is named without "quintet_".
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "error_code_name": (c_char_p, c_uint32),
    "error_new": (_ERROR, c_char_p),
    "error_free": (None, _P),
    "error_get_kind": (_ENUM, _P),
    "error_get_code": (_ENUM, _P),
    "error_message": (c_char_p, _P),
    "error_detail": (c_char_p, _P),
    "error_format": (c_char_p, _P),
    "error_file": (c_char_p, _P),
    "error_line": (c_uint32, _P),
    "error_column": (c_uint32, _P),
    "error_address": (c_bool, _P, _P),

    "program_load": (_ERROR, c_char_p, _P, c_size_t, _P, _P),
    "program_load_file": (_ERROR, c_char_p, _P, _P),
    "program_free": (None, _P),
    "program_format": (c_char_p, _P),
    "program_warnings": (_ERROR, _P, _P, _P),
    "program_check": (_ERROR, _P),
    "program_disassemble": (_ERROR, _P, _P, _P),
    "program_assemble": (_ERROR, _P, _P, _P),

    "instance_new": (_ERROR, _P, _P, _P),
    "instance_free": (None, _P),
    "instance_run": (_ERROR, _P, c_uint64, _P),
    "instance_cancel": (None, _P),
    "instance_reset": (_ERROR, _P),
    "instance_read": (_ERROR, _P, c_uint64, _P, c_size_t, c_size_t),
    "instance_write": (_ERROR, _P, c_uint64, _P, c_size_t, c_size_t),
    "instance_position": (_ERROR, _P, _P, _P),
    "instance_warnings": (_ERROR, _P, _P, _P),
    "instance_report": (_ERROR, _P, _P, _P),
    "instance_summary": (_ERROR, _P, _P, _P),
    "instance_write_files": (_ERROR, _P),
    "instance_stats": (_ERROR, _P, _P),
    "instance_hot_places": (_ERROR, _P, c_size_t, _P, _P),
    "instance_transitions": (_ERROR, _P, c_size_t, _P, _P),

    "dsg_load_core": (_ERROR, c_char_p, c_char_p, _P, c_uint64, _P, _P),
    "dsg_get_region": (_ERROR, _P, c_uint32, _P),
    "dsg_write_image": (_ERROR, _P, _P, _P),

    "pcf2_set_inputs": (_ERROR, _P, c_size_t, _P, c_size_t, _P, c_size_t),
    "pcf2_outputs": (_ERROR, _P, c_size_t, _ENUM, _P, _P),
    "pcf2_gates": (_ERROR, _P, _P, _P),
    "bristol_header": (_ERROR, _P, _P, _P, _P, _P),
    "bristol_value": (_ERROR, _P, c_size_t, c_size_t, _P, c_size_t),
    "pcf2_run_party": (_ERROR, _P, _ENUM, _P, c_size_t, _P, _P, _P),
    "pcf2_run_party_many": (_ERROR, _P, _ENUM, c_size_t, _P, c_size_t, _P, _P, _P, _P),
    "party_result_free": (None, _P),
    "party_result_outputs": (_P, _P, _P),
    "party_result_runs": (c_uint64, _P),
    "party_result_run_outputs": (_P, _P, c_uint64, _P),
    "party_result_value": (_ERROR, _P, c_uint64, c_size_t, _P, c_size_t),
    "party_result_warnings": (_ERROR, _P, _P, _P),
    "party_result_and_gates": (c_uint64, _P),

    "ksasm_attach_device": (_ERROR, _P, c_uint64, _P, _P, _P),
    "ksasm_on_debug": (_ERROR, _P, _P, _P),
    "ksasm_on_frame": (_ERROR, _P, _P, _P),
    "ksasm_frames": (_ERROR, _P, _P),
    "ksasm_terminal": (_ERROR, _P, _P, _P),

    "pru_on_output": (_ERROR, _P, _P, _P),
    "pru_on_wait": (_ERROR, _P, _P, _P),
    "pru_get_pin": (_ERROR, _P, c_uint8, _P),
    "pru_set_pin": (_ERROR, _P, c_uint8, c_bool, c_uint64),
    "pru_get_clock": (_ERROR, _P, _P),
    "pru_advance_clock": (_ERROR, _P, c_uint64),
    "pru_find_variable": (_ERROR, _P, c_char_p, _P, _P),
    "pru_returns": (_ERROR, _P, _P, _P),
    "pru_clear_records": (_ERROR, _P),

    "psc_on_interrupt": (_ERROR, _P, _P, _P),
}

# Look-ups in the glue go on to the library that it is linked with.
glue = ctypes.CDLL(_glue.__file__)


class _Functions:
    def __init__(self) -> None:
        for name, (result, *parameters) in SIGNATURES.items():
            function = glue[f"quintet_{name}"]
            function.restype, function.argtypes = result, parameters
            setattr(self, name, function)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"quintet.h has no quintet_{name}")


lib = _Functions()
