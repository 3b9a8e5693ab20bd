#pragma once

#include "support/types.h"

namespace quintet::ksasm {

// Interned text: equal names are equal numbers.
using Symbol = u32;

// clang-format off
enum class TokenKind : u8 {
  // Their text leaves out the punctuation: `name:`, `:u8`, `.name`, `@12`, `*4`, `"text"`.
  Word, Label, Type, Macro, Position, Width, Number, String,
  Placeholder, Comma, Plus, Minus, Star, Slash, Tilde,
  OpenParen, CloseParen, OpenBracket, CloseBracket, OpenBrace, CloseBrace,
  OpenConstant, OpenAddress,  // `$(` and `$[`
  Newline, End,
  Invalid,    // an error only if it reaches the parser: a skipped block may hold anything
  Parameter,  // in a stored macro body; the text is the parameter's index
  Negate,     // a unary minus, in a parsed expression
};
// clang-format on

struct Token {
  TokenKind kind = TokenKind::End;
  Symbol text = 0;
  u32 place = 0;      // an offset into all source files, laid end to end
  u32 expansion = 0;  // the macro call or import that it came through; 0 is none

  bool is(TokenKind other) const { return kind == other; }
};

}  // namespace quintet::ksasm
