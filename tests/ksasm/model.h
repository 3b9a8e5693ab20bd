#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "support/types.h"

namespace quintet::ksasm {

// KSASM written straight from docs/ksasm.md, one byte and one lane at a time. A fault in the
// lowering shows in every tier alike, so this shares nothing with it but the maths library.
class Model {
 public:
  // Runs one instruction. Returns false, with nothing stored, if it faults.
  bool step();

  u8 read(u32 address) const;
  void write(u32 address, u8 byte);

  u32 pc = 0;
  u64 frames = 0;
  std::string text;
  std::vector<u32> stored;           // addresses of the bytes that the last step wrote
  std::vector<u32> arithmetic_nans;  // and of its doubles that may be any NaN

  // One lane, in the mode that its type is computed in.
  struct Value {
    enum Mode : u8 { Unsigned, Signed, Float, Complex } mode = Unsigned;
    u64 bits = 0;
    double imaginary = 0;
  };

 private:
  struct Mapping {
    u32 begin;
    u64 size, device;
    u32 offset;
  };

  const Mapping* mapping_of(u32 address) const;
  u64 read_bytes(u32 address, unsigned size) const;
  std::vector<Value> load(u32 address, unsigned type, unsigned count) const;
  void store(u32 address, unsigned type, const std::vector<Value>& values, bool is_arithmetic);
  Value random_below(Value bound);

  std::map<u32, u8> ram_;
  std::array<u8, 969> system_{};
  std::vector<Mapping> mappings_;
  u64 random_state_ = 0;
};

}  // namespace quintet::ksasm
