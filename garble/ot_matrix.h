#pragma once

#include "garble/block.h"
#include "support/cpu.h"

// The arithmetic of the OT extension. Its matrix has a column for each base transfer and a row for
// each input bit. A column is held as blocks of 128 rows.
namespace quintet::garble {

constexpr size_t kBaseTransfers = 128;
constexpr size_t kBlockBits = 128;

// The columns are made four at a time, from the streams of one tree of seeds.
constexpr size_t kTreeDepth = 4;
constexpr size_t kLeaves = 1 << kTreeDepth;
constexpr size_t kTrees = kBaseTransfers / kTreeDepth;

// Takes a tree's streams, each `blocks` long and one after another. Column b is the sum of those
// whose index has bit b, and `total` the sum of them all.
void sum_streams(const Block* streams, size_t blocks, Block* columns, Block* total);

// Fills `rows`, a multiple of 128 of them, from 128 columns that start `stride` blocks apart.
void columns_to_rows(Cpu cpu, const Block* columns, size_t stride, std::span<Block> rows);

// The linear hash of the consistency check: the sum of weights[j] * column[j] in GF(2^128), plus
// the one further block that ends the column. Bit i of a block is the coefficient of x^i, and the
// modulus is x^128 + x^7 + x^2 + x + 1. The weights must be public, and the column may be secret.
Block fold_column(Cpu cpu, std::span<const Block> weights, const Block* column);

}  // namespace quintet::garble
