#pragma once

#include <pthread.h>

#include "support/float_state.h"

// The calling thread belongs to the host. The library sets it up for itself on the way in, and puts
// it back on the way out, whether that is by returning or by calling back.
namespace quintet::capi {

// The host's state, while the library runs. Ways in and out alternate, so one is enough however
// deeply calls and callbacks nest.
inline thread_local FloatState hosts_float_state;

inline void enter_library() { hosts_float_state = FloatState::use_defaults(); }
inline void leave_library() { hosts_float_state.restore(); }

// Lasts for one call of the C API. pthread_cancel unwinds the stack, which compiled code does not
// allow, so a request stays pending until the call is over.
class LibraryScope {
 public:
  LibraryScope() {
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state_);
    enter_library();
  }
  LibraryScope(const LibraryScope&) = delete;
  LibraryScope& operator=(const LibraryScope&) = delete;
  ~LibraryScope() {
    leave_library();
    pthread_setcancelstate(cancel_state_, &cancel_state_);
  }

 private:
  int cancel_state_ = PTHREAD_CANCEL_ENABLE;
};

// Every callback is called through this. What it does to the floating-point state is the host's to
// keep.
template <typename Callback, typename... Arguments>
auto call_host(Callback callback, Arguments... arguments) {
  leave_library();
  const auto result = callback(arguments...);
  enter_library();
  return result;
}

}  // namespace quintet::capi
