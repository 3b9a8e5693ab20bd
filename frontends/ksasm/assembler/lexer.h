#pragma once

#include "frontends/ksasm/assembler/sources.h"

namespace quintet::ksasm {

// Reads one file's tokens. The last are always a Newline, then End for ever.
class Lexer {
 public:
  Lexer(Sources& sources, const Sources::File& file);

  Token next();

 private:
  char at(size_t index) const { return index < content_.size() ? content_[index] : '\0'; }
  size_t skip(size_t from, bool (*belongs)(char)) const;
  void skip_space();

  // The token that ends at `end`, whose text leaves out `lead` characters and `trail` at the end.
  Token take(TokenKind kind, size_t end, size_t lead = 0, size_t trail = 0);
  Token take_prefixed(TokenKind kind, bool (*belongs)(char), TokenKind if_alone);
  Token take_word();
  Token take_number();
  Token take_string();

  Sources& sources_;
  std::string_view content_;
  u32 first_place_;
  size_t cursor_ = 0;
  bool ended_last_line_ = false;
};

}  // namespace quintet::ksasm
