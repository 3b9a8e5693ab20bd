"""The examples' spec writer, and a way to run what it writes."""
import sys

from harness import ROOT, Result, quintet

sys.path.insert(0, str(ROOT / "examples/dsg"))
from make_examples import EXAMPLES  # noqa: E402
from spec_writer import Register, Spec  # noqa: E402

__all__ = ["EXAMPLES", "Register", "Spec", "run"]


def run(spec: Spec | bytes, *flags: object) -> Result:
    content = spec.finish() if isinstance(spec, Spec) else spec
    return quintet("run", "-", "--format=dsg", "--verify", *flags, stdin=content)
