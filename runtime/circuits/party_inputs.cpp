#include "runtime/circuits/party_inputs.h"

#include <algorithm>

#include "frontends/pcf2/fields.h"

namespace quintet::runtime {
namespace {

// Makes UTF-16, non-breaking spaces and lone CRs into plain text, with no byte-order mark. It works
// in place, where a Text would leave copies of the secret behind.
std::string_view as_ascii(std::span<u8> content) {
  std::string_view text(reinterpret_cast<const char*>(content.data()), content.size());
  const bool is_wide = text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff");
  if (text.find('\n') == std::string_view::npos && text.find('\r') != std::string_view::npos) {
    std::ranges::replace(content, '\r', '\n');
  }
  if (!is_wide && !text.starts_with('\xef') && text.find('\xa0') == std::string_view::npos) {
    return text;
  }
  size_t size = 0;
  for (size_t at = is_wide ? 2 : text.starts_with("\xef\xbb\xbf") ? 3 : 0; at < text.size(); ++at) {
    const bool is_padding = is_wide ? content[at] == 0 : text.substr(at).starts_with("\xc2\xa0");
    if (!is_padding) content[size++] = content[at] == 0xa0 ? ' ' : content[at];
  }
  return text.substr(0, size);
}

}  // namespace

void PartyInputs::keep(Bytes wires) {
  joined_.insert(joined_.end(), wires.begin(), wires.end());
  sizes_.push_back(wires.size());
}

void PartyInputs::add_integer(Bytes little_endian, std::string_view origin) {
  keep(reader_.accept(little_endian, origin));
}

void PartyInputs::add_text(std::string_view text, std::string_view origin) {
  keep(reader_.parse(text, origin));
}

void PartyInputs::check_titles(std::span<const std::string_view> titles) const {
  const std::string_view other = party_ == uop::Party::Alice ? "bob" : "alice";
  for (const std::string_view title : titles) {
    if (titles.size() == 1 || !pcf2::starts_with_word(title, other)) continue;
    throw pcf2::InputFault{title.data(), "this file is for one party's inputs, not for pairs"};
  }
}

size_t PartyInputs::add_lines(std::span<u8> content, std::string_view origin) {
  std::string_view text = as_ascii(content);
  size_t count = 0;
  pcf2::TitleRows rows;
  for (u64 number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const char separator = pcf2::separator_of(line);
    const pcf2::Fields fields = pcf2::split_fields(line, separator);
    try {
      if (fields.empty()) continue;
      if (count == 0 && rows.take(fields, number)) {
        check_titles(fields);
        continue;
      }
      // With no header to count them against, "dead beef" could be one number as well as two.
      if (fields.size() > 1 && separator == ' ' && !has_header_) {
        throw pcf2::InputFault{fields[1].data(), "expected one number, or a list with commas"};
      }
      keep(reader_.parse(fields.size() == 1 ? pcf2::split_list(fields[0]) : fields));
      ++count;
    } catch (const pcf2::InputFault& fault) {
      fail(ErrorKind::Usage, "{}:{}, character {}: {}", origin, number, fault.at - line.data() + 1,
           fault.message);
    }
  }
  if (rows.doubtful_line != 0) {
    from_files_.push_back(
        fmt::format("{}:{}: {}", origin, rows.doubtful_line, pcf2::TitleRows::kDoubt));
  }
  return count;
}

std::vector<Bytes> PartyInputs::all() const {
  std::vector<Bytes> each;
  each.reserve(sizes_.size());
  Bytes rest = joined_;
  for (const size_t size : sizes_) {
    each.push_back(rest.first(size));
    rest = rest.subspan(size);
  }
  return each;
}

Warnings PartyInputs::warnings(const uop::InputReads& reads) const {
  Warnings found = from_files_;
  if (pcf2::InputReader::mix_radixes(reader_, reader_)) found.emplace_back(pcf2::kMixedRadixes);
  reader_.warn_of_unread_bits(reads, found);
  return found;
}

}  // namespace quintet::runtime
