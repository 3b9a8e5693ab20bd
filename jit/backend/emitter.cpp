#include "jit/backend/emitter.h"

#include <algorithm>
#include <stdexcept>

namespace quintet::jit {

Emitter::Emitter(const Function& function, const Allocation& allocation, const Target& target)
    : function_(function), allocation_(allocation), target_(target) {
  if (code_.init(asmjit::Environment::host()) != asmjit::kErrorOk) throw std::bad_alloc();
  code_.setErrorHandler(this);
  if (target.dump != nullptr) {
    listing_.setIndentation(asmjit::FormatIndentationGroup::kCode, 2);
    code_.setLogger(&listing_);
  }
}

void Emitter::attach(asmjit::BaseAssembler& assembler) {
  assembler_ = &assembler;
  if (code_.attach(&assembler) != asmjit::kErrorOk) throw std::bad_alloc();
  if (target_.verify) assembler.addDiagnosticOptions(asmjit::DiagnosticOptions::kValidateAssembler);
  pool_label_ = assembler.newLabel();
  epilogue_label_ = assembler.newLabel();
}

// asmjit would otherwise go on, and hand over code with an instruction missing.
void Emitter::handleError(asmjit::Error error, const char* message,
                          asmjit::BaseEmitter* /*origin*/) {
  if (error == asmjit::kErrorOutOfMemory) throw std::bad_alloc();
  throw std::logic_error(message);
}

u32 Emitter::pooled(Bytes bytes) {
  const auto offset =
      static_cast<u32>((pool_.size() + bytes.size() - 1) / bytes.size() * bytes.size());
  const auto [entry, is_new] =
      pool_offsets_.emplace(std::string(bytes.begin(), bytes.end()), offset);
  if (is_new) {
    pool_.resize(offset);
    pool_.insert(pool_.end(), bytes.begin(), bytes.end());
  }
  return entry->second;
}

u32 Emitter::pooled_splat(u64 bits, Kind kind) {
  std::array<u64, 8> lanes{};
  lanes.fill(bits);
  return pooled({reinterpret_cast<const u8*>(lanes.data()), std::max(size_of(kind), 16U)});
}

u32 Emitter::pooled(Value constant) {
  const Inst& inst = function_[constant];
  if (!is_vector(inst.kind)) return pooled_splat(inst.number, inst.kind);
  return pooled({&function_.constants[inst.number], size_of(inst.kind)});
}

void Emitter::copy(Place to, Value value) {
  if (place(value).where == Place::Where::Nowhere) return materialize(to, value);
  if (to != place(value)) move(to, place(value), kind(value));
}

Vector<Emitter::Move> Emitter::moves_out_of(BlockId id) const {
  const Block& successor = function_.blocks[function_.blocks[id].successors[0]];
  const size_t edge =
      std::ranges::find(successor.predecessors, id) - successor.predecessors.begin();
  Vector<Move> moves;
  for (const Value phi : successor.phis) {
    const Value input = function_.phi_inputs[function_[phi].number][edge];
    if (place(phi) != place(input)) moves.push_back({place(phi), input});
  }
  return moves;
}

// All the moves happen at once: one waits while its destination is another's source, and a cycle
// is broken through the spare register.
void Emitter::emit_moves(Vector<Move> moves) {
  Place parked;
  const auto source = [&](const Move& m) {
    return place(m.value) == parked ? spare(kind(m.value)) : place(m.value);
  };
  const auto is_floating = [&](const Move& m) {
    return place(m.value).where == Place::Where::Nowhere;
  };
  while (!moves.empty()) {
    const auto ready = std::ranges::find_if(moves, [&](const Move& m) {
      return std::ranges::none_of(
          moves, [&](const Move& other) { return !is_floating(other) && source(other) == m.to; });
    });
    if (ready == moves.end()) {
      const Value first = moves.front().value;
      move(spare(kind(first)), place(first), kind(first));
      parked = place(first);
      continue;
    }
    if (is_floating(*ready)) {
      materialize(ready->to, ready->value);
    } else {
      move(ready->to, source(*ready), kind(ready->value));
    }
    moves.erase(ready);
  }
}

void Emitter::emit_call(Value value) {
  const Inst& inst = function_[value];
  const std::span saves(
      std::ranges::lower_bound(allocation_.saves, value, {}, &Allocation::Save::call),
      std::ranges::upper_bound(allocation_.saves, value, {}, &Allocation::Save::call));
  for (const Allocation::Save& save : saves) copy({Place::Where::Stack, save.offset}, save.value);
  for (u32 i = 0; i < inst.args.size() && inst.args[i] != kNoValue; ++i) {
    if (inst.kind == Kind::Int && !is_constant(inst.args[i]))
      copy({Place::Where::Stack, allocation_.arguments_at + 8 * i}, inst.args[i]);
  }
  call(inst, place(value));
  for (const Allocation::Save& save : saves) {
    move(place(save.value), {Place::Where::Stack, save.offset}, kind(save.value));
  }
}

asmjit::Label Emitter::exit_label(u32 exit) {
  if (!exit_labels_[exit].isValid()) exit_labels_[exit] = assembler_->newLabel();
  return exit_labels_[exit];
}

void Emitter::emit_block(BlockId id, BlockId following) {
  const Block& block = function_.blocks[id];
  start_block(block.heads_loop);
  assembler_->bind(block_labels_[id]);
  for (size_t i = 0; i < block.code.size(); ++i) {
    const Value value = block.code[i];
    const Inst& inst = function_[value];
    const Kind subject = inst.opcode == Opcode::Store ? kind(inst.args[2]) : inst.kind;
    if (allocation_.fleeting[value] && i + 1 < block.code.size() &&
        fuse(value, block.code[i + 1])) {
      ++i;
    } else if (inst.opcode == Opcode::Guard) {
      jump_if(inst.test(), exit_label(inst.number));
    } else if (inst.opcode == Opcode::Call) {
      emit_call(value);
    } else if (subject == Kind::Int) {
      integer_op(value, inst);
    } else {
      vector_op(value, inst);
    }
  }

  const Inst& last = function_[block.terminator];
  if (last.opcode == Opcode::Exit) {
    const SideExit& exit = function_.exits[last.number];
    return exit.link != kNoValue ? emit_linked_exit(exit) : jump(exit_label(last.number));
  }
  BlockId otherwise = destinations_[block.successors[0]];
  if (last.opcode == Opcode::Jump) {
    emit_moves(moves_out_of(id));
  } else {
    BlockId taken = std::exchange(otherwise, destinations_[block.successors[1]]);
    const bool likelier_not = function_.blocks[block.successors[0]].frequency <
                              function_.blocks[block.successors[1]].frequency;
    const bool inverts = taken == following || (otherwise != following && likelier_not);
    if (inverts) std::swap(taken, otherwise);
    jump_if(inverts ? opposite(last.test()) : last.test(), block_labels_[taken]);
  }
  if (otherwise != following) jump(block_labels_[otherwise]);
}

void Emitter::emit_linked_exit(const SideExit& exit) {
  for (const SideExit::Write& write : exit.writes) write_back(write);
  follow_link(exit.link);
  set_result(function_.result_tag + exit.result);
  jump(epilogue_label_);
}

// Neighbouring exits often write the same values, and then share the code that does.
void Emitter::emit_side_exits() {
  const SideExit* previous = nullptr;
  Label writes;
  for (size_t i = 0; i < exit_labels_.size(); ++i) {
    if (!exit_labels_[i].isValid()) continue;
    const SideExit& exit = function_.exits[i];
    assembler_->bind(exit_labels_[i]);
    if (exit.link != kNoValue) {
      emit_linked_exit(exit);
      continue;
    }
    set_result(function_.result_tag + exit.result);
    if (previous != nullptr && previous->writes == exit.writes) {
      jump(writes);
      continue;
    }
    previous = &exit;
    writes = assembler_->newLabel();
    assembler_->bind(writes);
    for (const SideExit::Write& write : exit.writes) write_back(write);
    jump(epilogue_label_);
  }
}

Bytes Emitter::emit(const Layout& layout) {
  block_labels_.resize(function_.blocks.size());
  exit_labels_.resize(function_.exits.size());
  destinations_.resize(function_.blocks.size());
  const auto only_jumps = [&](BlockId id) {
    const Block& block = function_.blocks[id];
    return id != 0 && !block.heads_loop && block.code.empty() &&
           function_[block.terminator].opcode == Opcode::Jump && moves_out_of(id).empty();
  };
  Layout written;
  for (const BlockId id : layout) {
    BlockId& destination = destinations_[id] = id;
    while (only_jumps(destination)) destination = function_.blocks[destination].successors[0];
    if (destination != id) continue;
    block_labels_[id] = assembler_->newLabel();
    written.push_back(id);
  }

  save_registers();
  if (function_.is_linkable) assembler_->align(asmjit::AlignMode::kCode, kLinkedEntry);
  open_frame();
  for (size_t i = 0; i < written.size(); ++i) {
    emit_block(written[i], i + 1 < written.size() ? written[i + 1] : kNoBlock);
  }
  emit_side_exits();
  assembler_->bind(epilogue_label_);
  epilogue();
  if (target_.dump != nullptr) target_.dump->write({listing_.data(), listing_.dataSize()});

  if (!pool_.empty()) assembler_->align(asmjit::AlignMode::kZero, 64);
  assembler_->bind(pool_label_);
  if (!pool_.empty()) assembler_->embed(pool_.data(), pool_.size());
  if (has_unbound_labels(code_)) throw std::logic_error("a label was never bound");
  // All that is left to resolve is distances between labels, which no base address changes.
  if (!code_.relocEntries().empty() && code_.relocateToBase(0) != asmjit::kErrorOk) {
    throw std::logic_error("a label is out of reach");
  }
  return {code_.textSection()->data(), code_.textSection()->bufferSize()};
}

}  // namespace quintet::jit
