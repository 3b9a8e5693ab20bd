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

// What both parties do alike: follow the plan, and hold pages. A page's labels are made when it is
// read. Most inputs are read once from end to end, where filling and wiping fresh memory would cost
// more than the labels do, so they are kept only for a page that the program comes back to.
class TransferredLabels : public InputLabels {
 public:
  // Transfers the first window without waiting for a read.
  void transfer_first_pages() { page_with(0); }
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

  // Sends or receives a page. Returns what make_columns() will need.
  virtual Vector<u8> transfer(Rows page) = 0;
  // Fills this party's columns of a page, one after another.
  virtual void make_columns(Rows page, Bytes transferred, std::span<Block> columns) = 0;
  // Nothing below `row` will be transferred again.
  virtual void forget_below(u64 /*row*/) {}

  // Fills a tree's columns and the total of its streams, leaving out those below `first_leaf`.
  void expand_tree(size_t tree, size_t first_leaf, Rows page, std::span<Block> columns,
                   Column& total);
  Digest digest_of(Rows page, Bytes corrections);
  Digest digest_of(const ColumnHashes& hashes);
  std::span<const Block> weights_for(Rows page, const Digest& digest);
  std::span<Block> room_for_columns(Rows page);
  const PagePlan& plan() const { return plan_; }

  Channel& channel_;
  Cpu cpu_;

 private:
  struct Page {
    Rows rows;
    Vector<u8> transferred;
    Block* labels = nullptr;
    bool was_read = false;
  };
  using Pages = std::map<u64, Page>;  // by their first row

  void transfer_window(u64 row);
  Page& page_with(u64 row);
  void make_labels(Page& page);
  void drop_labels(Page& page);
  void drop(Pages::iterator page);

  PagePlan plan_;
  Digest session_;
  std::vector<Prg> streams_;
  Sha256 sha_;
  Vector<Block> weights_;
  WipedVector<Block> tree_streams_;
  WipedVector<Block> columns_;

  Pages pages_;
  std::deque<u64> oldest_first_;
  Page* latest_ = nullptr;           // the one that was read last
  std::deque<Page*> read_once_;      // those that have labels for the first time, oldest first
  std::vector<SecretMemory> slabs_;  // the memory of all labels
  std::vector<Block*> spare_;
};

class OtSender final : public TransferredLabels {
 public:
  OtSender(Channel& channel, Cpu cpu, const StreamSeeds& seeds, const PagePlan& plan, Block delta)
      : TransferredLabels(channel, cpu, seeds, plan), delta_(delta) {}

 private:
  Vector<u8> transfer(Rows page) override;
  void make_columns(Rows page, Bytes transferred, std::span<Block> columns) override;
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
  Vector<u8> transfer(Rows page) override;
  void make_columns(Rows page, Bytes transferred, std::span<Block> columns) override;
  void gather_input(Rows page, std::span<Block> bits);

  std::span<const Bytes> inputs_;
  Prg padding_;
};

}  // namespace quintet::garble
