#include "garble/label_domain.h"

#include "support/error.h"

namespace quintet::garble {

void LabelDomain::begin(const Setup& setup) {
  setup_ = setup;
  and_gates_ = 0;
  output_pairs_ = 0;
  outputs_.clear();
  owed_labels_.clear();
  owed_widths_.clear();
}

void LabelDomain::reserve(u32 count) {
  if (count > slots_.size()) slots_.resize(count);
}

void LabelDomain::input(uop::Party party, u64 offset, u32 first, u32 count) {
  InputLabels& labels = party == uop::Party::Alice ? *setup_.alice : *setup_.bob;
  labels.fetch(offset, std::span(slots_).subspan(first, count));
}

void LabelDomain::assign(u32 slot, uop::Literal value) { slots_[slot] = label(value); }

void LabelDomain::copy(u32 to, u32 from, u32 count) {
  for (u32 i = 0; i < count; ++i) slots_[to + i] = slots_[from + i];
}

void LabelDomain::xor_gate(u32 slot, uop::Literal a, uop::Literal b) {
  slots_[slot] = slots_[a.number()] ^ label(b ^ a.inverted());
}

void LabelDomain::fail_because_label_is_invalid() {
  fail(ErrorCode::Protocol,
       "an output label is invalid: data was damaged on its way, or the other party is faulty");
}

}  // namespace quintet::garble
