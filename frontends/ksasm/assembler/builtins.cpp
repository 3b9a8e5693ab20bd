// The macros that the expander knows without a definition.

#include <algorithm>

#include "frontends/ksasm/assembler/expander.h"
#include "frontends/ksasm/assembler/value.h"

namespace quintet::ksasm {

using enum TokenKind;

std::span<const Expander::Builtin> Expander::builtins() {
  static constexpr Builtin kBuiltins[] = {
      {"macro", Takes::Word, &Expander::define},
      {"unmacro", Takes::Word, &Expander::undefine},
      {"import", Takes::RawTokens, &Expander::import},
      {"region", Takes::Word, &Expander::region},
      {"ns", Takes::Word, &Expander::open_namespace},
      {"endns", Takes::RawTokens, &Expander::close_namespace},
      {"addns", Takes::WordInParentheses, &Expander::add_namespace},
      {"label", Takes::WordInParentheses, &Expander::to_label},
      {"tomacro", Takes::WordInParentheses, &Expander::to_macro},
      {"concat", Takes::RawTokens, &Expander::concatenate},
      {"add", Takes::RawTokens, &Expander::add},
      {"ifdef", Takes::RawTokens, &Expander::if_defined},
      {"ifndef", Takes::RawTokens, &Expander::if_not_defined},
      {"if", Takes::RawTokens, &Expander::if_any},
  };
  return kBuiltins;
}

void Expander::define(const Token& word) {
  const Token name = with_prefix(word);
  Macro definition;
  const Vector<Symbol> parameters = read_parameters(definition);
  if (peek().is(OpenBrace)) {
    read_until(Until::CloseBrace, take(), definition.body);
  } else {
    read_until(Until::Newline, word, definition.body);
  }
  take();
  for (Token& token : definition.body) {
    const auto parameter = std::ranges::find(parameters, token.text);
    if (token.is(Word) && parameter != parameters.end()) {
      token.kind = Parameter;
      token.text = static_cast<Symbol>(parameter - parameters.begin());
    }
  }
  macros_[name.text] = std::move(definition);
}

Vector<Symbol> Expander::read_parameters(Macro& definition) {
  constexpr size_t kMostParameters = 32;
  Vector<Symbol> names;
  if (!accept(OpenParen) || accept(CloseParen)) return names;
  do {
    Token name = take();
    definition.has_rest = name.is(TokenKind::Macro) && sources_.text(name).starts_with("..");
    if (definition.has_rest) {
      name.text = sources_.intern_in_place(sources_.text(name).substr(2));
    } else if (!name.is(Word)) {
      throw unexpected(name, "a parameter's name");
    }
    if (std::ranges::find(names, name.text) != names.end()) {
      throw sources_.error(name, "the macro already has a parameter of this name");
    }
    if (names.size() == kMostParameters) {
      throw sources_.error(name, fmt::format("a macro has at most {} parameters", kMostParameters));
    }
    names.push_back(name.text);
  } while (!definition.has_rest && accept(Comma));
  expect(CloseParen, definition.has_rest ? "')' after the rest parameter" : "',' or ')'");
  definition.parameters = names.size();
  return names;
}

void Expander::undefine(const Token& word) {
  const Token name = with_prefix(word);
  if (macros_.erase(name.text) == 0) {
    throw sources_.error(name, fmt::format("there is no macro {} to remove", sources_.quote(name)));
  }
}

void Expander::import(const Token& /*macro*/) {
  const Token name = expect(Word, "the name of a file, without quotes or '.ksasm'");
  const u32 expansion = enter(name);
  const Vector<Token>& tokens = library_.tokens_of(name);
  std::for_each(tokens.rbegin(), tokens.rend(), [&](const Token& token) {
    push({token.kind, token.text, token.place, expansion});
  });
}

void Expander::region(const Token& word) {
  Token label = word;
  label.kind = Label;
  const bool label_at_end = accept(Minus);
  if (!label_at_end) accept(Plus);
  const Token size = take();
  if (!size.is(Number) || !is_decimal_integer(sources_.text(size))) {
    throw unexpected(size, "the region's size in decimal");
  }
  const u64 bytes = Value::of(sources_, size).to(uop::Type::U64).bits;
  if (bytes > region_cursor_) {
    throw sources_.error(size, fmt::format("only {} bytes are left for regions", region_cursor_));
  }
  const Token end = made(TokenKind::Position, std::to_string(region_cursor_), word);
  region_cursor_ -= bytes;
  const Token start = made(TokenKind::Position, std::to_string(region_cursor_), word);
  if (label_at_end) push(start);
  push(label);
  push(label_at_end ? end : start);
}

void Expander::open_namespace(const Token& word) {
  outer_prefix_sizes_.push_back(prefix_.size());
  prefix_ += sources_.text(word);
}

void Expander::close_namespace(const Token& macro) {
  if (outer_prefix_sizes_.empty()) throw sources_.error(macro, "this '.endns' has no '.ns'");
  prefix_.resize(outer_prefix_sizes_.back());
  outer_prefix_sizes_.pop_back();
}

void Expander::add_namespace(const Token& word) { push(with_prefix(word)); }

void Expander::to_label(const Token& word) { push({Label, word.text, word.place, word.expansion}); }

void Expander::to_macro(const Token& word) {
  push({TokenKind::Macro, word.text, word.place, word.expansion});
}

void Expander::concatenate(const Token& /*macro*/) {
  const auto is_name = [](const Token& token) {
    return token.is(Word) || token.is(TokenKind::Macro) || token.is(Placeholder);
  };
  expect(OpenParen, "'('");
  const Token first = take();
  if (!is_name(first)) throw unexpected(first, "a word or a macro to start the name");
  std::string text(sources_.text(first));
  while (!accept(CloseParen)) {
    const Token part = take();
    if (!is_name(part) && !(part.is(Number) && is_decimal_integer(sources_.text(part)))) {
      throw unexpected(part, "a word, a decimal integer or ')'");
    }
    if (part.is(TokenKind::Macro)) text += '.';
    text += sources_.text(part);
  }
  push(made(first.is(TokenKind::Macro) ? TokenKind::Macro : Word, std::move(text), first));
}

void Expander::add(const Token& /*macro*/) {
  expect(OpenParen, "'('");
  const Token first = take();
  if (!first.is(Number) && !first.is(Width)) {
    throw unexpected(first, "a number or a width");
  }
  Value sum = Value::of(sources_, first);
  while (accept(Comma)) {
    const Token term = expect(Number, "a number");
    sum = *combine(Plus, sum, Value::of(sources_, term).to(sum.mode));
  }
  expect(CloseParen, "',' or ')'");
  if (first.is(Width)) sum = sum.to(uop::Type::U64);
  push(made(first.kind, sum.is_integer() ? std::to_string(sum.bits) : fmt::format("{}", sum.real()),
            first));
}

void Expander::if_defined(const Token& /*macro*/) {
  conditional(macros_.contains(expect(Word, "a macro's name, without its dot").text));
}

void Expander::if_not_defined(const Token& /*macro*/) {
  conditional(!macros_.contains(expect(Word, "a macro's name, without its dot").text));
}

void Expander::if_any(const Token& /*macro*/) {
  Vector<Token> tested;
  read_until(Until::CloseParen, expect(OpenParen, "'('"), tested);
  take();
  conditional(!tested.empty());
}

void Expander::conditional(bool holds) {
  const Token opener = expect(OpenBrace, "'{'");
  if (holds) {
    ++open_conditionals_;
    return;
  }
  Vector<Token> skipped;
  read_until(Until::CloseBrace, opener, skipped);
  take();
}

}  // namespace quintet::ksasm
