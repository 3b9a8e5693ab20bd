#include "frontends/ksasm/disassembler.h"

#include <algorithm>

#include "uop/arithmetic.h"

namespace quintet::ksasm {
namespace {

// Code and data are mixed, so instructions are found by following control from address 0, and from
// the source if there is one. A wrong guess only makes the listing harder to read.
class Disassembler {
 public:
  Disassembler(const Image& image, Output& out)
      : image_(image),
        bytes_(image.bytes()),
        out_(out),
        is_instruction_(bytes_.size()),
        is_target_(bytes_.size()) {}

  void list() {
    if (image_.origins().empty()) {
      explore();
    } else {
      for (const Image::Origin& origin : image_.origins()) mark(origin.address);
    }
    drop_overlaps();
    for (u32 address = 0; address < bytes_.size();) {
      list_labels(address);
      address += is_instruction_[address] ? list_instruction(address) : list_data(address);
    }
    list_labels(kMemoryBytes);
  }

 private:
  static constexpr u32 kBytesPerLine = 8;
  static constexpr u32 kZerosToSkip = 16;

  Instruction at(u32 address) const { return Instruction::decode(image_.word_at(address)); }

  // Returns whether a new instruction was found.
  bool mark(u32 address) {
    if (address >= bytes_.size() || address + kInstructionBytes > kMemoryBytes ||
        is_instruction_[address] || image_.word_at(address) == 0 ||
        !is_assigned(at(address).operation)) {
      return false;
    }
    is_instruction_[address] = true;
    return true;
  }

  void explore() {
    Vector<u32> pending{0};
    const auto reach = [&](u32 target) {
      if (target < bytes_.size()) is_target_[target] = true;
      pending.push_back(target);
    };
    while (!pending.empty()) {
      const u32 address = pending.back();
      pending.pop_back();
      if (!mark(address)) continue;
      const Instruction in = at(address);
      if (in.operation != Operation::Jump) pending.push_back(address + kInstructionBytes);
      if (in.indirect_base || in.indirect_b) continue;
      if (goes_to_b(in.operation)) reach(in.address_b());
      for (unsigned i = 0; in.operation == Operation::Switch && i < in.width; ++i) {
        const uop::Type type = part_type(in.type_b);
        const u64 entry = wrap(type, image_.word_at(in.address_b() + i * size_of(in.type_b)));
        reach(uop::convert(uop::Type::U64, type, entry) & kAddressMask);
      }
    }
  }

  void drop_overlaps() {
    for (u32 address = 0, covered = 0; address < bytes_.size(); ++address) {
      if (address < covered) is_instruction_[address] = false;
      if (is_instruction_[address]) covered = address + kInstructionBytes;
    }
  }

  bool has_made_label(u32 address) const {
    return address < bytes_.size() && is_target_[address] && is_instruction_[address];
  }

  std::string name_of(u32 address) const {
    return has_made_label(address) ? fmt::format("L{:06x}", address) : image_.operand_for(address);
  }

  void move_to(u32 address) {
    if (std::exchange(assembler_at_, address) != address) out_.print("@{}\n", address);
  }

  void list_labels(u32 up_to) {
    for (; next_label_ < image_.labels().size(); ++next_label_) {
      const Image::Label& label = image_.labels()[next_label_];
      if (label.address > up_to) break;
      move_to(label.address);
      out_.print("{}:\n", label.name);
    }
    if (!has_made_label(up_to)) return;
    move_to(up_to);
    out_.print("{}:\n", name_of(up_to));
  }

  u32 list_line(u32 address, u32 size, std::string_view text, std::string_view remark) {
    move_to(address);
    out_.print("  {:<51} # {:06x}  {}\n", text, address, remark);
    assembler_at_ += size;
    return size;
  }

  u32 list_instruction(u32 address) {
    const std::string text = spell(at(address), [this](u32 operand) { return name_of(operand); });
    return list_line(address, kInstructionBytes, text,
                     fmt::format("{:016x}", image_.word_at(address)));
  }

  u32 list_data(u32 address) {
    u32 limit = static_cast<u32>(bytes_.size());
    if (next_label_ < image_.labels().size()) {
      limit = std::min(limit, image_.labels()[next_label_].address);
    }
    const auto is_data = [&](u32 at) { return at < limit && !is_instruction_[at]; };
    u32 size = 0;
    while (is_data(address + size) && bytes_[address + size] == 0) ++size;
    if (size >= kZerosToSkip)
      return list_line(address, size, fmt::format(":u8 0*{}", size), "zeros");

    std::string text = ":u8";
    std::string characters;
    for (size = 0; size < kBytesPerLine && is_data(address + size); ++size) {
      const u8 byte = bytes_[address + size];
      text += fmt::format(" {:#04x}", byte);
      characters += byte > ' ' && byte <= '~' ? static_cast<char>(byte) : '.';
    }
    return list_line(address, size, text, characters);
  }

  const Image& image_;
  Bytes bytes_;
  Output& out_;
  std::vector<bool> is_instruction_;
  std::vector<bool> is_target_;
  size_t next_label_ = 0;
  u32 assembler_at_ = 0;  // where the listing so far would leave the assembler
};

std::string bracketed(std::string text, bool indirect) {
  return indirect ? '[' + std::move(text) + ']' : std::move(text);
}

}  // namespace

std::string spell(const Instruction& in, const std::function<std::string(u32 address)>& name) {
  if (!is_assigned(in.operation)) return fmt::format(":u64 {:#018x}", in.encode());

  std::string a;
  std::string b;
  if (in.base_form) {
    // A base is a label or a number, never a sum.
    std::string base = name(in.base);
    if (base.starts_with('$')) base = fmt::format("{:#08x}", in.base);
    a = bracketed(base, in.indirect_base) +
        bracketed(fmt::format("{:+}", in.offset_a), in.indirect_a);
    b = bracketed(fmt::format("{:+}", in.offset_b), in.indirect_b);
  } else {
    a = bracketed(name(in.address_a()), in.indirect_a);
    b = bracketed(name(in.address_b()), in.indirect_b);
    const bool ignores_a = in.operation == Operation::Jump || in.operation == Operation::Sleep;
    if (a == b && ignores_a && in.type_a == in.type_b) a = "_";
  }
  const std::string width = in.width == 1 ? "" : fmt::format("*{}", in.width);
  if (in.type_a == in.type_b) {
    return fmt::format("{}:{}{} {}, {}", mnemonic(in.operation), name_of(in.type_a), width, a, b);
  }
  return fmt::format("{}{} {}:{}, {}:{}", mnemonic(in.operation), width, a, name_of(in.type_a), b,
                     name_of(in.type_b));
}

void disassemble(const Image& image, Output& out) { Disassembler(image, out).list(); }

}  // namespace quintet::ksasm
