#include "tools/batch/manifest.h"

#include <nlohmann/json.hpp>
#include <set>

#include "frontends/encoding.h"
#include "frontends/registry.h"
#include "frontends/text.h"
#include "tools/batch/scratch.h"
#include "tools/batch/settings.h"

namespace quintet::batch {
namespace {

using namespace std::string_view_literals;
using Json = nlohmann::json;

// Reads text a piece at a time, however it was saved. Each piece is cut after a line end and
// normalised as a file of its own.
class LineReader {
 public:
  explicit LineReader(const std::string& path)
      : name_(path == "-" ? "<stdin>" : path),
        owned_(path == "-" ? nullptr : std::fopen(path.c_str(), "rbe")),
        file_(path == "-" ? stdin : owned_.get()) {
    if (file_ == nullptr) fail_with_errno("read", name_);
    fill();
    for (const Encoding& encoding : kWideEncodings) {
      if (!pending_.starts_with(encoding.mark)) continue;
      encoding_ = encoding;
      pending_.erase(0, encoding.mark.size());
      break;
    }
  }

  // One or more whole lines.
  std::optional<Source> next_lines() {
    size_t size = 0;
    while ((size = whole_lines()) == 0) {
      if (std::feof(file_) != 0) return std::nullopt;
      fill();
    }
    Source piece = normalize_text(
        Source::holding(name_, std::string(encoding_.mark).append(pending_, 0, size)));
    pending_.erase(0, size);
    number_ += std::ranges::count(piece.chars(), '\n');
    return piece;
  }

  const std::string& name() const { return name_; }
  u64 lines_read() const { return number_; }

 private:
  struct Encoding {
    std::string_view mark, line_feed, carriage_return;
  };
  static constexpr Encoding kWideEncodings[] = {{"\xff\xfe\0\0"sv, "\n\0\0\0"sv, "\r\0\0\0"sv},
                                                {"\0\0\xfe\xff"sv, "\0\0\0\n"sv, "\0\0\0\r"sv},
                                                {"\xff\xfe"sv, "\n\0"sv, "\r\0"sv},
                                                {"\xfe\xff"sv, "\0\n"sv, "\0\r"sv}};
  static constexpr size_t kPieceBytes = size_t{64} << 10;
  static constexpr size_t kLongestLine = size_t{64} << 20;

  void fill() {
    const size_t before = pending_.size();
    if (before >= kLongestLine) {
      fail(ErrorKind::Usage, "{}:{}: the line is longer than 64 MiB", name_, number_ + 1);
    }
    const size_t wanted = std::max(kPieceBytes, before);
    pending_.resize(before + wanted);
    pending_.resize(before + std::fread(&pending_[before], 1, wanted, file_));
    if (std::ferror(file_) != 0) fail_with_errno("read", name_);
  }

  size_t whole_lines() const {
    if (std::feof(file_) != 0) return pending_.size();
    const size_t unit = encoding_.line_feed.size();
    for (size_t end = pending_.size() / unit * unit; end != 0; end -= unit) {
      const auto last = std::string_view(pending_).substr(end - unit, unit);
      // A carriage return at the very end may yet be followed by a line feed.
      const bool followed = end + unit <= pending_.size();
      if (last == encoding_.line_feed || (last == encoding_.carriage_return && followed))
        return end;
    }
    return 0;
  }

  std::string name_;
  File owned_;
  std::FILE* file_;
  Encoding encoding_{"", "\n", "\r"};
  std::string pending_;
  u64 number_ = 0;
};

class JobParser {
 public:
  explicit JobParser(const std::string& manifest)
      : folder_(manifest.substr(0, manifest.rfind('/') + 1)) {
    for (cli::FlagGroup& group : job_flags()) {
      for (cli::Flag& flag : group.flags) {
        names_.push_back(flag.name);
        flags_.push_back(std::move(flag));
      }
    }
  }

  // Fills in as much of the job as it can before it throws.
  void parse(std::string_view line, Job& job) const {
    constexpr std::string_view kFields[] = {"file", "name", "options"};
    const Json object = parse_json(line, job.warnings);
    if (!object.is_object() || !object.contains("file")) {
      fail(ErrorKind::Usage, R"(a job is an object such as {{"file": "core.dsg"}})");
    }
    job.file = beside_manifest(text(object["file"], "file"));
    job.name = object.contains("name") ? text(object["name"], "name") : base_name(job.file);
    for (const auto& field : object.items()) {
      if (std::ranges::count(kFields, field.key()) != 0) continue;
      fail(ErrorKind::Usage, "a job has no field {}{}", Json(field.key()).dump(),
           std::ranges::count(names_, field.key()) != 0 ? R"(; put it inside "options")"
                                                        : suggestion(field.key(), kFields));
    }
    if (!object.contains("options")) return;
    if (!object["options"].is_object()) fail(ErrorKind::Usage, R"("options" must be an object)");
    for (const auto& option : object["options"].items()) add(job, option.key(), option.value());
  }

