#include "frontends/pru/compiler.h"

#include <algorithm>

namespace quintet::pru {

Plan Compiler::compile(const Text& text) {
  Plan plan{text.name()};
  Compiler compiler(plan);
  const bool bare = !has_control_line(text);
  if (bare) compiler.draft_ = Draft{{text, 0}};
  for (Scanner scanner(text); scanner.next_line();) compiler.add_line(scanner);
  if (bare) {
    compiler.close_script();
    compiler.act({.kind = Action::Kind::Run, .script = *compiler.stored_script_});
  }
  if (compiler.draft_) throw text.error(compiler.draft_->start.offset, "SCRIPT has no ENDSCRIPT");
  compiler.check_jumps();
  compiler.add_end();
  return plan;
}

void Compiler::add_line(Scanner& scanner) {
  const size_t start = scanner.offset();
  const Statement statement = parse_statement(scanner, names_);
  plan_.lines.push_back({std::string(scanner.line()), scanner.line_number()});
  jump_check_.note(statement, scanner.line_number(), in_script());
  if (draft_) {
    add_to_script(statement, scanner, start);
  } else {
    add_outside_script(statement, scanner, start);
  }
}

void Compiler::add_to_script(const Statement& statement, const Scanner& scanner, size_t start) {
  const auto offset = static_cast<u32>(draft_->script.words.size());
  Instruction instruction = statement.instruction;
  switch (statement.kind) {
    case Statement::Kind::Instruction:
      emit(encode(instruction), scanner, start);
      if (instruction.jumps() && instruction.z.is_constant()) {
        draft_->literal_jumps.push_back(offset);
        if (instruction.z.value > draft_->farthest_target) {
          draft_->farthest_target = instruction.z.value;
          draft_->farthest_target_place = {scanner.text(), statement.target_offset};
        }
      }
      return;
    case Statement::Kind::Words:
      plan_.lines.back().raw = true;
      return emit(statement.words, scanner, start);
    case Statement::Kind::Label:
      instruction.y = Operand::constant(offset);
      return act({.kind = Action::Kind::Label, .instruction = instruction});
    case Statement::Kind::NoHalt: draft_->closing_halt = false; return;
    case Statement::Kind::EndScript: return close_script();
    default:
      scanner.fail(start, fmt::format("{} cannot be inside a script; is an ENDSCRIPT missing?",
                                      scanner.line()));
  }
}

void Compiler::add_outside_script(const Statement& statement, const Scanner& scanner,
                                  size_t start) {
  const Verb verb = statement.instruction.verb;
  switch (statement.kind) {
    case Statement::Kind::Instruction:
      if (verb == Verb::Wait || verb == Verb::WaitFinely || statement.instruction.jumps()) return;
      return act({.kind = Action::Kind::Direct, .instruction = statement.instruction});
    case Statement::Kind::Label: return;
    case Statement::Kind::Words:
    case Statement::Kind::NoHalt: scanner.fail(start, "a directive must be inside a script");
    case Statement::Kind::Script: draft_ = Draft{{scanner.text(), start}}; return;
    case Statement::Kind::EndScript: scanner.fail(start, "ENDSCRIPT has no SCRIPT");
    case Statement::Kind::Run:
      if (!stored_script_) scanner.fail(start, "there is no script to RUN");
      return act({.kind = Action::Kind::Run, .script = *stored_script_});
    case Statement::Kind::Abort:
      check_jumps();
      jump_check_ = {};
      plan_.aborts.push_back(static_cast<u32>(plan_.actions.size()));
      names_.forget_all();
      stored_script_.reset();
      return act({Action::Kind::Abort});
    case Statement::Kind::Debug: return act({Action::Kind::Debug});
    case Statement::Kind::System: return act({Action::Kind::System});
  }
}

void Compiler::emit(const Encoded& encoded, const Scanner& scanner, size_t start) {
  Script& script = draft_->script;
  if (script.words.size() + encoded.size + (draft_->closing_halt ? 1 : 0) > kMostWords) {
    scanner.fail(start, fmt::format("a script holds at most {} words", kMostWords));
  }
  Line& line = plan_.lines.back();
  line.offset = static_cast<u32>(script.words.size());
  line.size = encoded.size;
  script.lines.push_back(static_cast<u32>(plan_.lines.size() - 1));
  script.words.insert(script.words.end(), encoded.words().begin(), encoded.words().end());
}

void Compiler::close_script() {
  Draft draft = std::move(*draft_);
  draft_.reset();
  Script& script = draft.script;
  const size_t count = script.lines.size();
  const auto offset_of = [&](u32 number) {
    return number < count ? plan_.lines[script.lines[number]].offset : script.words.size();
  };
  if (draft.farthest_target > count || offset_of(draft.farthest_target) >= kMostWords) {
    const Place& place = *draft.farthest_target_place;
    throw place.text.error(place.offset, fmt::format("there is no instruction {}: they count from "
                                                     "0, and the closing HALT is number {}",
                                                     draft.farthest_target, count));
  }
  for (const u32 offset : draft.literal_jumps) {
    const std::span<u32> words = std::span(script.words).subspan(offset);
    Instruction jump = decode(words).instruction;
    jump.z = Operand::constant(offset_of(jump.z.value));
    const Encoded encoded = encode(jump);
    std::ranges::copy(encoded.words(), words.begin());
  }
  if (draft.closing_halt) script.words.push_back(kHaltWord);
  stored_script_ = static_cast<u32>(plan_.scripts.size());
  plan_.scripts.push_back(std::move(script));
}

void Compiler::act(Action action) {
  action.line = plan_.lines.empty() ? 0 : static_cast<u32>(plan_.lines.size() - 1);
  plan_.actions.push_back(action);
}

}  // namespace quintet::pru
