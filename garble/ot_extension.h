#pragma once

#include <deque>
#include <map>

#include "garble/input_labels.h"
#include "garble/page_plan.h"
#include "garble/seed_trees.h"

// The labels of the evaluator's input, by SoftSpokenOT (Roy, ePrint 2022/192). The
// garbler's choices in the base transfers are the offset delta, so a row of the garbler's matrix is
// a label for 0, and that row of the evaluator's is the same label plus the input bit times delta.
//
// For each tree, the evaluator sends a correction: the input, masked by the sum of the tree's
// streams. The rows come out right only if every correction holds the same input, and different
// ones would reveal delta. So each page comes with the consistency check of Keller, Orsini and
// Scholl, as they revised it after that paper (ePrint 2015/546). The evaluator shows a linear hash
// of the input and of each column, and every column must fit by itself. 128 random rows hide the
// input in its hash. The hash's weights come from the page's own digest (Fiat-Shamir), so checking
// costs no round trip.
namespace quintet::garble {

// What both parties do alike: follow the plan, and keep pages of labels.
class TransferredLabels : public InputLabels {
 public:
  // Transfers the first window without waiting for a read.
  void transfer_first_pages() { transfer_window(0); }
  u64 most_runs_together(u64 first) const { return plan_.most_runs_together(first); }
  void start_runs(u64 first, u64 count);

  bool is_shared() const final { return plan_.has_one_input(); }
  void fetch(u64 run, u64 offset, std::span<Block> labels) final;

 protected:
  using ColumnHashes = Secret<std::array<Block, kBaseTransfers>>;
  using Column = Secret<std::array<Block, PagePlan::kPageRows / kBlockBits + 1>>;

  // On the wire, a page is the corrections and then this.
  struct Proof {
    Block input;     // the hash of the input bits
    Digest columns;  // covers the hash of each of the evaluator's columns
  };

  // Of a column of a page: its rows and the padding.
  static size_t column_blocks(Rows page) { return page.count() / kBlockBits + 1; }
  static size_t correction_bytes(Rows page) { return kTrees * column_blocks(page) * sizeof(Block); }

  TransferredLabels(Channel& channel, Cpu cpu, const StreamSeeds& seeds, const PagePlan& plan);

  // Fills this party's columns of a page, one after another.
  virtual void transfer(Rows page, std::span<Block> columns) = 0;
  // Nothing below `row` will be transferred again.
  virtual void forget_below(u64 /*row*/) {}

  // Fills a tree's columns and the total of its streams, leaving out those below `first_leaf`.
  void expand_tree(size_t tree, size_t first_leaf, Rows page, std::span<Block> columns,
                   Column& total);
  Digest digest_of(Rows page, Bytes corrections);
  Digest digest_of(const ColumnHashes& hashes);
  std::span<const Block> weights_for(Rows page, const Digest& digest);
  const PagePlan& plan() const { return plan_; }

  Channel& channel_;
  Cpu cpu_;

 private:
  struct Page {
    Rows rows;
    Block* labels = nullptr;
  };

  void transfer_window(u64 row);
  void make_room(size_t pages);
  Page page_with(u64 row);

  PagePlan plan_;
  Digest session_;
  std::vector<Prg> streams_;
  Sha256 sha_;
  Vector<Block> weights_;
  WipedVector<Block> tree_streams_;
  WipedVector<Block> columns_;

  std::map<u64, Page> pages_;  // by their first row
  std::deque<u64> oldest_first_;
  Page latest_;                      // the one that was read last
  std::vector<SecretMemory> slabs_;  // the memory of all pages
  std::vector<Block*> spare_;
};

class OtSender final : public TransferredLabels {
 public:
  OtSender(Channel& channel, Cpu cpu, const StreamSeeds& seeds, const PagePlan& plan, Block delta)
      : TransferredLabels(channel, cpu, seeds, plan), delta_(delta) {}

 private:
  void transfer(Rows page, std::span<Block> columns) override;
  void forget_below(u64 row) override;
  void require_same_as_first_copy(Rows page, const Digest& digest);

  Secret<Block> delta_;
  std::map<u64, Digest> first_copies_;  // by the end of their rows
};

class OtReceiver final : public TransferredLabels {
 public:
  // `inputs` must outlive this.
  OtReceiver(Channel& channel, Cpu cpu, const StreamSeeds& seeds, const PagePlan& plan,
             std::span<const Bytes> inputs, Random& random)
      : TransferredLabels(channel, cpu, seeds, plan),
        inputs_(inputs),
        padding_(random.block(), cpu) {}

 private:
  void transfer(Rows page, std::span<Block> columns) override;
  void gather_input(Rows page, std::span<Block> bits);

  std::span<const Bytes> inputs_;
  Prg padding_;
};

}  // namespace quintet::garble
