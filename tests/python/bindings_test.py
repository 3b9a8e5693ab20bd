"""The package's declarations agree with quintet.h, and it uses all of them."""
import ctypes
import re
import unittest
from pathlib import Path

import quintet
from harness import ROOT
from quintet import _capi

HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "include/quintet/quintet.h").read_text(), flags=re.DOTALL)
SCALARS = {"bool": ctypes.c_bool, "double": ctypes.c_double, "size_t": ctypes.c_size_t,
           "void": None, **{f"{sign}int{bits}_t": getattr(ctypes, f"c_{sign}int{bits}")
                            for sign in ("", "u") for bits in (8, 32, 64)}}


def ctype_of(declared: str) -> object:
    declared = declared.strip()
    if declared == "const char*":
        return ctypes.c_char_p
    if "*" in declared or declared.endswith("_fn"):
        return ctypes.c_void_p
    return ctypes.c_uint32 if declared.startswith("quintet_") else SCALARS[declared]


def members_of(enumeration: str, prefix: str) -> dict[str, int]:
    body = re.findall(rf"enum {enumeration} {{(.*?)}}", HEADER, re.DOTALL)[0]
    return {name: int(value) for name, value in re.findall(rf"{prefix}(\w+) = (\d+)", body)}


class Bindings(unittest.TestCase):
    maxDiff = None

    def test_every_function_is_bound_with_its_types(self) -> None:
        declared = {}
        for result, name, parameters in re.findall(
                r"^QUINTET_API ([^(]*?)\s+quintet_(\w+)\((.*?)\);", HEADER, re.M | re.DOTALL):
            types = [each.rsplit(None, 1)[0] for each in parameters.split(",") if each != "void"]
            declared[name] = tuple(map(ctype_of, [result, *types]))
        self.assertIn("version", declared)
        self.assertEqual(set(_capi.SIGNATURES), set(declared))
        self.assertEqual(_capi.SIGNATURES, declared)

    def test_every_function_is_used(self) -> None:
        sources = [*Path(quintet.__file__).parent.glob("*.py"), ROOT / "python/glue.c"]
        used = re.findall(r"(?:lib\.|quintet_)(\w+)", "".join(map(Path.read_text, sources)))
        # These two are the case of one run, which the functions for many runs cover.
        self.assertEqual(set(_capi.SIGNATURES) - set(used),
                         {"pcf2_run_party", "party_result_outputs"})

    def test_every_struct_has_its_fields(self) -> None:
        structs = re.findall(r"struct quintet_(\w+) {(.*?)}", HEADER, re.DOTALL)
        self.assertGreater(len(structs), 5)
        for name, body in structs:
            body = re.sub(r"[\w*]+ \(\*(\w+)\)\(.*?\)", r"void* \1", body, flags=re.DOTALL)
            fields = [each.rsplit(None, 1) for each in body.split(";")[:-1]]
            ours = getattr(_capi, name.title().replace("_", ""))._fields_
            self.assertEqual(
                [(field, ctypes.c_void_p if hasattr(ctype, "contents") else ctype)
                 for field, ctype in ours],
                [(field, ctype_of(declared)) for declared, field in fields])

    def test_constants(self) -> None:
        for name, value in re.findall(r"#define QUINTET_(\w+) (0x\w+|\d+)u?$", HEADER, re.M):
            self.assertEqual(getattr(_capi, name), int(value, 0))
        self.assertEqual({each.name: each.value for each in quintet.Stop} | {"FAILED": 1},
                         members_of("quintet_stop", "QUINTET_"))
        self.assertEqual({each.name: each.value for each in quintet.RegionKind},
                         members_of("quintet_dsg_kind", "QUINTET_DSG_"))

    def test_every_public_name_has_a_docstring(self) -> None:
        for name in quintet.__all__:
            public = getattr(quintet, name)
            self.assertTrue(public.__doc__, name)
            for member, value in vars(public).items() if isinstance(public, type) else ():
                if not member.startswith("_") and (callable(value) or isinstance(value, property)):
                    self.assertTrue(value.__doc__, f"{name}.{member}")
