#include "garble/label_domain.h"

#include <algorithm>
#include <bit>

#include "support/error.h"

namespace quintet::garble {

u32 OutputMask::next_word() {
  constexpr size_t kWordsInBlock = sizeof(Block) / sizeof(u32);
  const size_t at = words_used_ % (buffer_.size() * kWordsInBlock);
  if (at == 0) stream_.fill(words_used_ / kWordsInBlock, buffer_);
  ++words_used_;
  return load_unaligned<u32>(bytes_of(std::span<Block>(buffer_)).data() + at * sizeof(u32));
}

void LabelDomain::set_most_lanes(u32 count) {
  stride_ = std::bit_ceil(count);
  slots_.assign(stride_, Block{});
}

void LabelDomain::begin(const Setup& setup) {
  setup_ = setup;
  and_gates_ = 0;
  output_pairs_ = 0;
  outputs_.clear();
  output_widths_.clear();
  owed_labels_.clear();
  owed_widths_.clear();
  start_runs(0, 1);
}

void LabelDomain::start_runs(u64 first, u32 count) {
  first_run_ = first;
  lanes_ = count;
}

void LabelDomain::reserve(u32 count) {
  if (count > slot_count()) slots_.resize(size_t{count} * stride_);
}

Block* LabelDomain::scratch(size_t cells) {
  if (cells * stride_ > scratch_.size()) scratch_.resize(cells * stride_);
  return scratch_.data();
}

u8* LabelDomain::next_tables(u32 ands) {
  const size_t tables = size_t{ands} * lanes_;
  and_gates_ += tables;
  return place_tables(tables * kTableBytes);
}

void LabelDomain::input(uop::Party party, u64 offset, u32 first, u32 count) {
  InputLabels& source = party == uop::Party::Alice ? *setup_.alice : *setup_.bob;
  if (stride_ == 1)
    return source.fetch(first_run_, offset, std::span(slots_).subspan(first, count));
  staged_.resize(count);
  for (u32 lane = 0; lane < lanes_; ++lane) {
    if (lane == 0 || !source.is_shared()) source.fetch(first_run_ + lane, offset, staged_);
    for (u32 i = 0; i < count; ++i) slot_at(first + i)[lane] = staged_[i];
  }
}

void LabelDomain::output(uop::Audience audience, std::span<const uop::Literal> bits) {
  const bool is_owed = includes(audience, uop::Party::Alice) && setup_.answered;
  staged_.resize(bits.size());
  for (u32 lane = 0; lane < lanes_; ++lane) {
    for (size_t i = 0; i < bits.size(); ++i) staged_[i] = label(bits[i], lane);
    if (includes(audience, uop::Party::Bob)) output_to_evaluator(staged_);
    if (!is_owed) continue;
    owed_labels_.insert(owed_labels_.end(), staged_.begin(), staged_.end());
    owed_widths_.push_back(bits.size());
    if (owed_labels_.size() >= setup_.most_owed_labels) settle_outputs();
  }
}

void LabelDomain::assign(u32 slot, uop::Literal value) {
  for (u32 lane = 0; lane < lanes_; ++lane) slot_at(slot)[lane] = label(value, lane);
}

void LabelDomain::copy(u32 to, u32 from, u32 count) {
  Block* const target = slot_at(to);
  const Block* const source = slot_at(from);
  for (size_t i = 0, labels = size_t{count} * stride_; i < labels; ++i) target[i] = source[i];
}

void LabelDomain::xor_gate(u32 slot, uop::Literal a, uop::Literal b) {
  for (u32 lane = 0; lane < lanes_; ++lane) {
    slot_at(slot)[lane] = slot_at(a.number())[lane] ^ label(b ^ a.inverted(), lane);
  }
}

void LabelDomain::and_gate(u32 slot, uop::Literal a, uop::Literal b) {
  loop_.and_gate(slot, a, b, gate_frame());
}

u32 LabelDomain::run_secret_gates(std::span<const uop::WireOp> ops, uop::WireState& state) {
  return loop_.run_secret_gates(ops, state, gate_frame());
}

void LabelDomain::fail_because_label_is_invalid() {
  fail(ErrorCode::Protocol,
       "an output label is invalid: data was damaged on its way, or the other party is faulty");
}

}  // namespace quintet::garble
