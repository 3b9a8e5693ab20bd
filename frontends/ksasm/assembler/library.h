#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "frontends/ksasm/assembler/sources.h"

namespace quintet::ksasm {

// The files that `.import` may read: those inside the include folders, and no others.
class Library {
 public:
  Library(Sources& sources, std::vector<std::string> folders, u64 most_file_bytes);

  // The tokens of `name`.ksasm, from the first folder that has it. A file is read once.
  const Vector<Token>& tokens_of(const Token& name);

 private:
  std::string locate(const Token& name) const;
  Error not_found(const Token& name) const;

  Sources& sources_;
  std::vector<std::string> folders_;
  u64 most_file_bytes_;
  std::unordered_map<Symbol, Vector<Token>> files_;
};

}  // namespace quintet::ksasm
