#pragma once

#include <span>

#include "support/output.h"

namespace quintet::psc {

constexpr u32 kScreenAt = 0xB000;
constexpr u32 kScreenWidth = 160;
constexpr u32 kScreenHeight = 128;

// Fails unless this build has libpng.
void require_png();
// Writes the screen's RGB565 words as a PNG, with each pixel `zoom` wide and high.
void write_png(Bytes screen, u32 zoom, Output& out);

}  // namespace quintet::psc
