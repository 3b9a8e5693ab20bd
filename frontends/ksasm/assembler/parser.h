#pragma once

#include <unordered_map>

#include "frontends/ksasm/assembler/expander.h"
#include "frontends/ksasm/isa/isa.h"
#include "uop/machine.h"

namespace quintet::ksasm {

// A run of Statements::terms in postfix order. Evaluating it leaves one value for each expression.
struct Expressions {
  u32 first = 0;
  u32 end = 0;
};

struct DataStatement {
  enum class Kind : u8 { Number, String, Expressions };

  Token token;  // a Number or a String is the data itself
  Kind kind;
  DataType type;
  u32 address;
  u32 repeats;
  Expressions values;
};

struct Reference {
  enum class Kind : u8 { Address, Constant };

  Kind kind = Kind::Address;
  bool indirect = false;
  Expressions values;  // none for an address of 0
};

struct InstructionStatement {
  Token token;
  u32 address;
  Instruction shape;  // all but the base and the offsets
  Reference base;
  Reference a;  // an offset, in the base form
  Reference b;
  bool b_is_offset;
  size_t data_before;  // later statements overwrite earlier ones, so their order matters
};

// A program with every address known, and nothing evaluated.
struct Statements {
  Vector<Token> terms;
  Vector<DataStatement> data;
  Vector<InstructionStatement> instructions;
  std::unordered_map<Symbol, u32> labels;
  Vector<Symbol> labels_in_order;
  Vector<uop::Range> placed;  // by all statements
};

Statements parse(Expander& input, const Sources& sources, const Limits& limits);

// The bytes of a String token.
std::string unescape(const Sources& sources, const Token& string);

}  // namespace quintet::ksasm
