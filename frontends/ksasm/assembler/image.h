#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "frontends/ksasm/assembler/token.h"
#include "frontends/source.h"
#include "support/error.h"
#include "uop/machine.h"

namespace quintet::ksasm {

class Sources;

// A program's memory before its first instruction, and what its source says about each address.
class Image {
 public:
  struct Label {
    u32 address;
    std::string_view name;
  };
  struct Origin {
    u32 address;
    Token mnemonic;
  };

  // All of `memory` outside `placed` is zero.
  Image(std::string name, ZeroedBuffer memory, Vector<uop::Range> placed);
  static Image of_file(const Source& file);

  void set_source(std::shared_ptr<const Sources> sources, Vector<Label> labels,
                  Vector<Origin> origins);

  // From address 0, without trailing zeros.
  Bytes bytes() const { return {memory_.data(), size_}; }
  // Into zeroed memory. Regions leave most of a megabyte empty, and those pages stay untouched.
  void copy_to(uop::Machine& machine) const;
  u64 word_at(u32 address) const;

  // Both are in order of address, and empty without source.
  std::span<const Label> labels() const { return labels_; }
  std::span<const Origin> origins() const { return origins_; }

  // "total", "total+4", or a number if no label is near.
  std::string name_of(u32 address) const;
  // The same in the assembler's syntax, where a sum is "$[total+4]".
  std::string operand_for(u32 address) const;
  // "demo.ksasm:12 (0x000040)", or "demo.ksbin:0x000040".
  std::string describe(u32 address) const;
  Error error_at(u32 address, std::string_view message, Cause cause) const;

 private:
  const Origin* origin_of(u32 address) const;

  std::string name_;
  ZeroedBuffer memory_;
  size_t size_;
  Vector<uop::Range> placed_;
  std::shared_ptr<const Sources> sources_;
  Vector<Label> labels_;
  Vector<Origin> origins_;
};

}  // namespace quintet::ksasm
