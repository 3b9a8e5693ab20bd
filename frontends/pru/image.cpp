#include "frontends/pru/image.h"

#include <algorithm>

#include "support/error.h"

namespace quintet::pru {
namespace {

std::vector<u32> words_of(Bytes content) {
  std::vector<u32> words(content.size() / sizeof(u32));
  for (size_t i = 0; i < words.size(); ++i) {
    words[i] = load_unaligned<u32>(&content[i * sizeof(u32)]);
  }
  return words;
}

void append(std::vector<u32>& words, const Instruction& instruction) {
  const Encoded encoded = encode(instruction);
  words.insert(words.end(), encoded.words().begin(), encoded.words().end());
}

[[noreturn]] void refuse(const Plan& plan, const Action& action, std::string_view why) {
  const u32 line = plan.lines[action.line].number;
  throw Error(
      ErrorKind::Program,
      fmt::format("{}:{}: an image holds one run of one script, so {}", plan.file, line, why),
      {plan.file, line});
}

// What an image has to do: the actions that prepare the cells, and then a script.
struct Launch {
  std::vector<const Action*> preparation;
  const Script* script = nullptr;
};

Launch find_launch(const Plan& plan) {
  Launch launch;
  for (const Action& action : plan.actions) {
    switch (action.kind) {
      case Action::Kind::Run:
        if (launch.script != nullptr) refuse(plan, action, "it cannot RUN again");
        launch.script = &plan.scripts[action.script];
        break;
      case Action::Kind::Direct:
        if (action.instruction.verb == Verb::Halt) break;
        if (launch.script != nullptr) refuse(plan, action, "no command can follow RUN");
        [[fallthrough]];
      case Action::Kind::Label:
        if (launch.script == nullptr) launch.preparation.push_back(&action);
        break;
      case Action::Kind::Abort:
        if (launch.script == nullptr && !launch.preparation.empty()) {
          refuse(plan, action, "it cannot ABORT what came before");
        }
        break;
      default: break;
    }
  }
  if (launch.script == nullptr && !plan.scripts.empty()) launch.script = &plan.scripts.back();
  return launch;
}

// A label that is 0 or is never mentioned asks nothing of a machine that starts zeroed.
bool is_needed(const Plan& plan, const Action& action) {
  if (action.kind == Action::Kind::Direct) return true;
  if (action.instruction.y.value == 0) return false;
  const auto symbols = plan.symbols_at(static_cast<u32>(&action - plan.actions.data()));
  return (*std::ranges::find(symbols, action.instruction.x.value, &Symbol::address))->used;
}

}  // namespace

Plan read_image(const Source& source) {
  const Bytes content = source.bytes();
  const auto reject = [&](std::string_view why) {
    return Error(ErrorKind::Program,
                 fmt::format("{}: the image has {} bytes, {}", source.name(), content.size(), why),
                 {source.name()});
  };
  if (content.size() % sizeof(u32) != 0) throw reject("which is not a whole number of words");
  if (content.size() > kMostWords * sizeof(u32)) {
    throw reject(fmt::format("and the most is {} words", kMostWords));
  }
  return {.file = source.name(),
          .from_source = false,
          .scripts = {{words_of(content)}},
          .actions = {{Action::Kind::Run}, {Action::Kind::End}}};
}

bool is_plain_image(Bytes content) {
  if (content.size() % sizeof(u32) != 0 || content.size() > kMostWords * sizeof(u32)) return false;
  const std::vector<u32> words = words_of(content);
  for (std::span<const u32> rest = words; !rest.empty();) {
    if (rest.size() == 1) return rest[0] == kHaltWord;
    const Decoded decoded = decode(rest);
    if (!decoded.flaw.empty() || decoded.instruction.verb == Verb::Nop) break;
    rest = rest.subspan(decoded.size);
  }
  return false;
}

void check_reachable(const Plan& plan) {
  for (u32 index = 0; index < plan.scripts.size(); ++index) {
    const std::span<const u32> words = plan.scripts[index].words;
    std::vector<bool> seen(words.size());
    for (std::vector<u32> pending{0}; !pending.empty();) {
      const u32 at = pending.back();
      pending.pop_back();
      if (at == words.size() || seen[at]) continue;
      seen[at] = true;
      const auto [in, size, flaw] = decode(words.subspan(at));
      if (!flaw.empty()) throw plan.error_in_script(index, at, describe_flaw(words.subspan(at)));
      if (in.jumps() && in.z.is_constant()) {
        if (in.z.value > words.size()) {
          throw plan.error_in_script(index, at, describe_bad_target(in.z.value, words.size()));
        }
        pending.push_back(in.z.value);
      }
      if (in.verb != Verb::Goto && in.verb != Verb::Halt) pending.push_back(at + size);
    }
  }
}

std::vector<u32> link(const Plan& plan) {
  Launch launch = find_launch(plan);
  const auto needed = [&](const Action* action) { return is_needed(plan, *action); };
  if (std::ranges::none_of(launch.preparation, needed)) launch.preparation.clear();
  const Script only_halt{{kHaltWord}};
  const Script& script = launch.script != nullptr ? *launch.script : only_halt;

  size_t shift = 0;
  for (const Action* action : launch.preparation) shift += encode(action->instruction).size;
  if (shift + script.words.size() > kMostWords) {
    fail(ErrorKind::Program, "{}: with its labels and direct commands the image passes {} words",
         plan.file, kMostWords);
  }

  std::vector<u32> words;
  for (const Action* action : launch.preparation) {
    Instruction instruction = action->instruction;
    if (action->kind == Action::Kind::Label) instruction.y.value += shift;
    append(words, instruction);
  }
  words.insert(words.end(), script.words.begin(), script.words.end());
  for (const u32 index : script.lines) {
    const Line& line = plan.lines[index];
    const std::span<u32> place = std::span(words).subspan(shift + line.offset);
    Instruction instruction = decode(place).instruction;
    if (line.raw || !instruction.jumps() || !instruction.z.is_constant()) continue;
    instruction.z.value += shift;
    const Encoded encoded = encode(instruction);
    std::ranges::copy(encoded.words(), place.begin());
  }
  return words;
}

}  // namespace quintet::pru
