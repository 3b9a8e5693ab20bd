#include "frontends/ksasm/assembler/parser.h"

#include <algorithm>

#include "frontends/ksasm/assembler/value.h"

namespace quintet::ksasm {
namespace {

using enum TokenKind;

class Parser {
 public:
  Parser(Expander& input, const Sources& sources, const Limits& limits)
      : input_(input), sources_(sources), limits_(limits), token_(input.next()) {}

  Statements parse() && {
    while (!token_.is(End)) {
      if (accept(Newline) || accept_mark()) continue;
      if (token_.is(Type)) {
        data_line();
      } else {
        instruction();
      }
    }
    return std::move(out_);
  }

 private:
  // An operand as written.
  struct Operand {
    enum class Form : u8 { Placeholder, Plain, Computed, Offset, BaseAndOffset };

    Token token;
    Form form = Form::Placeholder;
    Reference reference;
    Reference offset;  // after a base
    std::optional<DataType> type;
  };
  using Form = Operand::Form;

  Token take() { return std::exchange(token_, input_.next()); }

  bool accept(TokenKind kind) {
    if (!token_.is(kind)) return false;
    take();
    return true;
  }

  void expect(TokenKind kind, std::string_view what) {
    if (!accept(kind)) throw unexpected(sources_, token_, what);
  }

  bool at_line_end() const { return token_.is(Newline) || token_.is(End); }
  u32 terms() const { return static_cast<u32>(out_.terms.size()); }
  u64 count(const Token& token) const { return Value::of(sources_, token).to(uop::Type::U64).bits; }

  // A label or a position.
  bool accept_mark() {
    if (token_.is(TokenKind::Position)) {
      if (count(token_) > kMemoryBytes) {
        throw sources_.error(token_, fmt::format("memory ends at {}", kMemoryBytes));
      }
      address_ = static_cast<u32>(count(take()));
      return true;
    }
    if (!token_.is(Label)) return false;
    const auto [label, is_new] = out_.labels.try_emplace(token_.text, address_);
    if (is_new) out_.labels_in_order.push_back(token_.text);
    if (label->second != address_) {
      throw sources_.error(token_, fmt::format("label {} is already at address {}; this is {}",
                                               sources_.quote(token_), label->second, address_));
    }
    take();
    return true;
  }

  u32 place(const Token& statement, u64 bytes) {
    if (bytes > kMemoryBytes - address_) {
      throw sources_.error(
          statement, fmt::format("from address {} this passes the end of memory, at {}", address_,
                                 kMemoryBytes));
    }
    // `@` lets a short file fill memory again and again.
    placed_ += bytes;
    if (placed_ > limits_.memory_bytes) {
      throw sources_.error(
          statement,
          fmt::format("the program places more than {} bytes (--max-memory)", limits_.memory_bytes),
          ErrorCode::MaxMemory);
    }
    const u32 start = std::exchange(address_, address_ + static_cast<u32>(bytes));
    if (!out_.placed.empty() && out_.placed.back().end == start) {
      out_.placed.back().end = address_;
    } else if (bytes != 0) {
      out_.placed.push_back({start, address_});
    }
    return start;
  }

  std::optional<DataType> accept_type() {
    if (!token_.is(Type)) return std::nullopt;
    const std::optional<DataType> type = find_type(sources_.text(token_));
    if (!type) {
      const std::string hint = suggestion(sources_.text(token_), kTypeNames);
      throw sources_.error(token_, "unknown type " + sources_.quote(token_) +
                                       (hint.empty() ? "; a label needs a space after it" : hint));
    }
    take();
    return type;
  }

  void data_line() {
    DataType type{};
    while (!at_line_end()) {
      if (const std::optional<DataType> next = accept_type()) {
        type = *next;
      } else if (!accept_mark()) {
        data(type);
      }
    }
  }

  void data(DataType type) {
    using Kind = DataStatement::Kind;
    DataStatement statement{token_, Kind::Expressions, type, 0, 1, {terms(), terms()}};
    u64 elements = 1;
    if (token_.is(String)) {
      if (type != DataType::U8) throw sources_.error(token_, "a string needs the type ':u8'");
      statement.kind = Kind::String;
      elements = unescape(sources_, take()).size();
    } else if (accept(Number)) {
      statement.kind = Kind::Number;
    } else if (token_.is(Word)) {
      out_.terms.push_back(take());
    } else if (accept(OpenConstant)) {
      elements = expression_list();
    } else if (token_.is(Minus)) {
      throw sources_.error(token_, "a negative value needs '$( )' around it");
    } else {
      throw unexpected(sources_, token_, "a value (data has no commas)");
    }
    statement.values.end = terms();
    if (statement.kind != Kind::String && token_.is(Width)) {
      statement.repeats = static_cast<u32>(std::min<u64>(count(take()), kMemoryBytes + 1));
    }
    statement.address = place(statement.token, elements * statement.repeats * size_of(type));
    out_.data.push_back(statement);
  }

