#include "uop/bit_slices.h"

#include "support/bit_matrix.h"

namespace quintet::uop {

void BitSlices::start(u32 lanes) {
  lanes_ = lanes;
  for (Vector<Bytes>& values : inputs_) values.assign(lanes, {});
  for (Vector<u32>& words : outputs_) words.clear();
}

void BitSlices::set_input(u32 lane, Party party, Bytes value) {
  inputs_[static_cast<size_t>(party)].at(lane) = value;
}

std::vector<u32> BitSlices::outputs(u32 lane, Party party) const {
  const Vector<u32>& all = outputs_[static_cast<size_t>(party)];
  std::vector<u32> words;
  for (size_t at = lane; at < all.size(); at += lanes_) words.push_back(all[at]);
  return words;
}

void BitSlices::reserve(u32 count) {
  if (count > slots_.size()) slots_.resize(count);
}

void BitSlices::input(Party party, u64 offset, u32 first, u32 count) {
  const Vector<Bytes>& values = inputs_[static_cast<size_t>(party)];
  for (u32 done = 0; done < count; done += 64) {
    for (u32 lane = 0; lane < lanes_; lane += 64) {
      BitMatrix rows{};
      for (u32 i = 0; i < std::min(64U, lanes_ - lane); ++i) {
        rows[i] = bits_at(values[lane + i], offset + done);
      }
      transpose(rows);
      for (u32 i = 0; i < std::min(64U, count - done); ++i) {
        slots_[first + done + i].words[lane / 64] = rows[i];
      }
    }
  }
}

void BitSlices::output(Audience audience, std::span<const Literal> bits) {
  for (u32 lane = 0; lane < lanes_; lane += 64) {
    BitMatrix rows{};
    for (size_t i = 0; i < bits.size(); ++i) rows[i] = value_of(bits[i]).words[lane / 64];
    transpose(rows);
    for (const Party party : {Party::Alice, Party::Bob}) {
      if (!includes(audience, party)) continue;
      Vector<u32>& words = outputs_[static_cast<size_t>(party)];
      words.insert(words.end(), rows.begin(), rows.begin() + std::min(64U, lanes_ - lane));
    }
  }
}

BitSlices::Slice BitSlices::value_of(Literal literal) const {
  Slice slice = slots_[literal.number()];
  const u64 flip = literal.inverted() ? ~u64{0} : 0;
  for (u64& word : slice.words) word ^= flip;
  return slice;
}

void BitSlices::assign(u32 slot, Literal value) { slots_[slot] = value_of(value); }

void BitSlices::copy(u32 to, u32 from, u32 count) {
  for (u32 i = 0; i < count; ++i) slots_[to + i] = slots_[from + i];
}

void BitSlices::xor_gate(u32 slot, Literal a, Literal b) {
  Slice result = value_of(a);
  const Slice other = value_of(b);
  for (size_t i = 0; i < result.words.size(); ++i) result.words[i] ^= other.words[i];
  slots_[slot] = result;
}

void BitSlices::and_gate(u32 slot, Literal a, Literal b) {
  Slice result = value_of(a);
  const Slice other = value_of(b);
  for (size_t i = 0; i < result.words.size(); ++i) result.words[i] &= other.words[i];
  slots_[slot] = result;
}

}  // namespace quintet::uop
