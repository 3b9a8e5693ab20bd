// The part of <string.h> that a circuit has. The lengths must be public.
#pragma once

#include <stddef.h>

int memcmp(const void* left, const void* right, size_t count);
void* memcpy(void* to, const void* from, size_t count);
void* memmove(void* to, const void* from, size_t count);
void* memset(void* to, int byte, size_t count);

// clang turns short copies into plain loads and stores only if it knows what it is calling.
#define memcpy __builtin_memcpy
#define memmove __builtin_memmove
