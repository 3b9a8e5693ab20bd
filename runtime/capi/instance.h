#pragma once

#include "runtime/capi/boundary.h"
#include "runtime/tracer.h"

struct quintet_instance {
 public:
  quintet_instance(const quintet::runtime::LoadedProgram& loaded,
                   const quintet_instance_options& options);

  quintet::runtime::Session& session() { return session_; }
  const quintet::runtime::Session& session() const { return session_; }

  quintet_stop run(uint64_t fuel);
  void reset();
  void write_files();
  // Throws if called from one of this instance's callbacks.
  void require_idle() const;

  // Takes what a callback of the guest returned. An error gets the guest's position when the run
  // stops, since compiled code does not know it before.
  void check(quintet_error* returned);
  // Calls a handler whose last parameter is `pause`, and gives whether the guest goes on.
  template <typename Handler, typename... Arguments>
  bool ask(Handler handler, Arguments... arguments) {
    bool pause = false;
    check(quintet::capi::call_host(handler, arguments..., &pause));
    paused_ |= pause;
    return !pause;
  }

  std::vector<uint32_t> lent_words;  // what quintet_pcf2_outputs last gave

 private:
  quintet::runtime::EngineOptions engine_with_dump(const quintet_instance_options& options);
  quintet::runtime::Outcome run_traced();
  [[noreturn]] void throw_failure() const;

  quintet::capi::CallbackOutput print_;
  quintet::capi::CallbackOutput trace_;
  quintet::capi::CallbackOutput dump_;
  quintet::runtime::Budget budget_;
  quintet::runtime::Session session_;
  std::optional<quintet::runtime::Tracer> tracer_;
  bool running_ = false;
  bool paused_ = false;
  bool host_failed_ = false;
};

namespace quintet::capi {

// The guest behind a handle, which must be of one format.
template <typename Guest>
Guest& guest_as(const quintet_instance* instance, std::string_view format) {
  const runtime::Session& session = required(instance, "instance")->session();
  auto* guest = dynamic_cast<Guest*>(&session.instance());
  if (guest == nullptr) {
    fail(ErrorKind::Usage, "the instance's format is {}, not {}", session.format().name, format);
  }
  return *guest;
}

}  // namespace quintet::capi