  void instruction() {
    InstructionStatement statement{.token = token_, .data_before = out_.data.size()};
    Instruction& shape = statement.shape;
    shape.operation = operation();
    const std::optional<DataType> type = accept_type();
    if (token_.is(Width)) {
      if (count(token_) < 1 || count(token_) > kMaxWidth) {
        throw sources_.error(token_, fmt::format("a width is from 1 to {}", kMaxWidth));
      }
      shape.width = static_cast<unsigned>(count(take()));
    }
    const Operand a = operand();
    expect(Comma, "',' and a second operand");
    const Operand b = operand();
    if (!at_line_end()) throw unexpected(sources_, token_, "the end of the line");

    if (type && (a.type || b.type)) {
      throw sources_.error(a.type ? a.token : b.token,
                           "give types on the mnemonic or on the operands, not both");
    }
    const auto type_a = type ? type : a.form == Form::Placeholder ? b.type : a.type;
    if (!type_a) {
      throw sources_.error(a.token, fmt::format("the first operand has no type; write '{}:TYPE'",
                                                sources_.text(statement.token)));
    }
    shape.type_a = *type_a;
    shape.type_b = b.type.value_or(*type_a);
    pair(statement, a, b);
    statement.address = place(statement.token, kInstructionBytes);
    out_.instructions.push_back(statement);
  }

  Operation operation() {
    if (!token_.is(Word)) throw unexpected(sources_, token_, "an instruction, a label or a type");
    const Token word = take();
    if (const auto operation = find_operation(sources_.text(word))) return *operation;
    std::string hint = suggestion(sources_.text(word), all_mnemonics());
    if (hint.empty() && token_.is(Type)) hint = "; a label needs a space after its ':'";
    throw sources_.error(word, "unknown instruction " + sources_.quote(word) + hint);
  }

  void pair(InstructionStatement& statement, const Operand& a, const Operand& b) const {
    const auto is_address = [](const Operand& operand) {
      return operand.form == Form::Plain || operand.form == Form::Computed;
    };
    Instruction& shape = statement.shape;
    statement.base = a.form == Form::Placeholder ? b.reference : a.reference;
    statement.b = b.reference;
    statement.b_is_offset = b.form == Form::Offset;
    shape.indirect_a = statement.base.indirect;
    shape.indirect_b = b.reference.indirect;

    if (a.form == Form::BaseAndOffset) {
      if (b.form != Form::Offset) {
        throw sources_.error(b.token,
                             "after 'base+offset' the second operand must be an offset too; "
                             "for a sum of addresses write '$[label+4]'");
      }
      statement.a = a.offset;
      shape.base_form = true;
      shape.indirect_base = a.reference.indirect;
      shape.indirect_a = a.offset.indirect;
    } else if ((a.form == Form::Placeholder && is_address(b)) ||
               (is_address(a) && b.form == Form::Placeholder)) {
      statement.b = {};
      statement.b_is_offset = true;
      shape.indirect_b = shape.indirect_a;
    } else if (b.form == Form::BaseAndOffset) {
      throw sources_.error(b.token, "only the first operand has a base; write '$[label+4]'");
    } else if (!(is_address(a) && is_address(b)) &&
               !(a.form == Form::Plain && b.form == Form::Offset)) {
      throw sources_.error(a.token,
                           "the operands must be 'X, Y', 'label, +n', 'X, _', '_, X' "
                           "or 'base+a, +b'");
    }
  }

  Operand operand() {
    Operand operand{token_};
    if (accept(Placeholder)) return operand;
    const bool indirect = accept(OpenBracket);
    if (token_.is(OpenConstant) || token_.is(OpenAddress)) {
      operand.form = Form::Computed;
      operand.reference = computed(indirect);
    } else if (token_.is(Plus) || token_.is(Minus)) {
      operand.form = Form::Offset;
      operand.reference = offset(indirect);
    } else {
      operand.form = Form::Plain;
      operand.reference = plain(indirect);
      if (token_.is(OpenBracket) || token_.is(Plus) || token_.is(Minus)) {
        operand.form = Form::BaseAndOffset;
        operand.offset = offset(accept(OpenBracket));
      }
    }
    operand.type = accept_type();
    return operand;
  }

