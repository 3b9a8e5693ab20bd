// The parts of the C library that clang expects even of a freestanding system. They are linked
// into every program, and stand in for the functions of the same name less the prefix.
#include <stddef.h>
#include <stdint.h>

// The compiler copies a struct of up to 64 bytes in one step.
typedef struct {
  unsigned char bytes[32];
} Chunk;

void* quintet_library_memcpy(void* to, const void* from, size_t count) {
  size_t at = 0;
  for (; count - at >= sizeof(Chunk); at += sizeof(Chunk)) {
    *(Chunk*)((char*)to + at) = *(const Chunk*)((const char*)from + at);
  }
  for (; at != count; at++) ((char*)to)[at] = ((const char*)from)[at];
  return to;
}

void* quintet_library_memmove(void* to, const void* from, size_t count) {
  if ((uintptr_t)to <= (uintptr_t)from) return quintet_library_memcpy(to, from, count);
  while (count-- != 0) ((char*)to)[count] = ((const char*)from)[count];
  return to;
}

void* quintet_library_memset(void* to, int byte, size_t count) {
  const uint64_t repeated = (unsigned char)byte * UINT64_C(0x0101010101010101);
  size_t at = 0;
  for (; count - at >= sizeof repeated; at += sizeof repeated) {
    *(uint64_t*)((char*)to + at) = repeated;
  }
  for (; at != count; at++) ((char*)to)[at] = (char)byte;
  return to;
}

int quintet_library_memcmp(const void* left, const void* right, size_t count) {
  const unsigned char *a = left, *b = right;
  for (size_t at = 0; at != count; at++) {
    if (a[at] != b[at]) return a[at] < b[at] ? -1 : 1;
  }
  return 0;
}
