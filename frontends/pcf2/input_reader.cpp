#include "frontends/pcf2/input_reader.h"

#include <algorithm>
#include <bit>

#include "frontends/pcf2/fields.h"
#include "uop/wire_ops.h"

namespace quintet::pcf2 {
namespace {

// PCF2 declares no widths. A lone negative number has ones up to here, so that it is the same
// number as any integer type that a program may read it into.
constexpr size_t kExtendedBytes = 64;

u64 bit_length(Bytes value) {
  while (!value.empty() && value.back() == 0) value = value.first(value.size() - 1);
  return value.empty() ? 0 : 8 * value.size() - std::countl_zero(value.back());
}

// Whether every bit from `first` up is that of `fill`, which is 0 or 0xff.
bool is_filled_from(Bytes value, u64 first, u8 fill) {
  u32 differences = 0;
  for (u64 i = first / 8; i < value.size(); ++i) {
    differences |= (value[i] ^ fill) >> (i == first / 8 ? first % 8 : 0);
  }
  return differences == 0;
}

// Two's complement, with a last byte that is all sign.
void negate(WipedVector<u8>& value) {
  value.push_back(0);
  u32 carry = 1;
  for (u8& byte : value) {
    carry += byte ^ 0xff;
    byte = static_cast<u8>(carry);
    carry >>= 8;
  }
}

}  // namespace

Bytes InputReader::parse(std::span<const std::string_view> numbers) {
  wires_.clear();
  wire_count_ = 0;
  if (numbers.size() == 1) {
    read_whole(Numeral(numbers[0], notation_.bare_is_decimal));
  } else {
    read_list(numbers);
  }
  return wires_;
}

Bytes InputReader::parse(std::string_view text, std::string_view origin) {
  try {
    return parse(split_list(text));
  } catch (const InputFault& fault) {
    fail(ErrorKind::Usage, "{}, character {}: {}", origin, fault.at - text.data() + 1,
         fault.message);
  }
}

Bytes InputReader::accept(Bytes value, std::string_view origin) {
  wires_.clear();
  wire_count_ = 0;
  value_.assign(value.begin(), value.end());
  try {
    append_whole(false, nullptr);
  } catch (const InputFault& fault) {
    fail(ErrorKind::Usage, "{}: {}", origin, fault.message);
  }
  return wires_;
}

void InputReader::read_magnitude(const Numeral& numeral) {
  if (numeral.width && header_ != nullptr) {
    throw InputFault{numeral.start, "the circuit's header gives the widths, so leave out ':'"};
  }
  saw_decimal_ |= numeral.decimal;
  saw_doubtful_hex_ |= numeral.could_be_decimal();
  numeral.read_magnitude(value_);
}

void InputReader::read_whole(const Numeral& numeral) {
  read_magnitude(numeral);
  if (numeral.width) {
    append_value(*numeral.width, numeral.negative, numeral.start, "there is room for {} bits");
    return note_needed(wires_);
  }
  if (numeral.negative && header_ != nullptr && header_->inputs_of(party_).size() > 1) {
    throw InputFault{numeral.start,
                     fmt::format("{} has {} inputs, so give a negative one in a list of them all",
                                 name(), header_->inputs_of(party_).size())};
  }
  append_whole(numeral.negative, numeral.start);
}

void InputReader::append_whole(bool negative, const char* at) {
  if (header_ != nullptr) {
    append_value(header_->input_bits(party_), negative, at,
                 party_ == uop::Party::Alice ? "the circuit takes {} bits from Alice"
                                             : "the circuit takes {} bits from Bob");
  } else if (negative) {
    extend_sign();
  } else {
    wires_.swap(value_);
    note_needed(wires_);
  }
}

void InputReader::read_list(std::span<const std::string_view> numbers) {
  const std::span<const u32> widths =
      header_ != nullptr ? header_->inputs_of(party_) : std::span<const u32>();
  if (header_ != nullptr && widths.size() != numbers.size()) {
    throw InputFault{
        numbers[0].data(),
        fmt::format("the circuit takes {} input{} from {}, but this gives {}", widths.size(),
                    widths.size() == 1 ? "" : "s", name(), numbers.size())};
  }
  bool has_decimal = false;
  const char* doubtful = nullptr;
  for (size_t i = 0; i < numbers.size(); ++i) {
    const Numeral numeral(numbers[i], notation_.bare_is_decimal);
    if (has_decimal && !numeral.has_sign && !numeral.has_prefix && numeral.digits.size() == 3 &&
        (numeral.digits[0] == '0' || !numeral.decimal)) {
      throw InputFault{numeral.start, "a comma starts another number; it cannot part thousands"};
    }
    has_decimal |= numeral.decimal;
    if (doubtful == nullptr && numeral.could_be_decimal()) doubtful = numeral.start;
    read_magnitude(numeral);
    append_value(header_ != nullptr ? widths[i] : numeral.width.value_or(uop::kWordWires),
                 numeral.negative, numeral.start, "there is room for {} bits");
  }
  if (has_decimal && doubtful != nullptr) throw InputFault{doubtful, std::string(kMixedRadixes)};
  if (header_ == nullptr) note_needed(wires_);
}

// `room` is the start of the message for a value that does not fit, with {} for the width.
void InputReader::append_value(u64 width, bool negative, const char* at, std::string_view room) {
  if (negative) negate(value_);
  const u8 fill = negative ? value_.back() : 0;
  const bool fits = fill == 0 ? is_filled_from(value_, width, 0)
                              : width != 0 && is_filled_from(value_, width - 1, fill);
  if (!fits) {
    for (u8& byte : value_) byte ^= fill;
    throw InputFault{
        at, fmt::format("{}, but this input has {}", fmt::format(fmt::runtime(room), width),
                        bit_length(value_) + (fill & 1))};
  }

  const u64 first = std::exchange(wire_count_, wire_count_ + width);
  // Zeros follow an input anyway, so a small number for a wide input stays small.
  const u64 count = negative || notation_.msb_first ? width : std::min(width, 8 * value_.size());
  wires_.resize((first + count + 7) / 8);
  const auto byte_at = [&](u64 index) { return index < value_.size() ? value_[index] : fill; };
  u64 bit = 0;
  if (!notation_.msb_first && first % 8 == 0) {
    for (; bit + 8 <= count; bit += 8) wires_[(first + bit) / 8] = byte_at(bit / 8);
  }
  for (; bit < count; ++bit) {
    const u64 wire = first + (notation_.msb_first ? width - 1 - bit : bit);
    wires_[wire / 8] |= (byte_at(bit / 8) >> bit % 8 & 1) << wire % 8;
  }
}

void InputReader::extend_sign() {
  negate(value_);
  const u8 fill = value_.back();
  value_.resize(std::max(value_.size(), kExtendedBytes), fill);
  wires_ = value_;
  if (fill != 0) shortest_extension_ = std::min<u64>(shortest_extension_, 8 * wires_.size());

  // What matters is each bit that differs from the sign, and the bit above it.
  u32 carry = fill & 1;
  for (u8& byte : value_) {
    const u32 differing = byte ^ fill;
    byte = static_cast<u8>(differing | differing << 1 | carry);
    carry = differing >> 7;
  }
  note_needed(value_);
}

void InputReader::note_needed(Bytes bits) {
  const size_t shared = std::min(bits.size(), needed_.size());
  for (size_t i = 0; i < shared; ++i) needed_[i] |= bits[i];
  const Bytes longer = bits.subspan(shared);
  needed_.insert(needed_.end(), longer.begin(), longer.end());
}

void InputReader::warn_of_unread_bits(const uop::InputReads& reads, Warnings& warnings) const {
  u32 unread = 0;
  for (size_t i = 0; i < needed_.size(); ++i) unread |= needed_[i] & ~reads.byte(i);
  if (unread != 0) {
    warnings.push_back(fmt::format(
        "{}'s input has set bits that the program never read; {}", name(),
        reads.end() == 0 ? "it read none" : fmt::format("it read up to bit {}", reads.end() - 1)));
  }
  if (reads.end() > shortest_extension_) {
    warnings.push_back(fmt::format(
        "{}'s negative input fills {} bits, but the program read {}; give its width, as in -1:{}",
        name(), shortest_extension_, reads.end(), reads.end()));
  }
}

}  // namespace quintet::pcf2
