"""Builds quintet's wheel and source archive for pip (PEP 517), with CMake and nothing to download.

scikit-build-core would do this, but Debian 12 has no package of it.
"""
import base64
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSION = re.findall(r"project\(quintet VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
NAME = f"{PROJECT['name']}-{VERSION}"
# The glue keeps to the stable ABI of CPython 3.11. The library needs the system's mimalloc and
# SLEEF, so the platform is not manylinux.
TAG = "cp311-abi3-" + re.sub(r"\W", "_", sysconfig.get_platform())

CMAKE_OPTIONS = {
    "CMAKE_BUILD_TYPE": "Release",
    "CMAKE_CXX_FLAGS_RELEASE": "-O2 -DNDEBUG",
    "CMAKE_SHARED_LINKER_FLAGS_RELEASE": "-s",
    "Python3_EXECUTABLE": sys.executable,
    "QUINTET_BUILD_PYTHON": "ON",
    "QUINTET_BUILD_TESTS": "OFF",
    "QUINTET_BUILD_TOOLS": "OFF",
    "QUINTET_INSTALL": "OFF",
    "QUINTET_UNITY_BUILD": "ON",
}
NOT_SOURCE = {".git", ".cache", ".mypy_cache", "__pycache__", "build", "dist"}


def metadata() -> bytes:
    lines = ["Metadata-Version: 2.1", f"Name: {PROJECT['name']}", f"Version: {VERSION}",
             f"Summary: {PROJECT['description']}", f"Requires-Python: {PROJECT['requires-python']}",
             *(f"Classifier: {each}" for each in PROJECT["classifiers"]),
             "Description-Content-Type: text/markdown", "", ""]
    return "\n".join(lines).encode() + Path(ROOT, PROJECT["readme"]).read_bytes()


def require_tools() -> None:
    """Those that CMake needs before it can say what else is missing."""
    compiler = shlex.split(os.environ.get("CXX") or "c++")[0]
    needs = [(["cmake"], "cmake", "cmake"), (["ninja"], "ninja-build", "ninja-build"),
             ([compiler, "clang++"], "g++", "gcc-c++")]
    missing = [f"  {programs[0]}: it is missing (Debian: {debian}, Fedora: {fedora})"
               for programs, debian, fedora in needs if not any(map(shutil.which, programs))]
    if missing:
        sys.exit("\n".join(["quintet needs these to build:", *missing]))


def cmake(*words: object) -> None:
    if subprocess.run(["cmake", *map(str, words)]).returncode != 0:
        sys.exit("quintet did not build; CMake says why above.")


def build_package(folder: Path) -> dict[str, bytes]:
    """The files of the package, by their names in a wheel."""
    require_tools()
    # It may be that of another Python, or of the checkout that this one was copied from.
    (folder / "CMakeCache.txt").unlink(missing_ok=True)
    cmake("--log-level=WARNING", "-G", "Ninja", "-S", ROOT, "-B", folder,
          *(f"-D{name}={value}" for name, value in CMAKE_OPTIONS.items()),
          *shlex.split(os.environ.get("CMAKE_ARGS", "")))
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or len(os.sched_getaffinity(0))
    cmake("--build", folder, "--target", "quintet_glue", "--parallel", jobs)
    return {f"quintet/{path.name}": path.read_bytes()
            for path in sorted((folder / "python/quintet").iterdir()) if path.is_file()}


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        # In the checkout if possible, where the next build finds the objects.
        files = build_package(ROOT / "build/wheel" if os.access(ROOT, os.W_OK) else Path(scratch))
    info = f"{NAME}.dist-info"
    files[f"{info}/METADATA"] = metadata()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: quintet\nRoot-Is-Purelib: false\nTag: {TAG}\n".encode())
    record = "".join(record_line(name, content) for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    path = Path(wheel_directory, f"{NAME}-{TAG}.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path.name


def prepare_metadata_for_build_wheel(metadata_directory: str,
                                     config_settings: object = None) -> str:
    info = Path(metadata_directory, f"{NAME}.dist-info")
    info.mkdir()
    (info / "METADATA").write_bytes(metadata())
    return info.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    def if_source(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        path = ROOT / Path(entry.name).relative_to(NAME)
        is_environment = (path / "pyvenv.cfg").exists()
        if is_environment or (path != ROOT and path.name in NOT_SOURCE | {"PKG-INFO"}):
            return None
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        return entry

    path = Path(sdist_directory, f"{NAME}.tar.gz")
    with tarfile.open(path, "w:gz") as archive:
        archive.add(ROOT, NAME, filter=if_source)
        info = tarfile.TarInfo(f"{NAME}/PKG-INFO")
        info.size = len(metadata())
        archive.addfile(info, BytesIO(metadata()))
    return path.name
