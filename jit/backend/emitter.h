#pragma once

#include <memory>
#include <unordered_map>

#include "jit/backend/asmjit.h"
#include "jit/backend/register_allocation.h"
#include "jit/backend/target.h"

namespace quintet::jit {

// Walks an allocated function and has a back end write each part: x64/ and a64/ derive from this.
class Emitter : asmjit::ErrorHandler {
 public:
  // The offset in the code at which the part of the prologue that links skip has ended.
  static constexpr size_t kLinkedEntry = 64;

  Emitter(const Function& function, const Allocation& allocation, const Target& target);

  // The finished code, valid as long as the emitter.
  Bytes emit(const Layout& layout);

 protected:
  using Label = asmjit::Label;

  // Call it with the back end's assembler, before anything else.
  void attach(asmjit::BaseAssembler& assembler);

  virtual void save_registers() = 0;  // for a linkable function, in at most kLinkedEntry bytes
  virtual void open_frame() = 0;
  virtual void epilogue() = 0;  // returns what set_result() set
  virtual void set_result(u32 result) = 0;
  virtual void write_back(const SideExit::Write& write) = 0;  // keeps that result
  // Closes the frame and jumps to the address that lies at `link`, unless that is null.
  virtual void follow_link(Value link) = 0;
  virtual void start_block(bool heads_loop) = 0;
  virtual void jump(Label target) = 0;
  virtual void jump_if(Test test, Label target) = 0;
  // The table holds the distance from itself to each case, in 32 bits.
  // Any Pure op, a Load or a Store.
  virtual void integer_op(Value value, const Inst& inst) = 0;
  virtual void vector_op(Value value, const Inst& inst) = 0;
  // Does two ops in one instruction, if it can. Only `user` needs the first one's result.
  virtual bool fuse(Value first, Value user) = 0;
  // Calls, and puts the result in `to`. Int arguments lie at Allocation::arguments_at by now.
  virtual void call(const Inst& inst, Place to) = 0;
  virtual void move(Place to, Place from, Kind kind) = 0;
  virtual void materialize(Place to, Value floating) = 0;
  // A register that move() leaves alone unless it is named.
  virtual Place spare(Kind kind) const = 0;

  Place place(Value value) const { return allocation_.places[value]; }
  Kind kind(Value value) const { return function_[value].kind; }
  bool is_constant(Value value) const { return function_[value].opcode == Opcode::Const; }
  bool must_save(u32 integer_register) const {
    return function_.is_linkable || (allocation_.integers_used >> integer_register & 1) != 0;
  }
  void copy(Place to, Value value);

  // Offsets from `pool_label_`, aligned to their size. A Real takes 16 bytes and fills both halves.
  u32 pooled(Bytes bytes);
  u32 pooled(Value constant);
  u32 pooled_splat(u64 bits, Kind kind);

  const Function& function_;
  const Allocation& allocation_;
  const Target& target_;
  Label pool_label_;

 private:
  struct Move {
    Place to;
    Value value;
  };

  void handleError(asmjit::Error error, const char* message, asmjit::BaseEmitter* origin) override;
  Vector<Move> moves_out_of(BlockId id) const;
  void emit_moves(Vector<Move> moves);
  void emit_call(Value value);
  void emit_block(BlockId id, BlockId following);
  void emit_linked_exit(const SideExit& exit);
  void emit_side_exits();
  Label exit_label(u32 exit);

  asmjit::StringLogger listing_;
  asmjit::CodeHolder code_;
  asmjit::BaseAssembler* assembler_ = nullptr;
  Vector<Label> block_labels_;
  Vector<BlockId> destinations_;  // where a jump to each block really goes
  Vector<Label> exit_labels_;
  Label epilogue_label_;
  Vector<u8> pool_;
  std::unordered_map<std::string, u32> pool_offsets_;
};

// Each back end defines these.
RegisterFile registers_of(const Cpu& cpu);
std::span<const u64> canon_constants(const Cpu& cpu);
std::unique_ptr<Emitter> make_emitter(const Function& function, const Allocation& allocation,
                                      const Target& target);

}  // namespace quintet::jit
