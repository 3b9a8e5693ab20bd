#include "frontends/ksasm/assembler/image.h"

#include <algorithm>

#include "frontends/ksasm/assembler/sources.h"
#include "frontends/ksasm/isa/isa.h"

namespace quintet::ksasm {

Image::Image(std::string name, ZeroedBuffer memory, Vector<uop::Range> placed)
    : name_(std::move(name)),
      memory_(std::move(memory)),
      size_(memory_.size()),
      placed_(std::move(placed)) {
  while (size_ > 0 && memory_.data()[size_ - 1] == 0) --size_;
}

Image Image::of_file(const Source& file) {
  if (file.bytes().size() > kMemoryBytes) {
    fail(ErrorKind::Program, "{}: the image has {} bytes, and memory only {}", file.name(),
         file.bytes().size(), kMemoryBytes);
  }
  ZeroedBuffer memory(file.bytes().size());
  std::ranges::copy(file.bytes(), memory.data());
  return {file.name(), std::move(memory), {{0, static_cast<u32>(file.bytes().size())}}};
}

void Image::set_source(std::shared_ptr<const Sources> sources, Vector<Label> labels,
                       Vector<Origin> origins) {
  sources_ = std::move(sources);
  labels_ = std::move(labels);
  origins_ = std::move(origins);
  std::ranges::stable_sort(labels_, {}, &Label::address);
  std::ranges::stable_sort(origins_, {}, &Origin::address);
}

void Image::copy_to(uop::Machine& machine) const {
  for (const uop::Range range : placed_) {
    machine.write(range.begin, {memory_.data() + range.begin, range.size()});
  }
}

u64 Image::word_at(u32 address) const {
  u64 word = 0;
  if (address < size_) {
    std::memcpy(&word, memory_.data() + address, std::min(sizeof word, size_ - address));
  }
  return word;
}

std::string Image::name_of(u32 address) const {
  constexpr u32 kFarthest = 4096;
  const auto after = std::ranges::upper_bound(labels_, address, {}, &Label::address);
  if (after == labels_.begin() || address - after[-1].address > kFarthest) {
    return fmt::format("{:#08x}", address);
  }
  const Label& label = after[-1];
  if (label.address == address) return std::string(label.name);
  return fmt::format("{}+{}", label.name, address - label.address);
}

std::string Image::operand_for(u32 address) const {
  const std::string name = name_of(address);
  return name.find('+') == std::string::npos ? name : "$[" + name + "]";
}

const Image::Origin* Image::origin_of(u32 address) const {
  const auto after = std::ranges::upper_bound(origins_, address, {}, &Origin::address);
  return after != origins_.begin() && after[-1].address == address ? &after[-1] : nullptr;
}

std::string Image::describe(u32 address) const {
  const Origin* origin = origin_of(address);
  if (origin == nullptr) return fmt::format("{}:{:#08x}", name_, address);
  const Position where = sources_->position(origin->mnemonic);
  return fmt::format("{}:{} ({:#08x})", where.file, where.line, address);
}

Error Image::error_at(u32 address, std::string_view message, Cause cause) const {
  const std::string text = fmt::format("address {:#08x}: {}", address, message);
  const Origin* origin = origin_of(address);
  Error error = origin != nullptr ? sources_->error(origin->mnemonic, text, cause)
                                  : Error(cause, fmt::format("{}: {}", name_, text), {name_});
  error.position.address = address;
  return error;
}

}  // namespace quintet::ksasm
