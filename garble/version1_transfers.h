#pragma once

#include <deque>
#include <unordered_map>

#include "garble/channel.h"
#include "garble/input_labels.h"

// The evaluator's input labels in version 1 of the protocol, which trusts the evaluator: the base
// transfers of Chou and Orlandi (ePrint 2015/267), and the extension of Ishai, Kilian, Nissim and
// Petrank with no check. Released parties speak it, so none of its bytes may change.
namespace quintet::garble::version1 {

// Labels are transferred a page at a time as they are first read, and only the latest pages are
// kept. Transferring one again repeats the same bytes, and so gives the same labels.
class TransferredLabels : public InputLabels {
 public:
  static constexpr size_t kPageBits = 8192;
  static constexpr size_t kMostPages = 256;

  void fetch(u64 run, u64 offset, std::span<Block> labels) final;

 protected:
  static constexpr size_t kColumnBlocks = kPageBits / 128;

  TransferredLabels(Channel& channel, Cpu cpu, Random& random)
      : channel_(channel), cpu_(cpu), random_(random) {}
  // Fills this party's 128 columns of a page, one after another.
  virtual void transfer(u64 page, std::span<Block> columns) = 0;

  Channel& channel_;
  Cpu cpu_;
  Random& random_;
  std::vector<Prg> streams_;  // from the base transfers, which wait for the first page

 private:
  const WipedVector<Block>& rows_of(u64 page);

  std::unordered_map<u64, WipedVector<Block>> pages_;
  std::deque<u64> oldest_first_;
};

class OtSender final : public TransferredLabels {
 public:
  OtSender(Channel& channel, Cpu cpu, Random& random, Block delta)
      : TransferredLabels(channel, cpu, random), delta_(delta) {}

 private:
  void transfer(u64 page, std::span<Block> columns) override;

  Secret<Block> delta_;
};

class OtReceiver final : public TransferredLabels {
 public:
  // `input` must outlive this.
  OtReceiver(Channel& channel, Cpu cpu, Random& random, Bytes input)
      : TransferredLabels(channel, cpu, random), input_(input) {}

 private:
  void transfer(u64 page, std::span<Block> columns) override;

  Bytes input_;
};

}  // namespace quintet::garble::version1
