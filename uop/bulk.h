#pragma once

#include "uop/op.h"

// The loops behind the micro-ops that move many elements.
namespace quintet::uop {

// Writes the low `size` bytes of `value`, `count` times.
void fill(u8* to, unsigned size, u64 value, u64 count);
// Packs `count` elements that lie `stride` apart.
void gather(u8* to, const u8* from, u32 size, u32 stride, u64 count);
void copy(const Op& op, std::span<u8> memory);

}  // namespace quintet::uop
