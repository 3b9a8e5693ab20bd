#include "frontends/ksasm/assembler/expander.h"

#include <algorithm>

namespace quintet::ksasm {

using enum TokenKind;

void check_nesting(u64 nesting, const Limits& limits, const Sources& sources, const Token& token) {
  if (nesting <= limits.nesting_depth) return;
  throw sources.error(token,
                      fmt::format("nested more than {} deep (--max-nesting)", limits.nesting_depth),
                      ErrorCode::MaxNesting);
}

Error unexpected(const Sources& sources, const Token& token, std::string_view wanted) {
  const std::string found = sources.quote(token);
  const char first = token.is(Invalid) ? sources.text(token)[0] : '\0';
  if (first == '"') return sources.error(token, "this string has no closing quote");
  if (first >= '0' && first <= '9') return sources.error(token, found + " is an unfinished number");
  const std::string_view hint = first == ';'   ? "; a comment starts with '#'"
                                : first == '@' ? "; a position is '@' and decimal digits"
                                               : "";
  return sources.error(token, fmt::format("expected {}, found {}{}", wanted, found, hint));
}

Expander::Expander(Sources& sources, const Sources::File& main, Library& library,
                   const Limits& limits)
    : sources_(sources),
      library_(library),
      limits_(limits),
      lexer_(sources, main),
      ahead_(lexer_.next()) {
  for (const Builtin& builtin : builtins()) {
    builtins_[sources.intern_in_place(builtin.name)] = &builtin;
  }
}

Token Expander::next() {
  for (;;) {
    if (scans_.size() > (waiting_.empty() ? 0 : waiting_.back().outer_scans)) {
      scan_one();
      continue;
    }
    const Token token = take();
    if (token.is(TokenKind::Macro)) {
      run(token);
    } else if (token.is(CloseBrace)) {
      if (open_conditionals_ == 0) throw sources_.error(token, "this '}' closes no conditional");
      --open_conditionals_;
    } else {
      const Token expanded = token.is(Label) ? with_prefix(token) : token;
      if (waiting_.empty()) return expanded;
      resume(expanded);
    }
  }
}

Token Expander::take() {
  if (pending_.empty()) return std::exchange(ahead_, lexer_.next());
  const Token token = pending_.back();
  pending_.pop_back();
  // A macro may read arguments from beyond a scan. Its output joins the scan all the same.
  if (!scans_.empty()) scans_.back().floor = std::min(scans_.back().floor, pending_.size());
  return token;
}

bool Expander::accept(TokenKind kind) {
  if (!peek().is(kind)) return false;
  take();
  return true;
}

Token Expander::expect(TokenKind kind, std::string_view what) {
  if (!peek().is(kind)) throw unexpected(peek(), what);
  return take();
}

// Leaves the token that ends the run unread.
void Expander::read_until(Until until, const Token& opener, Vector<Token>& into) {
  const bool in_call = until == Until::EndOfArgument || until == Until::EndOfRest;
  const bool to_paren = in_call || until == Until::CloseParen;
  const bool to_brace = until == Until::CloseBrace || until == Until::EndOfGroup;
  const bool counts_parens = to_paren || until == Until::EndOfGroup;
  const bool counts_braces = to_brace || in_call;
  for (i64 parens = 0, braces = 0;;) {
    const Token& token = peek();
    if (parens == 0 && braces == 0) {
      if (token.is(CloseParen) && to_paren) return;
      if (token.is(CloseBrace) && to_brace) return;
      if (token.is(Comma) && until == Until::EndOfArgument) return;
      if (token.is(Newline) && (in_call || until == Until::Newline)) return;
    }
    if (token.is(End)) {
      if (until == Until::Newline) return;
      throw sources_.error(opener, fmt::format("this {} is never closed", sources_.quote(opener)));
    }
    if (counts_parens) {
      parens += int{token.is(OpenParen) || token.is(OpenConstant)} - int{token.is(CloseParen)};
    }
    if (counts_braces) braces += int{token.is(OpenBrace)} - int{token.is(CloseBrace)};
    if (parens < 0 || braces < 0) {
      throw sources_.error(token, fmt::format("this {} closes nothing", sources_.quote(token)));
    }
    into.push_back(take());
  }
}

void Expander::push(const Token& token) {
  charge(token, sources_.text(token).size());
  pending_.push_back(token);
}

Token Expander::made(TokenKind kind, std::string text, const Token& from) {
  charge(from, text.size());
  return {kind, sources_.intern(std::move(text)), from.place, from.expansion};
}

Token Expander::with_prefix(const Token& token) {
  if (prefix_.empty()) return token;
  return made(token.kind, prefix_ + std::string(sources_.text(token)), token);
}

// Long text counts as several tokens, or names that double in length would escape the limit.
void Expander::charge(const Token& cause, size_t text_bytes) {
  work_ += 1 + text_bytes / sizeof(Token);
  if (work_ <= limits_.expanded_tokens) return;
  throw sources_.error(cause,
                       fmt::format("macros and imports expand to more than {} tokens "
                                   "(--max-expansion)",
                                   limits_.expanded_tokens),
                       ErrorCode::MaxExpansion);
}

u32 Expander::enter(const Token& cause) {
  if (sources_.depth(cause) >= limits_.macro_depth) {
    throw sources_.error(cause,
                         fmt::format("{} is more than {} macros and imports deep "
                                     "(--max-macro-depth); does it ever stop?",
                                     sources_.quote(cause), limits_.macro_depth),
                         ErrorCode::MaxMacroDepth);
  }
  charge(cause, 0);
  return sources_.add_expansion(cause);
}

Error Expander::unexpected(const Token& token, std::string_view wanted) const {
  return ksasm::unexpected(sources_, token, wanted);
}

void Expander::run(const Token& macro) {
  const auto found = builtins_.find(macro.text);
  if (found == builtins_.end()) return call(macro);
  const Builtin* builtin = found->second;
  if (builtin->takes == Takes::RawTokens) return (this->*builtin->run)(macro);
  if (builtin->takes == Takes::WordInParentheses) expect(OpenParen, "'('");
  waiting_.push_back({macro, builtin, scans_.size()});
  check_nesting(waiting_.size(), limits_, sources_, macro);
}

void Expander::resume(const Token& word) {
  const Waiting waiting = waiting_.back();
  waiting_.pop_back();
  if (!word.is(Word)) throw unexpected(word, "a name after " + sources_.quote(waiting.macro));
  if (waiting.builtin->takes == Takes::WordInParentheses) expect(CloseParen, "')'");
  (this->*waiting.builtin->run)(word);
}

const Expander::Macro& Expander::find(const Token& macro) {
  auto found = macros_.find(macro.text);
  if (found == macros_.end()) found = macros_.find(with_prefix(macro).text);
  if (found != macros_.end()) return found->second;

  std::vector<std::string_view> known;
  known.reserve(macros_.size() + builtins().size());
  for (const auto& entry : macros_) known.push_back(sources_.text(entry.first));
  for (const Builtin& builtin : builtins()) known.push_back(builtin.name);
  std::ranges::sort(known);
  const std::string hint = is_immediate(macro) ? "; two dots work only in a macro's body"
                                               : suggestion(sources_.text(macro), known);
  throw sources_.error(macro, "unknown macro " + sources_.quote(macro) + hint);
}

void Expander::call(const Token& name) {
  const Macro& macro = find(name);

  Vector<Token> arguments;
  Vector<size_t> bounds{0};  // argument i lies between bounds i and i + 1
  if (peek().is(OpenParen)) {
    const Token opener = take();
    do {
      if (macro.has_rest && bounds.size() == macro.parameters) {
        read_until(Until::EndOfRest, opener, arguments);
      } else if (peek().is(OpenBrace)) {
        read_until(Until::EndOfGroup, take(), arguments);
        take();
      } else {
        read_until(Until::EndOfArgument, opener, arguments);
      }
      bounds.push_back(arguments.size());
    } while (accept(Comma));
    expect(CloseParen, "',' or ')'");
  }
  bounds.resize(macro.parameters + 1, arguments.size());

  const u32 expansion = enter(name);
  const size_t floor = pending_.size();
  bool any_immediate = false;
  const auto put = [&](Token token) {
    any_immediate = any_immediate || is_immediate(token);
    token.expansion = expansion;
    push(token);
  };
  std::for_each(macro.body.rbegin(), macro.body.rend(), [&](const Token& token) {
    if (!token.is(Parameter)) return put(token);
    charge(name, 0);  // even an empty argument takes time
    for (size_t i = bounds[token.text + 1]; i > bounds[token.text]; --i) put(arguments[i - 1]);
  });
  if (any_immediate) scans_.push_back({floor, open_conditionals_, {}});
}

// Takes the innermost scan one token further, or ends it.
void Expander::scan_one() {
  if (pending_.size() == scans_.back().floor) {
    const Scan done = std::move(scans_.back());
    scans_.pop_back();
    if (!scans_.empty()) scans_.back().floor = std::min(scans_.back().floor, done.floor);
    std::for_each(done.output.rbegin(), done.output.rend(), [&](const Token& t) { push(t); });
    return;
  }
  const Token token = take();
  if (is_immediate(token)) {
    const Symbol name = sources_.intern_in_place(sources_.text(token).substr(1));
    run({TokenKind::Macro, name, token.place, token.expansion});
  } else if (token.is(CloseBrace) && open_conditionals_ > scans_.back().open_conditionals) {
    --open_conditionals_;
  } else {
    scans_.back().output.push_back(token);
  }
}

bool Expander::is_immediate(const Token& token) const {
  if (!token.is(TokenKind::Macro)) return false;
  const std::string_view name = sources_.text(token);
  return name.size() > 1 && name[0] == '.';
}

}  // namespace quintet::ksasm
