#include "frontends/ksasm/assembler/assembler.h"

#include <algorithm>
#include <array>
#include <map>

#include "frontends/ksasm/assembler/parser.h"
#include "frontends/ksasm/assembler/value.h"

namespace quintet::ksasm {
namespace {

using uop::Type;

// Evaluates parsed statements, lays out the constant pool and writes the bytes.
class Emitter {
 public:
  Emitter(Sources& sources, const Statements& statements)
      : sources_(sources), statements_(statements) {}

  Image emit(std::string name) && {
    for (const InstructionStatement& statement : statements_.instructions) {
      note_constant(statement.base, statement.shape.type_a, statement);
      note_constant(statement.b, statement.shape.type_b, statement);
    }
    Vector<uop::Range> placed = statements_.placed;
    placed.push_back(lay_out_pool());
    memory_ = ZeroedBuffer(std::ranges::max(placed, {}, &uop::Range::end).end);
    for (const Pool::iterator& constant : pool_in_order_) {
      const auto& [key, entry] = *constant;
      put(entry.address, key.first, std::span(key.second).first(entry.width));
    }
    size_t data = 0;
    for (const InstructionStatement& statement : statements_.instructions) {
      while (data < statement.data_before) emit(statements_.data[data++]);
      emit(statement);
    }
    while (data < statements_.data.size()) emit(statements_.data[data++]);
    return {std::move(name), std::move(memory_), std::move(placed)};
  }

 private:
  // Constants are shared by their type and all eight lanes, before narrowing.
  using PoolKey = std::pair<DataType, std::array<u64, kMaxWidth>>;
  struct PoolEntry {
    Token first_use;
    unsigned width = 0;
    u32 address = 0;
  };
  using Pool = std::map<PoolKey, PoolEntry>;

  u32 address_of(const Token& word) const {
    const auto label = statements_.labels.find(word.text);
    if (label != statements_.labels.end()) return label->second;

    const std::string_view name = sources_.text(word);
    std::vector<std::string_view> known;
    known.reserve(statements_.labels_in_order.size());
    for (const Symbol symbol : statements_.labels_in_order) known.push_back(sources_.text(symbol));
    const auto in_namespace = std::ranges::find_if(known, [&](std::string_view full) {
      return full.ends_with(name) && full[full.size() - name.size() - 1] == '.';
    });
    const std::string hint = in_namespace != known.end()
                                 ? fmt::format("; did you mean '{}'?", *in_namespace)
                                 : suggestion(name, known);
    throw sources_.error(word, "unknown label " + sources_.quote(word) + hint);
  }

  // The result is valid until the next call.
  std::span<const u64> evaluate(Expressions expressions, DataType type) {
    const Type mode = mode_of(part_type(type));
    stack_.clear();
    for (u32 i = expressions.first; i < expressions.end; ++i) {
      const Token& term = statements_.terms[i];
      switch (term.kind) {
        case TokenKind::Word:
          stack_.push_back(Value{Type::U64, address_of(term)}.to(mode).bits);
          break;
        case TokenKind::Number:
        case TokenKind::Width: stack_.push_back(Value::of(sources_, term).to(mode).bits); break;
        case TokenKind::Negate: stack_.back() = Value{mode, stack_.back()}.negated().bits; break;
        case TokenKind::Tilde: stack_.back() = ~stack_.back(); break;
        default: reduce_stack(term, mode);
      }
    }
    return stack_;
  }

  void reduce_stack(const Token& operation, Type mode) {
    const Value right{mode, stack_.back()};
    stack_.pop_back();
    const std::optional<Value> result = combine(operation.kind, {mode, stack_.back()}, right);
    if (!result) {
      throw sources_.error(operation, right.bits == 0 ? "division by zero" : "division overflows");
    }
    stack_.back() = result->bits;
  }

  PoolKey key_of(const Reference& constant, DataType type) {
    PoolKey key{constant.indirect ? DataType::P24 : type, {}};
    const std::span<const u64> values = evaluate(constant.values, key.first);
    for (size_t lane = 0; lane < kMaxWidth; ++lane) key.second[lane] = values[lane % values.size()];
    return key;
  }

  void note_constant(const Reference& operand, DataType type, const InstructionStatement& user) {
    if (operand.kind != Reference::Kind::Constant) return;
    const Token& first_term = statements_.terms[operand.values.first];
    const auto [entry, is_new] = pool_.try_emplace(key_of(operand, type), PoolEntry{first_term});
    if (is_new) pool_in_order_.push_back(entry);
    entry->second.width = std::max(entry->second.width, user.shape.width);
  }

