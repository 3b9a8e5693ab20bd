#include "frontends/pcf2/inputs.h"

#include <algorithm>

#include "frontends/pcf2/fields.h"
#include "frontends/text.h"

namespace quintet::pcf2 {
namespace {

constexpr std::string_view kParties[] = {"alice", "bob"};

// An --inputs file has a run on each line, or else Alice's input and Bob's on alternate lines. The
// first line of numbers shows which.
class InputFile {
 public:
  InputFile(const Text& text, const CircuitHeader* header, Inputs& inputs)
      : text_(text), rest_(text.content()), header_(header), inputs_(inputs) {}

  void read() {
    try {
      const Fields titles = read_titles();
      if (row_.empty()) throw InputFault{rest_.data(), "expected Alice's input, then Bob's"};
      if (!choose_titled_columns(titles)) {
        if (row_.size() == 1) return read_alternate_lines();
        choose_columns_in_order();
      }
      read_table();
    } catch (const InputFault& fault) {
      throw text_.error(fault.at - text_.content().data(), fault.message, ErrorKind::Usage);
    }
  }

 private:
  // Moves to the next line that has a field. False, with an empty row, at the end.
  bool next_row(bool find_separator) {
    for (row_.clear(); row_.empty() && !rest_.empty();) {
      line_ = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(line_.size() + 1);
      ++line_number_;
      if (line_.find_first_not_of(" \t,;\"") == std::string_view::npos) continue;
      if (find_separator) separator_ = separator_of(line_);
      row_ = split_fields(line_, separator_);
    }
    return !row_.empty();
  }

  void warn(u64 line, std::string_view message) {
    inputs_.warnings.push_back(fmt::format("{}:{}: {}", text_.name(), line, message));
  }

  // Leaves the first numbers in the row.
  Fields read_titles() {
    TitleRows rows;
    while (next_row(true) && rows.take(row_, line_number_)) {
    }
    if (rows.doubtful_line != 0) warn(rows.doubtful_line, TitleRows::kDoubt);
    const auto is_letter = [this](size_t column, std::string_view letter) {
      return row_[column].size() == 1 && starts_with_word(row_[column], letter);
    };
    if (rows.titles.empty() && row_.size() > 1 && is_letter(0, "a") && is_letter(1, "b") &&
        rest_.find_first_not_of(" \t\n") != std::string_view::npos) {
      warn(line_number_, "a and b are skipped as titles; as numbers, write 0xa and 0xb");
      next_row(true);
    }
    return rows.titles;
  }

  void parse(size_t party, std::span<const std::string_view> numbers) {
    const Bytes wires = inputs_.readers[party].parse(numbers);
    inputs_.pairs.back()[party].assign(wires.begin(), wires.end());
  }

  void read_alternate_lines() {
    if (separator_ == ' ') separator_ = ';';  // so that a space inside a number is an error
    for (size_t party = 0; !row_.empty(); party ^= 1) {
      if (party == 0) inputs_.pairs.emplace_back();
      if (row_.size() > 1) throw InputFault{row_[1].data(), "expected one input on this line"};
      const char* start = row_[0].data();
      parse(party, split_list(row_[0]));
      if (!next_row(false) && party == 0) {
        throw InputFault{start, "this input of Alice's has none of Bob's after it"};
      }
    }
  }

  // Titles that start with "alice" and "bob" say whose each column is.
  bool choose_titled_columns(const Fields& titles) {
    std::array<std::vector<size_t>, 2> columns;
    for (size_t party = 0; party < columns.size(); ++party) {
      for (size_t column = 0; column < titles.size(); ++column) {
        if (starts_with_word(titles[column], kParties[party])) columns[party].push_back(column);
      }
    }
    // With only one of them named, the order decides, unless the name contradicts it.
    for (size_t party = 0; party < columns.size(); ++party) {
      if (!columns[party].empty() || inputs_.readers[party].takes_no_bits()) continue;
      const std::vector<size_t>& named = columns[party ^ 1];
      if (named.empty() || titles.size() == 1 || (named[0] == 0) == (party == 1)) return false;
      throw InputFault{titles[named[0]].data(),
                       "title both parties' columns, or put Alice's first"};
    }
    const size_t used = columns[0].size() + columns[1].size();
    if (used == 0 || (row_.size() == 1 && titles.size() > 1)) return false;
    if (used != titles.size())
      warn(line_number_, "columns whose titles name neither party are left out");
    columns_ = std::move(columns);
    column_count_ = titles.size();
    return true;
  }

  // The first is Alice's. Bob has the second, or one for each of his inputs.
  void choose_columns_in_order() {
    column_count_ = row_.size();
    if (column_count_ > 2 && (header_ == nullptr || header_->inputs.size() != column_count_)) {
      throw InputFault{row_[2].data(),
                       "expected a column for Alice and one for Bob; otherwise title them alice "
                       "and bob, or put a list in quotes"};
    }
    columns_[0] = {0};
    for (size_t column = 1; column < column_count_; ++column) columns_[1].push_back(column);
  }

  void read_table() {
    const size_t needed = 1 + std::max(columns_[0].empty() ? 0 : columns_[0].back(),
                                       columns_[1].empty() ? 0 : columns_[1].back());
    Fields numbers;
    do {
      if (row_.size() < needed || row_.size() > column_count_) {
        throw InputFault{line_.data(),
                         fmt::format("expected {} columns, found {}", column_count_, row_.size())};
      }
      inputs_.pairs.emplace_back();
      for (size_t party = 0; party < columns_.size(); ++party) {
        numbers.clear();
        for (const size_t column : columns_[party]) numbers.push_back(row_[column]);
        if (numbers.size() == 1) numbers = split_list(numbers[0]);
        if (!numbers.empty()) parse(party, numbers);
      }
    } while (next_row(false));
  }

  const Text& text_;
  std::string_view rest_;
  const CircuitHeader* header_;
  Inputs& inputs_;

  std::string_view line_;
  u64 line_number_ = 0;
  Fields row_;
  char separator_ = ' ';
  std::array<std::vector<size_t>, 2> columns_;  // of each party
  size_t column_count_ = 0;
};

}  // namespace

Inputs Inputs::read(const CircuitHeader* header, const Options& options, const Limits& limits) {
  Inputs inputs(header, Notation(options));
  const auto path = options.text("inputs");
  InputPair pair;
  for (size_t party = 0; party < pair.size(); ++party) {
    const auto text = options.text(kParties[party]);
    if (!text) continue;
    if (path) fail(ErrorKind::Usage, "give either --inputs or --{}, not both", kParties[party]);
    const Bytes wires = inputs.readers[party].parse(*text, party == 0 ? "--alice" : "--bob");
    pair[party].assign(wires.begin(), wires.end());
  }
  if (path) {
    const Text text(Source::open(std::string(*path), limits.file_bytes));
    InputFile(text, header, inputs).read();
  } else {
    inputs.pairs.push_back(std::move(pair));
  }
  if (InputReader::mix_radixes(inputs.readers[0], inputs.readers[1])) {
    inputs.warnings.emplace_back(kMixedRadixes);
  }
  return inputs;
}

void Inputs::add_pair(Bytes alice, Bytes bob) {
  const std::string origin = "pair " + std::to_string(pairs.size() + 1);
  alice = readers[0].accept(alice, origin);
  bob = readers[1].accept(bob, origin);
  pairs.push_back({std::vector(alice.begin(), alice.end()), std::vector(bob.begin(), bob.end())});
}

}  // namespace quintet::pcf2
