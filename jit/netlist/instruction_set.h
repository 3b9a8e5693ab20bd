#pragma once

// Functions defined between these two may use the named x86 extensions. A kernel is written once,
// in a .inl.h file, and included in one such region and one namespace for each instruction set.

#define QUINTET_PRAGMA(text) _Pragma(#text)

#if defined(__clang__)
#define QUINTET_BEGIN_INSTRUCTION_SET(names) \
  QUINTET_PRAGMA(clang attribute push(__attribute__((target(names))), apply_to = function))
#define QUINTET_END_INSTRUCTION_SET() QUINTET_PRAGMA(clang attribute pop)
#else
#define QUINTET_BEGIN_INSTRUCTION_SET(names) \
  QUINTET_PRAGMA(GCC push_options) QUINTET_PRAGMA(GCC target(names))
#define QUINTET_END_INSTRUCTION_SET() QUINTET_PRAGMA(GCC pop_options)
#endif

// Vectors in small arrays stay in registers only if every loop is unrolled and every call inlined.
#define QUINTET_UNROLL QUINTET_PRAGMA(GCC unroll 16)
#define QUINTET_INLINE [[gnu::always_inline]] inline
