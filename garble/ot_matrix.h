#pragma once

#include "garble/block.h"
#include "support/cpu.h"

// The arithmetic of the OT extension. Its matrix has a column for each base transfer and a row for
// each input bit. A column is held as blocks of 128 rows.
namespace quintet::garble {

constexpr size_t kBaseTransfers = 128;
constexpr size_t kBlockBits = 128;

// Fills `rows`, a multiple of 128 of them, from 128 columns that start `stride` blocks apart.
void columns_to_rows(const Block* columns, size_t stride, std::span<Block> rows);

// The linear hash of the consistency check: the sum of weights[j] * column[j] in GF(2^128), plus
// the one further block that ends the column. Bit i of a block is the coefficient of x^i, and the
// modulus is x^128 + x^7 + x^2 + x + 1. The weights must be public, and the column may be secret.
Block fold_column(Cpu cpu, std::span<const Block> weights, const Block* column);

}  // namespace quintet::garble
