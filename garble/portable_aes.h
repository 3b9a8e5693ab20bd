#pragma once

#include <array>

#include "garble/block.h"

namespace quintet::garble {

constexpr size_t kPortableAesBlocks = 8;
using PortableAesBatch = std::array<Block, kPortableAesBlocks>;

// AES-128 of each block under its own key, in constant time and with no AES instructions.
void portable_aes(const PortableAesBatch& keys, PortableAesBatch& blocks);

}  // namespace quintet::garble
