#pragma once

#include <span>
#include <string>
#include <unordered_map>

#include "frontends/ksasm/assembler/lexer.h"
#include "frontends/ksasm/assembler/library.h"
#include "frontends/limits.h"

namespace quintet::ksasm {

// Expands macros and imports. A macro token takes its arguments from the input and puts its output
// back at the front, so the whole state is one stack of tokens ahead of the main file.
// Nothing here recurses, since the source would choose the depth.
class Expander {
 public:
  Expander(Sources& sources, const Sources::File& main, Library& library, const Limits& limits);

  // The next token that is neither a macro nor the end of a conditional.
  Token next();

 private:
  struct Macro {
    Vector<Token> body;
    size_t parameters = 0;
    bool has_rest = false;
  };

  // The immediate pass over one macro's output, which is all that lies above `floor` in pending_.
  struct Scan {
    size_t floor;
    u64 open_conditionals;
    Vector<Token> output;
  };

  // Where a run of raw tokens ends, when not inside parentheses or braces.
  enum class Until : u8 { Newline, CloseParen, CloseBrace, EndOfArgument, EndOfRest, EndOfGroup };

  // What a built-in macro starts with. A word is expanded first, and is what `run` gets; otherwise
  // that gets the macro's own token.
  enum class Takes : u8 { RawTokens, Word, WordInParentheses };

  struct Builtin {
    std::string_view name;
    Takes takes;
    void (Expander::*run)(const Token& token);
  };

  // A built-in whose word is being expanded. Scans that began before it rest until it has run.
  struct Waiting {
    Token macro;
    const Builtin* builtin;
    size_t outer_scans;
  };

  static std::span<const Builtin> builtins();

  // Raw input and output.
  const Token& peek() const { return pending_.empty() ? ahead_ : pending_.back(); }
  Token take();
  bool accept(TokenKind kind);
  Token expect(TokenKind kind, std::string_view what);
  void read_until(Until until, const Token& opener, Vector<Token>& into);
  void push(const Token& token);
  Token made(TokenKind kind, std::string text, const Token& from);
  Token with_prefix(const Token& token);
  void charge(const Token& cause, size_t text_bytes);
  u32 enter(const Token& cause);
  Error unexpected(const Token& token, std::string_view wanted) const;

  // User macros.
  void run(const Token& macro);
  const Macro& find(const Token& macro);
  void call(const Token& name);
  void resume(const Token& word);
  void scan_one();
  bool is_immediate(const Token& token) const;

  // Built-in macros.
  void define(const Token& word);
  Vector<Symbol> read_parameters(Macro& definition);
  void undefine(const Token& word);
  void import(const Token& macro);
  void region(const Token& word);
  void open_namespace(const Token& word);
  void close_namespace(const Token& macro);
  void add_namespace(const Token& word);
  void to_label(const Token& word);
  void to_macro(const Token& word);
  void concatenate(const Token& macro);
  void add(const Token& macro);
  void if_defined(const Token& macro);
  void if_not_defined(const Token& macro);
  void if_any(const Token& macro);
  void conditional(bool holds);

  Sources& sources_;
  Library& library_;
  const Limits& limits_;
  Lexer lexer_;
  Token ahead_;            // the main file's next token
  Vector<Token> pending_;  // in reverse: the back is read next
  Vector<Scan> scans_;
  Vector<Waiting> waiting_;
  std::unordered_map<Symbol, const Builtin*> builtins_;
  std::unordered_map<Symbol, Macro> macros_;
  std::string prefix_;
  Vector<size_t> outer_prefix_sizes_;
  u64 region_cursor_ = 0x100000;
  u64 open_conditionals_ = 0;
  u64 work_ = 0;  // in tokens
};

void check_nesting(u64 nesting, const Limits& limits, const Sources& sources, const Token& token);

// "expected WANTED, found TOKEN", or what is wrong with the token itself.
Error unexpected(const Sources& sources, const Token& token, std::string_view wanted);

}  // namespace quintet::ksasm