 private:
  static Json parse_json(std::string_view line, Warnings& warnings) {
    // The keys so far of the job and of its options. Of two alike, the parser keeps the last.
    std::array<std::set<std::string>, 2> keys;
    const auto note_key = [&](int depth, Json::parse_event_t event, const Json& key) {
      if (event == Json::parse_event_t::key && depth <= 2 && warnings.empty() &&
          !keys.at(depth - 1).insert(key.get<std::string>()).second) {
        warnings.push_back(key.dump() + " is given twice, and only the last counts");
      }
      return true;
    };
    try {
      return Json::parse(line, note_key);
    } catch (const Json::parse_error& error) {
      fail(ErrorKind::Usage, "this is not JSON, from column {} on", error.byte);
    } catch (const Json::exception&) {
      fail(ErrorKind::Usage, "a number is out of range");
    }
  }

  static std::string text(const Json& value, std::string_view field) {
    const auto* string = value.get_ptr<const std::string*>();
    if (string == nullptr || string->empty() || string->find('\0') != std::string::npos) {
      fail(ErrorKind::Usage, R"("{}" must be a string, not empty and without NUL)", field);
    }
    return *string;
  }

  std::string beside_manifest(const std::string& path) const {
    if (path.starts_with('/')) return path;
    return folder_.empty() && path == "-" ? "./-" : folder_ + path;
  }

  void add(Job& job, const std::string& name, const Json& value) const {
    const auto flag = std::ranges::find(flags_, name, &cli::Flag::name);
    if (flag == flags_.end()) {
      fail(ErrorKind::Usage, "a job has no option {}{}", Json(name).dump(),
           suggestion(name, names_));
    }
    if (flag->value_name.empty()) {
      if (!value.is_boolean()) fail(ErrorKind::Usage, R"("{}" must be true or false)", name);
      if (value.get<bool>()) job.options.add(name, "");
    } else if (flag->repeatable && value.is_array()) {
      for (const Json& each : value) job.options.add(name, spell(*flag, each));
    } else {
      job.options.add(name, spell(*flag, value));
    }
  }

  std::string spell(const cli::Flag& flag, const Json& value) const {
    if (flag.value_name == "FILE" || flag.value_name == "DIR") {
      return beside_manifest(text(value, flag.name));
    }
    // The decimal digits of a number would be taken for hexadecimal ones.
    return value.is_number() && flag.value_name != "VALUE" ? value.dump() : text(value, flag.name);
  }

  std::string folder_;
  std::vector<cli::Flag> flags_;
  std::vector<std::string_view> names_;
};

// `first` is the number of the first of the lines.
void visit_lines(const JobParser& parser, const std::string& file, u64 first,
                 std::string_view lines, const JobVisitor& visit) {
  for (u64 number = first; !lines.empty(); ++number) {
    const std::string_view line = lines.substr(0, lines.find('\n'));
    lines.remove_prefix(line.size() + 1);
    if (line.find_first_not_of(" \t") == std::string_view::npos) continue;
    const auto place = [&] { return fmt::format("{}:{}", file, number); };
    Job job;
    try {
      parser.parse(line, job);
    } catch (const Error& error) {
      job.problem = fmt::format("{}: {}", place(), error.message);
      if (job.name.empty()) job.name = base_name(place());
    }
    for (std::string& warning : job.warnings) warning = fmt::format("{}: {}", place(), warning);
    visit(std::move(job));
  }
}

}  // namespace

void read_manifest(const std::string& path, const PieceVisitor& visit) {
  LineReader reader(path);
  const auto parser = std::make_shared<const JobParser>(path);
  for (u64 first = 1; const auto lines = reader.next_lines();) {
    visit([parser, file = reader.name(), first, text = *lines](const JobVisitor& visit_job) {
      visit_lines(*parser, file, first, text.chars(), visit_job);
    });
    first = reader.lines_read() + 1;
  }
}

std::string base_name(std::string_view path) {
  return std::string(path.substr(path.rfind('/') + 1));
}

}  // namespace quintet::batch