  uop::Range lay_out_pool() {
    if (pool_.empty()) return {};
    const auto label = statements_.labels.find(sources_.intern_in_place("CONST"));
    if (label == statements_.labels.end()) {
      throw sources_.error(pool_in_order_.front()->second.first_use,
                           "inline constants are stored from the label 'CONST', and there is none; "
                           "end the program with 'CONST:'");
    }
    u32 address = label->second;
    for (const Pool::iterator& constant : pool_in_order_) {
      PoolEntry& entry = constant->second;
      entry.address = address;
      address += entry.width * size_of(constant->first.first);
      if (address > kMemoryBytes) {
        throw sources_.error(entry.first_use, "the constant pool passes the end of memory");
      }
    }
    return {label->second, address};
  }

  // Returns the number of bytes written.
  size_t put(u32 address, DataType type, std::span<const u64> values) {
    u8* to = memory_.data() + address;
    for (const u64 value : values) {
      const u64 parts[2] = {value, 0};
      std::memcpy(to, parts, size_of(type));
      to += size_of(type);
    }
    return values.size() * size_of(type);
  }

  u64 bare_number(const Token& token, DataType type) const {
    const Type mode = mode_of(part_type(type));
    Value number = Value::of(sources_, token);
    const bool is_decimal = sources_.text(token).find_first_of("xXbB") == std::string_view::npos;
    if (is_float(mode)) return (is_decimal ? number : number.to(Type::I64)).to(mode).bits;
    if (!number.is_integer() && !is_decimal_integer(sources_.text(token))) {
      throw sources_.error(token, fmt::format("{} is not an integer; '$( )' around it converts it",
                                              sources_.quote(token)));
    }
    if (!number.is_integer() ||
        (is_signed(mode) && is_decimal && static_cast<i64>(number.bits) < 0)) {
      throw sources_.error(
          token, fmt::format("{} does not fit in {}", sources_.quote(token), uop::name_of(mode)));
    }
    return number.bits;
  }

  void emit(const DataStatement& data) {
    if (data.kind == DataStatement::Kind::String) {
      const std::string bytes = unescape(sources_, data.token);
      if (!bytes.empty()) std::ranges::copy(bytes, memory_.data() + data.address);
      return;
    }
    if (data.kind == DataStatement::Kind::Number) {
      stack_.assign(1, bare_number(data.token, data.type));
    } else {
      evaluate(data.values, data.type);
    }
    if (data.repeats == 0) return;
    u8* first = memory_.data() + data.address;
    size_t done = put(data.address, data.type, stack_);
    for (const size_t total = done * data.repeats; done < total; done *= 2) {
      std::memcpy(first + done, first, std::min(done, total - done));
    }
  }

  u32 resolve(const Reference& operand, DataType type) {
    if (operand.kind == Reference::Kind::Constant) return pool_.at(key_of(operand, type)).address;
    const std::span<const u64> values = evaluate(operand.values, DataType::U64);
    return values.empty() ? 0 : values[0] & kAddressMask;
  }

  i32 fit(u32 distance, OffsetField field, const Reference& operand) const {
    const i32 offset = OffsetField{0, 24}.read(distance);
    if (field.holds(offset)) return offset;
    const i32 reach = 1 << (field.bits - 1);
    throw sources_.error(
        statements_.terms[operand.values.first],
        fmt::format("this operand is {} bytes from the {}, and the offset must be "
                    "from {} to {}",
                    offset, field.bits == kWideOffsetB.bits ? "first" : "base", -reach, reach - 1));
  }

  void emit(const InstructionStatement& statement) {
    Instruction in = statement.shape;
    in.base = resolve(statement.base, in.type_a);
    in.offset_a = fit(resolve(statement.a, in.type_a), kNarrowOffsetA, statement.a);
    const u32 b = resolve(statement.b, in.type_b);
    in.offset_b = fit(statement.b_is_offset ? b : b - in.base, in.field_b(), statement.b);
    store_unaligned(memory_.data() + statement.address, in.encode());
  }

  Sources& sources_;
  const Statements& statements_;
  ZeroedBuffer memory_;
  Pool pool_;
  Vector<Pool::iterator> pool_in_order_;
  Vector<u64> stack_;
};

}  // namespace

Image assemble(Source source, std::vector<std::string> include_folders, const Limits& limits) {
  auto sources = std::make_unique<Sources>();
  const Sources::File& main = sources->add_file(std::move(source));
  Library library(*sources, std::move(include_folders), limits.file_bytes);
  Expander expander(*sources, main, library, limits);
  const Statements statements = parse(expander, *sources, limits);
  Image image = Emitter(*sources, statements).emit(main.text.name());

  Vector<Image::Label> labels;
  for (const Symbol label : statements.labels_in_order) {
    labels.push_back({statements.labels.at(label), sources->text(label)});
  }
  Vector<Image::Origin> origins;
  for (const InstructionStatement& statement : statements.instructions) {
    origins.push_back({statement.address, statement.token});
  }
  image.set_source(std::move(sources), std::move(labels), std::move(origins));
  return image;
}

}  // namespace quintet::ksasm
