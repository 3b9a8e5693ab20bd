#include "tools/fuzz/state.h"

#include <algorithm>

#include "frontends/json_report.h"
#include "tools/fuzz/areas.h"
#include "tools/fuzz/random/random.h"

namespace quintet::fuzz {
namespace {

using runtime::Outcome;

constexpr size_t kMostMismatches = 8;
constexpr size_t kRowBytes = 8;

Bytes bytes_of(std::string_view text) {
  return {reinterpret_cast<const u8*>(text.data()), text.size()};
}

std::string hex(Bytes bytes) {
  std::string text;
  for (const u8 byte : bytes) text += fmt::format("{}{:02x}", text.empty() ? "" : " ", byte);
  return text;
}

// Adds a Mismatch for each row of bytes that differs between two offsets.
void compare_rows(const Area& expected, const Area& actual, size_t begin, size_t end,
                  const Instance& instance, std::vector<Mismatch>& mismatches) {
  if (begin == end || std::memcmp(&expected.bytes[begin], &actual.bytes[begin], end - begin) == 0)
    return;
  for (size_t row = begin; row < end && mismatches.size() < kMostMismatches; row += kRowBytes) {
    const Bytes ours = expected.bytes.subspan(row, std::min(kRowBytes, end - row));
    const Bytes theirs = actual.bytes.subspan(row, ours.size());
    const size_t within = std::ranges::mismatch(ours, theirs).in1 - ours.begin();
    if (within == ours.size()) continue;

    Mismatch mismatch{fmt::format("{} from byte {:#x}", expected.name, expected.offset + row),
                      hex(ours), hex(theirs)};
    if (expected.kind != Area::Kind::Outside) {
      mismatch.offset = static_cast<u32>(expected.offset + row + within);
      const bool in_memory = expected.kind == Area::Kind::Memory;
      const std::string name = instance.name_of(
          in_memory ? uop::cell(uop::Type::U8, *mismatch.offset)
                    : uop::cell(uop::Type::U64, static_cast<u32>(expected.offset + row)));
      if (name.empty() && !in_memory) continue;
      if (!name.empty()) mismatch.what += fmt::format(" ({})", name);
    }
    mismatches.push_back(std::move(mismatch));
  }
}

}  // namespace

void compare_text(std::string what, std::string_view expected, std::string_view actual,
                  std::vector<Mismatch>& mismatches) {
  constexpr size_t kBefore = 100;
  constexpr size_t kShown = 200;
  if (expected == actual) return;
  const size_t first = std::ranges::mismatch(expected, actual).in1 - expected.begin();
  const size_t from = first - std::min(first, kBefore);
  const auto excerpt = [&](std::string_view text) {
    return fmt::format("{}{}{}", from > 0 ? "..." : "", text.substr(from, kShown),
                       text.size() > from + kShown ? "..." : "");
  };
  mismatches.push_back({std::move(what), excerpt(expected), excerpt(actual)});
}

void Run::Printed::write(std::string_view text) {
  for (const char c : text) hash = hash * 0x100'0000'01B3 + static_cast<u8>(c);
  size += text.size();
  if (host != nullptr) host->called_back(hash);
}

Run::Run(const Format& format, std::unique_ptr<Instance> instance,
         const runtime::EngineOptions& engine, u64 host_seed)
    : session_(format, std::move(instance), engine) {
  session_.instance().diagnostics = &printed_;
  if (host_seed != 0) host_ = std::make_unique<Host>(session_.instance(), host_seed);
  printed_.host = host_.get();
}

bool Run::can_go_on() const {
  return session_.outcome() == Outcome::Ready || session_.outcome() == Outcome::OutOfFuel;
}

void Run::reset() {
  printed_.hash = printed_.size = 0;
  session_.reset();
}

std::string Run::ending() const {
  const std::optional<Error> error = session_.error();
  if (!error) return "ok";
  const Position& where = error->position;
  return fmt::format("{} ({}): {}{}", session_.status(), error_code_name(error->code),
                     error->message,
                     where.address ? fmt::format(" [address {:#x}]", *where.address) : "");
}

std::string Run::report() const {
  StringOutput out;
  JsonReport json(out);
  json.begin_object();
  instance().report(json);
  json.end();
  if (out.text.ends_with('\n')) out.text.pop_back();
  return std::move(out.text);
}

std::vector<Mismatch> Run::compare(const Run& other, bool resident_only) const {
  std::vector<Mismatch> mismatches;
  compare_text("ending", ending(), other.ending(), mismatches);
  compare_text("instructions", std::to_string(instructions()), std::to_string(other.instructions()),
               mismatches);
  compare_text("report", report(), other.report(), mismatches);
  if (printed_.hash != other.printed_.hash || printed_.size != other.printed_.size) {
    const auto spell = [](const Printed& text) {
      return fmt::format("{} bytes, hash {:016x}", text.size, text.hash);
    };
    mismatches.push_back({"printed text", spell(printed_), spell(other.printed_)});
  }
  if (host_) {
    compare_text("hash of what the callbacks saw", std::to_string(host_->log()),
                 std::to_string(other.host_->log()), mismatches);
  }

  const std::vector<Area> ours = areas_of(instance());
  const std::vector<Area> theirs = areas_of(other.instance());
  for (size_t i = 0; i < std::min(ours.size(), theirs.size()); ++i) {
    const Area& expected = ours[i];
    const Area& actual = theirs[i];
    if (expected.name != actual.name || expected.bytes.size() != actual.bytes.size()) {
      const auto spell = [](const Area& area) {
        return fmt::format("{}: {} bytes", area.name, area.bytes.size());
      };
      mismatches.push_back({"extent", spell(expected), spell(actual)});
      break;
    }
    if (!resident_only) {
      compare_rows(expected, actual, 0, expected.bytes.size(), instance(), mismatches);
      continue;
    }
    for (const auto& [begin, end] : resident_stretches(expected.bytes, actual.bytes)) {
      compare_rows(expected, actual, begin, end, instance(), mismatches);
    }
  }
  return mismatches;
}

u64 Run::digest() const {
  u64 hash = mix(instructions(), printed_.hash);
  hash = mix_bytes(hash, bytes_of(ending()));
  hash = mix_bytes(hash, bytes_of(report()));
  for (const Area& area : areas_of(instance())) {
    if (area.kind == Area::Kind::Registers) continue;
    for (const auto& [begin, end] : resident_stretches(area.bytes, area.bytes)) {
      hash = mix_bytes(hash, area.bytes.subspan(begin, end - begin), begin);
    }
  }
  return hash;
}

}  // namespace quintet::fuzz
