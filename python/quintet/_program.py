"""A loaded program."""
import os
from collections.abc import Sequence
from ctypes import POINTER, byref, c_size_t, c_uint32
from typing import Any, NoReturn, Self

from ._calls import Handle, c_string, call, collect, messages, text_of
from ._capi import LoadOptions, lib
from ._errors import UsageError
from ._options import InstanceOptions, fuel_limit, load_options, take

Source = str | os.PathLike[str] | bytes | bytearray | memoryview
"""The path of a program, or its content."""

LINKING = ("fuel", "timeout", "poll")


class Resource:
    """Something of the library's, which is freed by `close`, by `with`, or when it is dropped."""

    _handle: Handle | None = None

    def close(self) -> None:
        """Frees it once nothing else uses it. Calls after this raise UsageError."""
        self._handle = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} cannot be copied or pickled")

    def _open_handle(self) -> Handle:
        if (handle := self._handle) is None:
            raise UsageError(f"this {type(self).__name__} is closed")
        return handle


def is_database(source: Source, core: object) -> bool:
    return core is not None or (isinstance(source, str | os.PathLike)
                                and os.fsdecode(source).endswith(".sqlite3"))


def _load_core(path: bytes, core: str | Sequence[int] | None, struct: LoadOptions,
               linking: dict[str, Any]) -> Handle:
    if core is not None and not isinstance(core, str):
        core = ",".join(map(str, core))
    fuel = fuel_limit(linking.pop("fuel", None))
    budget = InstanceOptions(linking)
    return Handle(lib.dsg_load_core, lib.program_free, path,
                  None if core is None else c_string(core), byref(struct), fuel,
                  byref(budget.struct))


def _bristol_widths(program: Handle) -> tuple[tuple[int, ...], tuple[int, ...]]:
    inputs, outputs = POINTER(c_uint32)(), POINTER(c_uint32)()
    input_count, output_count = c_size_t(), c_size_t()
    call(lib.bristol_header, program, *map(byref, (inputs, input_count, outputs, output_count)))
    return tuple(inputs[:input_count.value]), tuple(outputs[:output_count.value])


class Program(Resource):
    """A program of any format. It never changes, and any number of threads may share it.

    `source` is a path or the program's bytes. A large file is mapped, and must not change while the
    program or an instance of it lives. `name` stands for bytes in messages, and its extension tells
    their format unless `format` does. The other options are the `max_*` limits and the format's
    own, such as `layout="v6"`, which instances inherit.

    `core=(x, y, p)` takes one spec from SpiNNaker's ds.sqlite3. Resolving its references runs other
    specs there, which `fuel`, `timeout` and `poll` bound.
    """

    format: str
    """One of "dsg", "pcf2", "bristol", "ksasm", "pru" and "psc"."""
    name: str
    input_widths: tuple[int, ...] | None = None
    """The bits of each input of a Bristol circuit. Alice has the first, and Bob the rest."""
    output_widths: tuple[int, ...] | None = None

    def __init__(self, source: Source, *, name: str | None = None, format: str | None = None,
                 core: str | Sequence[int] | None = None, **options: Any) -> None:
        self._bit_order = options.get("bit_order")
        in_database = is_database(source, core)
        linking = take(options, LINKING) if in_database else {}
        struct = load_options(format, options)
        if isinstance(source, str | os.PathLike):
            if name is not None:
                raise UsageError("name is for a program given as bytes; a str is a path")
            self.name = os.fsdecode(source)
            path = c_string(source)
            self._handle = (_load_core(path, core, struct, linking) if in_database else
                            Handle(lib.program_load_file, lib.program_free, path, byref(struct)))
        elif in_database:
            raise UsageError("core needs the path of a database")
        else:
            content = source if isinstance(source, bytes) else memoryview(source).tobytes()
            self.name = "<memory>" if name is None else name
            self._handle = Handle(lib.program_load, lib.program_free, c_string(self.name), content,
                                  len(content), byref(struct))
        self.format = lib.program_format(self._handle).decode()
        if self.format == "bristol":
            self.input_widths, self.output_widths = _bristol_widths(self._handle)

    def __repr__(self) -> str:
        return f"<quintet.Program {self.name!r}, {self.format}>"

    @property
    def warnings(self) -> list[str]:
        """What in the program or its options is probably a mistake."""
        return messages(call, lib.program_warnings, self._open_handle())

    def check(self) -> None:
        """Raises ProgramError for a fault that can be found without running."""
        call(lib.program_check, self._open_handle())

    def disassemble(self) -> str:
        """The listing that `quintet disasm` prints."""
        return text_of(collect(call, lib.program_disassemble, self._open_handle()))

    def assemble(self) -> bytes:
        """The binary image that `quintet asm` writes."""
        return collect(call, lib.program_assemble, self._open_handle())
