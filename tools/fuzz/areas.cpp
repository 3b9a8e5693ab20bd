#include "tools/fuzz/areas.h"

#include <sys/mman.h>
#include <unistd.h>

#include "frontends/dsg/execution.h"
#include "garble/label_domain.h"
#include "uop/wire_state.h"

namespace quintet::fuzz {
namespace {

template <typename T>
Area gathered(std::string name, const std::vector<T>& values) {
  const auto* first = reinterpret_cast<const u8*>(values.data());
  Area area{
      Area::Kind::Outside, std::move(name), {}, 0, {first, first + values.size() * sizeof(T)}};
  area.bytes = area.storage;
  return area;
}

Area registers_between(const uop::Machine& machine, u32 begin, u32 end) {
  return {Area::Kind::Registers, "registers", {machine.bytes() + begin, end - begin}, begin};
}

void add_spec_areas(const dsg::Execution& spec, std::vector<Area>& areas) {
  const uop::Machine& machine = spec.machine();
  areas.push_back(registers_between(machine, 0, dsg::Cells::kWindowsAt));
  areas.push_back(registers_between(machine, dsg::Cells::kBoundsAt, machine.temporaries().begin));
  std::vector<u64> pointers;
  for (u32 slot = 0; slot < dsg::kRegionSlots; ++slot) {
    const dsg::Region& region = spec.regions()[slot];
    pointers.push_back(spec.regions().pointer(slot));
    if (region.kind != dsg::Region::Kind::Filled) continue;
    areas.push_back({Area::Kind::Outside,
                     fmt::format("region {}", slot),
                     {region.storage.data(), region.size}});
  }
  areas.push_back(gathered("write pointers, 8 bytes each", pointers));
}

// The table grows when a tier sees fit, so the known zeros at its end are left out.
void add_wire_areas(const uop::WireState& wires, std::vector<Area>& areas) {
  u32 end = wires.extent();
  while (end >= sizeof(u64) && load_unaligned<u64>(wires.tags() + end - sizeof(u64)) == 0)
    end -= sizeof(u64);
  while (end > 0 && wires.tags()[end - 1] == 0) --end;
  std::vector<u8> tags(wires.tags(), wires.tags() + end);
  std::vector<u32> numbers(end);
  for (u32 wire = 0; wire < end; ++wire) {
    if ((tags[wire] & uop::kNumber) == 0) continue;
    // A known 0 or 1 may be held either way.
    const u32 number = wires.numbers()[wire];
    tags[wire] = number > 1 ? u32{uop::kNumber} : number;
    if (number > 1) numbers[wire] = number;
  }
  for (; !tags.empty() && tags.back() == 0; tags.pop_back()) numbers.pop_back();
  areas.push_back(gathered("wire tags", tags));
  areas.push_back(gathered("wire numbers, 4 bytes each", numbers));
  areas.push_back(gathered("the base", std::vector{wires.registers().base}));

  auto* const domain = dynamic_cast<garble::LabelDomain*>(wires.domain());
  if (domain == nullptr) return;
  std::vector<garble::Block> labels(tags.size());
  for (u32 wire = 0; wire < tags.size(); ++wire) {
    if ((tags[wire] & uop::kSecret) != 0) labels[wire] = domain->slots()[uop::slot_of(wire)];
  }
  areas.push_back(gathered("wire labels, 16 bytes each", labels));
}

}  // namespace

std::vector<Area> areas_of(Instance& instance) {
  std::vector<Area> areas;
  const uop::Machine& machine = instance.machine();
  if (const auto* spec = dynamic_cast<const dsg::Execution*>(&instance)) {
    add_spec_areas(*spec, areas);
  } else if (const uop::WireState* wires = instance.wires()) {
    add_wire_areas(*wires, areas);
  } else {
    areas.push_back({Area::Kind::Memory, "memory", {machine.bytes(), machine.memory_size()}});
    areas.push_back(registers_between(machine, uop::Machine::registers_at(machine.memory_size()),
                                      machine.temporaries().begin));
  }
  return areas;
}

std::vector<std::pair<size_t, size_t>> resident_stretches(Bytes area, Bytes twin) {
  constexpr size_t kWorthAsking = size_t{64} << 10;
  const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  const size_t pages = (area.size() + page - 1) / page;
  if (area.size() < kWorthAsking) return {{0, area.size()}};

  // Padded to whole words, so that it can be searched eight pages at a time.
  std::vector<u8> resident(2 * pages + sizeof(u64));
  u8* const first = resident.data();
  u8* const second = area.data() == twin.data() ? first : first + pages;
  if (mincore(const_cast<u8*>(area.data()), area.size(), first) != 0 ||
      (second != first && mincore(const_cast<u8*>(twin.data()), twin.size(), second) != 0)) {
    return {{0, area.size()}};
  }
  std::vector<std::pair<size_t, size_t>> stretches;
  for (size_t i = 0; i < pages; ++i) {
    if ((load_unaligned<u64>(first + i) | load_unaligned<u64>(second + i)) == 0) {
      i += sizeof(u64) - 1;
    } else if (((first[i] | second[i]) & 1) != 0) {
      stretches.emplace_back(i * page, std::min((i + 1) * page, area.size()));
    }
  }
  return stretches;
}

}  // namespace quintet::fuzz