  Reference computed(bool indirect) {
    Reference reference{Reference::Kind::Address, indirect, {terms()}};
    const Token opener = take();
    if (opener.is(OpenAddress)) {
      expression();
      expect(CloseBracket, "an operator or ']'");
    } else {
      reference.kind = Reference::Kind::Constant;
      if (expression_list() > kMaxWidth) {
        throw sources_.error(opener, fmt::format("a constant has at most {} values", kMaxWidth));
      }
    }
    reference.values.end = terms();
    if (indirect) expect(CloseBracket, "']'");
    return reference;
  }

  Reference plain(bool indirect) {
    const bool is_integer = token_.is(Number) && Value::of(sources_, token_).is_integer();
    if (!token_.is(Word) && !is_integer) {
      throw unexpected(sources_, token_, "a label, an integer address or '$(value)'");
    }
    out_.terms.push_back(take());
    if (indirect) expect(CloseBracket, "']' (a pointer at a sum is '[$[label+4]]')");
    return {Reference::Kind::Address, indirect, {terms() - 1, terms()}};
  }

  Reference offset(bool indirect) {
    const Token sign = token_;
    if (!accept(Plus)) expect(Minus, "'+' or '-'");
    Reference reference = plain(indirect);
    if (sign.is(Minus)) out_.terms.push_back({Negate, sign.text, sign.place, sign.expansion});
    reference.values.end = terms();
    return reference;
  }

  // The rest of `$(a, b, ...)`. Returns the number of expressions.
  u64 expression_list() {
    u64 expressions = 0;
    do {
      expression();
      ++expressions;
    } while (accept(Comma));
    expect(CloseParen, "an operator, ',' or ')'");
    return expressions;
  }

  static int precedence(const Token& operation) {
    if (operation.is(OpenParen)) return 0;
    if (operation.is(Plus) || operation.is(Minus)) return 1;
    return operation.is(Star) || operation.is(Slash) ? 2 : kUnaryPrecedence;
  }

  // Moves the waiting operators that bind at least this tightly to the output.
  void flush_operators(int lowest) {
    for (; !operators_.empty() && precedence(operators_.back()) >= lowest; operators_.pop_back()) {
      out_.terms.push_back(operators_.back());
    }
  }

  // Dijkstra's shunting yard. Recursive descent would let the source choose the host's stack depth.
  void expression() {
    for (u64 open = 0;;) {
      open += prefixes(open);
      out_.terms.push_back(take());
      for (;;) {
        if (token_.is(Width)) {  // the lexer's reading of "*2"
          flush_operators(2);
          Token factor = take();
          out_.terms.push_back(factor);
          factor.kind = Star;
          out_.terms.push_back(factor);
        } else if (token_.is(Plus) || token_.is(Minus) || token_.is(Star) || token_.is(Slash)) {
          flush_operators(precedence(token_));
          operators_.push_back(take());
          break;
        } else {
          flush_operators(1);
          if (open == 0) return;
          expect(CloseParen, "an operator or ')'");
          operators_.pop_back();
          --open;
        }
      }
    }
  }

  // Reads the signs and parentheses before a number or a label. Returns how many it has opened.
  u64 prefixes(u64 already_open) {
    u64 opened = 0;
    for (u64 nesting = already_open + 1; !token_.is(Word) && !token_.is(Number); ++nesting) {
      check_nesting(nesting, limits_, sources_, token_);
      if (accept(Plus)) continue;
      if (!token_.is(OpenParen) && !token_.is(Minus) && !token_.is(Tilde)) {
        throw unexpected(sources_, token_, "a number, a label or '('");
      }
      operators_.push_back(take());
      if (operators_.back().is(Minus)) operators_.back().kind = Negate;
      if (operators_.back().is(OpenParen)) ++opened;
    }
    return opened;
  }

  static constexpr int kUnaryPrecedence = 3;

  Expander& input_;
  const Sources& sources_;
  const Limits& limits_;
  Token token_;
  Statements out_;
  u32 address_ = 0;
  u64 placed_ = 0;
  Vector<Token> operators_;  // and open parentheses, waiting for their right operands
};

}  // namespace

Statements parse(Expander& input, const Sources& sources, const Limits& limits) {
  return Parser(input, sources, limits).parse();
}

std::string unescape(const Sources& sources, const Token& string) {
  constexpr std::string_view kLetters = "nrt\\";
  constexpr std::string_view kMeanings = "\n\r\t\\";
  const std::string_view text = sources.text(string);
  std::string bytes;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\\') {
      bytes += text[i];
      continue;
    }
    const size_t escape = ++i < text.size() ? kLetters.find(text[i]) : std::string_view::npos;
    if (escape == std::string_view::npos) {
      Token backslash = string;
      backslash.place += static_cast<u32>(i);
      throw sources.error(backslash, R"(the only escapes are \n, \r, \t and \\)");
    }
    bytes += kMeanings[escape];
  }
  return bytes;
}

}  // namespace quintet::ksasm
