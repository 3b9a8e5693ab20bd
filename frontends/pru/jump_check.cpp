#include "frontends/pru/jump_check.h"

#include <algorithm>

namespace quintet::pru {

void JumpCheck::note(const Statement& statement, u32 line, bool in_script) {
  const Instruction& instruction = statement.instruction;
  if (statement.kind == Statement::Kind::Label && in_script) labels_.set(instruction.x.value);
  if (statement.kind != Statement::Kind::Instruction) return;
  if (instruction.stores() && instruction.x.is_variable()) assigned_.set(instruction.x.value);
  if (in_script && instruction.jumps() && instruction.z.is_variable() &&
      !targets_[instruction.z.value]) {
    targets_.set(instruction.z.value);
    jumps_.push_back({line, instruction.z.value});
  }
}

void JumpCheck::finish(const Plan& plan, std::vector<std::string>& warnings) {
  constexpr size_t kMostWarnings = 20;
  std::erase_if(jumps_, [&](Jump jump) { return labels_[jump.cell] || assigned_[jump.cell]; });
  if (jumps_.empty() || warnings.size() >= kMostWarnings) return;

  const std::vector<const Symbol*> symbols = plan.symbols_at(static_cast<u32>(plan.actions.size()));
  std::vector<std::string_view> labels, unused;
  for (const Symbol* symbol : symbols) {
    if (symbol->is_array || !labels_[symbol->address]) continue;
    labels.emplace_back(symbol->name);
    if (!symbol->used) unused.emplace_back(symbol->name);
  }
  for (const Jump jump : std::exchange(jumps_, {})) {
    const auto found = std::ranges::find(symbols, jump.cell, &Symbol::address);
    if (found == symbols.end() || (*found)->is_array) continue;
    std::string hint = suggestion((*found)->name, labels);
    if (hint.empty() && unused.size() == 1) hint = fmt::format("; did you mean '{}'?", unused[0]);
    warnings.push_back(
        fmt::format("{}:{}: no LBL defines '{}' and nothing sets it, so this jumps to word 0{}",
                    plan.file, jump.line, (*found)->name, hint));
  }
}

}  // namespace quintet::pru
