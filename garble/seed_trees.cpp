#include "garble/seed_trees.h"

#include "garble/prg.h"
#include "support/error.h"

namespace quintet::garble {
namespace {

using Tags = Secret<std::array<LeafTag, kLeaves>>;

// The children of node i of a level of `count` nodes are nodes i and i + count of the next.
void split_node(Cpu cpu, std::span<Block> tree, size_t node, size_t count) {
  Secret<std::array<Block, 2>> children;
  Prg(tree[node], cpu).fill(0, children);
  tree[node] = children[0];
  tree[node + count] = children[1];
}

// Replaces a leaf by its seed and returns its tag, which shows nothing of that seed.
LeafTag open_leaf(Cpu cpu, Block& leaf) {
  Secret<std::array<Block, 3>> blocks;
  Prg(leaf, cpu).fill(0, blocks);
  leaf = blocks[0];
  return {blocks[1], blocks[2]};
}

Block sum_of(std::span<const Block> blocks) {
  Block sum;
  for (const Block block : blocks) sum ^= block;
  return sum;
}

void add_tag(LeafTag& sum, const LeafTag& tag) { sum = {sum[0] ^ tag[0], sum[1] ^ tag[1]}; }

void swap_if(u64 bit, Block& a, Block& b) {
  const Block difference = (a ^ b).times(bit);
  a ^= difference;
  b ^= difference;
}

// Moves the tag at each index x to x ^ choices, with no address that depends on the choices.
void restore_order(Tags& tags, u64 choices) {
  for (size_t distance = 1; distance < kLeaves; distance *= 2, choices >>= 1) {
    for (size_t x = 0; x < kLeaves; ++x) {
      if ((x & distance) != 0) continue;
      for (const size_t half : {0, 1}) swap_if(choices, tags[x][half], tags[x + distance][half]);
    }
  }
}

Digest session_with(const BaseKeys& base, const TreesMessage& message) {
  Sha256 sha;
  return declassify(hash_of(sha, "quintet trees", base.session, message));
}

}  // namespace

// The key for a choice opens the other side of its level: the side that the garbler is to know.
StreamSeeds send_trees(Channel& channel, Cpu cpu, const BaseKeys& base) {
  WipedVector<Block> seeds(kTrees * kLeaves);
  TreesMessage message;
  Sha256 sha;
  for (size_t t = 0; t < kTrees; ++t) {
    const std::span<Block> tree = std::span(seeds).subspan(t * kLeaves, kLeaves);
    const Block* const keys = &base.keys[2 * t * kTreeDepth];
    tree[0] = keys[1];
    tree[1] = keys[0];
    for (size_t level = 1, count = 2; level < kTreeDepth; ++level, count *= 2) {
      for (size_t node = 0; node < count; ++node) split_node(cpu, tree, node, count);
      message.trees[t].level_sums[level - 1] = {
          keys[2 * level] ^ sum_of(tree.subspan(count, count)),
          keys[2 * level + 1] ^ sum_of(tree.first(count))};
    }
    Tags tags;
    for (size_t x = 0; x < kLeaves; ++x)
      add_tag(message.trees[t].tag_sum, tags[x] = open_leaf(cpu, tree[x]));
    sha.write_bytes(bytes_of(std::span<const LeafTag>(tags)));
  }
  message.tags = sha.finish();
  channel.send_value(message);
  return {std::move(seeds), session_with(base, message)};
}

StreamSeeds receive_trees(Channel& channel, Cpu cpu, const BaseKeys& base, Block choices) {
  WipedVector<Block> seeds(kTrees * kLeaves);
  const auto message = channel.receive_value<TreesMessage>();
  Sha256 sha;
  for (size_t t = 0; t < kTrees; ++t) {
    const std::span<Block> tree = std::span(seeds).subspan(t * kLeaves, kLeaves);
    const Block* const keys = &base.keys[t * kTreeDepth];
    const u64 path = choices.halves[t * kTreeDepth / 64] >> t * kTreeDepth % 64;
    tree[1] = keys[0];
    for (size_t level = 1, count = 2; level < kTreeDepth; ++level, count *= 2) {
      for (size_t node = 1; node < count; ++node) {
        split_node(cpu, tree, node, count);
        swap_if(path >> level, tree[node], tree[node + count]);
      }
      const std::array<Block, 2>& sums = message.trees[t].level_sums[level - 1];
      tree[count] = sums[0] ^ (sums[0] ^ sums[1]).times(path >> level) ^ keys[level] ^
                    sum_of(tree.subspan(count + 1, count - 1));
    }
    Tags tags;
    tags[0] = message.trees[t].tag_sum;
    for (size_t x = 1; x < kLeaves; ++x) add_tag(tags[0], tags[x] = open_leaf(cpu, tree[x]));
    restore_order(tags, path);
    sha.write_bytes(bytes_of(std::span<const LeafTag>(tags)));
  }
  if (!are_equal(sha.finish(), message.tags)) {
    fail(
        ErrorCode::Protocol,
        "the evaluator's seeds are inconsistent: the evaluator is cheating, or data was damaged on "
        "its way");
  }
  return {std::move(seeds), session_with(base, message)};
}

}  // namespace quintet::garble
