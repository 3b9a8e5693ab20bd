#pragma once

#include "garble/base_ot.h"

// Turns the base transfers into the seeds of the extension's streams, as in Roy's SoftSpokenOT
// (ePrint 2022/192). Four transfers give one tree of 16 seeds. The evaluator knows them all, and
// the garbler all but the one that its four choices spell. One message of the extension then serves
// four columns, which makes it a quarter of the size.
//
// The evaluator grows each tree from two seeds, and sends for each level the sum of its left
// children and that of its right ones, each under one key of a transfer. So that a tree cannot be
// made to come out differently for different choices, each leaf also has a tag: the evaluator sends
// their sum, from which the garbler gets the one that it lacks, and a digest of them all.
namespace quintet::garble {

struct StreamSeeds {
  // Tree after tree. The garbler holds leaf x at index x ^ choices, so it lacks index 0.
  WipedVector<Block> seeds;
  Digest session;  // covers the base transfers and the trees
};

using LeafTag = std::array<Block, 2>;

struct TreesMessage {
  struct Tree {
    std::array<std::array<Block, 2>, kTreeDepth - 1> level_sums;  // for choice 0, and for choice 1
    LeafTag tag_sum;
  };
  std::array<Tree, kTrees> trees;
  Digest tags;
};

StreamSeeds send_trees(Channel& channel, Cpu cpu, const BaseKeys& base);
// `choices` are those of the base transfers.
StreamSeeds receive_trees(Channel& channel, Cpu cpu, const BaseKeys& base, Block choices);

}  // namespace quintet::garble
