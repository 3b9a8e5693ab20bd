// Debian's asmjit archive refers to `stderr` in a way that only works in an executable. The
// linker's
// --wrap sends that reference to this hidden copy, which a shared library can reach.

#include <cstdio>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
extern "C" {
extern std::FILE* __real_stderr;
[[gnu::visibility("hidden")]] std::FILE* __wrap_stderr = nullptr;
}

[[gnu::constructor(101)]] static void copy_stderr() { __wrap_stderr = __real_stderr; }
// NOLINTEND(bugprone-reserved-identifier)
