#include "frontends/pru/names.h"

namespace quintet::pru {

Symbol* Names::find(std::string_view name) {
  const auto found = current_.find(std::string(name));
  return found == current_.end() ? nullptr : &plan_.symbols[found->second];
}

Symbol& Names::bind(const Mention& mention, u32 cells) {
  if (cells > kCellCount - next_cell_) {
    mention.fail(fmt::format("out of memory: '{}' needs {} of the {} cells, and {} are free",
                             mention.name, cells, kCellCount, kCellCount - next_cell_));
  }
  current_[std::string(mention.name)] = plan_.symbols.size();
  plan_.symbols.push_back({.name = std::string(mention.name),
                           .address = next_cell_,
                           .bound_at = static_cast<u32>(plan_.actions.size()),
                           .era = static_cast<u32>(plan_.aborts.size())});
  next_cell_ += cells;
  return plan_.symbols.back();
}

Symbol& Names::scalar(const Mention& mention) {
  Symbol* symbol = find(mention.name);
  if (symbol == nullptr) return bind(mention, 1);
  if (symbol->is_array) mention.fail(fmt::format("'{}' is an array, not a variable", mention.name));
  return *symbol;
}

u32 Names::variable(const Mention& mention) {
  Symbol& symbol = scalar(mention);
  symbol.used = true;
  return symbol.address;
}

u32 Names::label(const Mention& mention) { return scalar(mention).address; }

Symbol Names::array(const Mention& mention) {
  const Symbol* symbol = find(mention.name);
  if (symbol == nullptr) {
    std::vector<std::string_view> known(std::begin(kDeviceNames), std::end(kDeviceNames));
    for (const Symbol* other : plan_.symbols_at(static_cast<u32>(plan_.actions.size()))) {
      if (other->is_array) known.emplace_back(other->name);
    }
    mention.fail(fmt::format("the array '{0}' has not been declared with 'SET {0}[], LENGTH'{1}",
                             mention.name, suggestion(mention.name, known)));
  }
  if (!symbol->is_array)
    mention.fail(fmt::format("'{}' is a variable, not an array", mention.name));
  return *symbol;
}

u32 Names::declare_array(const Mention& mention, u32 length) {
  if (const Symbol* earlier = find(mention.name); earlier != nullptr && !earlier->is_array) {
    mention.fail(fmt::format("'{}' is a variable, so it cannot also be an array", mention.name));
  }
  Symbol& symbol = bind(mention, length + 1);
  symbol.is_array = true;
  symbol.length = length;
  return symbol.address;
}

void Names::forget_all() {
  current_.clear();
  next_cell_ = 0;
}

}  // namespace quintet::pru
