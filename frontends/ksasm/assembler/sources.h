#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "frontends/ksasm/assembler/token.h"
#include "frontends/text.h"
#include "support/memory.h"

namespace quintet::ksasm {

// What tokens refer to: the files, the text of symbols and the history of expansions. It outlives
// the assembler, so that a fault at run time can point at its source too.
class Sources {
 public:
  struct File {
    Text text;
    u32 first_place;
  };

  Sources();

  const File& add_file(Source source);

  // `text` must lie in one of the files, or be static.
  Symbol intern_in_place(std::string_view text);
  Symbol intern(std::string text);
  std::string_view text(Symbol symbol) const { return texts_[symbol]; }
  std::string_view text(const Token& token) const { return texts_[token.text]; }

  // Records that `cause`, a macro token or the name in an import, is being expanded.
  u32 add_expansion(const Token& cause);
  u32 depth(const Token& token) const { return expansions_[token.expansion].depth; }

  // For a message: "'name:'", "the end of the line".
  std::string quote(const Token& token) const;
  Position position(const Token& token) const;
  // Shows the line with a caret, and the macros and imports that led there.
  Error error(const Token& token, std::string_view message, Cause cause = ErrorKind::Program) const;

 private:
  struct Expansion {
    Token cause;
    u32 depth = 0;
  };

  const File& file_of(const Token& token) const;
  std::string chain(const Token& token) const;

  std::deque<File> files_;
  u64 places_ = 0;
  Vector<std::string_view> texts_;
  std::deque<std::string> made_texts_;
  std::unordered_map<std::string_view, Symbol> symbols_;
  Vector<Expansion> expansions_;
};

}  // namespace quintet::ksasm
