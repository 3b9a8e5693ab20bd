#include "runtime/capi/boundary.h"

namespace quintet::capi {

// Its message needs no allocation either.
quintet_error* out_of_memory() noexcept {
  static const quintet_error kError({ErrorCode::OutOfMemory, "out of memory"});
  return const_cast<quintet_error*>(&kError);
}

namespace {

size_t size_of_struct(const void* theirs) {
  constexpr size_t kLargestLikely = 4096;
  const auto size = load_unaligned<size_t>(theirs);
  if (size < sizeof size || size > kLargestLikely) {
    fail(ErrorKind::Usage, "struct_size is {}; set it to sizeof the struct", size);
  }
  return size;
}

}  // namespace

quintet_error* current_error() noexcept {
  try {
    return new quintet_error(runtime::current_error());
  } catch (...) {
    return out_of_memory();
  }
}

void rethrow(quintet_error* returned) {
  if (returned == nullptr) return;
  const std::unique_ptr<quintet_error, decltype(&quintet_error_free)> owner(returned,
                                                                            quintet_error_free);
  throw Error(*returned);
}

void copy_in(const void* theirs, std::span<u8> ours) {
  const Bytes given(static_cast<const u8*>(theirs), size_of_struct(theirs));
  const size_t known = std::min(given.size(), ours.size());
  if (std::ranges::any_of(given.subspan(known), [](u8 byte) { return byte != 0; })) {
    fail(ErrorKind::Usage, "an option is set that quintet {} does not have", quintet_version());
  }
  std::memcpy(ours.data(), given.data(), known);
}

void copy_out(Bytes ours, void* theirs) {
  const size_t size = size_of_struct(required(theirs, "the struct to fill"));
  std::memset(theirs, 0, size);
  std::memcpy(theirs, ours.data(), std::min(size, ours.size()));
  store_unaligned(theirs, size);
}

Options options_of(const quintet_setting* settings, size_t count) {
  Options options;
  for (const quintet_setting& setting : array_at(settings, count, "settings")) {
    options.add(required(setting.name, "name"), required(setting.value, "value"));
  }
  return options;
}

runtime::EngineOptions engine_of(const quintet_instance_options& options) {
  constexpr runtime::Tier kTiers[] = {runtime::Tier::Auto, runtime::Tier::Interp,
                                      runtime::Tier::Jit};
  if (options.tier >= std::size(kTiers))
    fail(ErrorKind::Usage, "there is no tier {}", options.tier);
  if (const u32 unknown = options.flags & ~(QUINTET_FLAG_VERIFY | QUINTET_FLAG_PERF_MAP)) {
    fail(ErrorKind::Usage, "the flags {:#x} are unknown", unknown);
  }
  runtime::EngineOptions engine;
  engine.tier = kTiers[options.tier];
  if (options.cpu != nullptr) engine.cpu = Cpu::parse(options.cpu);
  if (options.max_code_cache != 0) engine.code_cache_bytes = options.max_code_cache;
  engine.hot_threshold = options.hot_threshold;
  engine.host_registers = options.host_registers;
  engine.verify = (options.flags & QUINTET_FLAG_VERIFY) != 0;
  engine.perf_map = (options.flags & QUINTET_FLAG_PERF_MAP) != 0;
  return engine;
}

runtime::Budget budget_of(const quintet_instance_options& options) {
  if (!(options.timeout_seconds >= 0)) {
    fail(ErrorKind::Usage, "timeout_seconds is {}", options.timeout_seconds);
  }
  runtime::Budget budget{.seconds = options.timeout_seconds};
  if (options.poll != nullptr) {
    budget.poll = [poll = options.poll, context = options.context] {
      return call_host(poll, context);
    };
  }
  return budget;
}

}  // namespace quintet::capi

using namespace quintet;

const char* quintet_version() { return QUINTET_VERSION; }

quintet_error* quintet_error_new(const char* message) {
  return capi::guarded(
      [&] { throw Error(ErrorCode::Callback, message != nullptr ? message : "the host failed"); });
}

void quintet_error_free(quintet_error* error) {
  if (error != capi::out_of_memory()) delete error;
}

quintet_error_kind quintet_error_get_kind(const quintet_error* error) {
  return static_cast<quintet_error_kind>(error->kind);
}

#define QUINTET_SAME_NUMBER(code, constant, number, name) \
  static_assert(QUINTET_CODE_##constant == (number));
QUINTET_ERROR_CODES(QUINTET_SAME_NUMBER)
#undef QUINTET_SAME_NUMBER

quintet_error_code quintet_error_get_code(const quintet_error* error) {
  return static_cast<quintet_error_code>(error->code);
}

const char* quintet_error_code_name(uint32_t code) {
  return code <= UINT8_MAX ? error_code_name(static_cast<ErrorCode>(code)) : "";
}

const char* quintet_error_message(const quintet_error* error) { return error->message.c_str(); }
const char* quintet_error_detail(const quintet_error* error) { return error->detail.c_str(); }
const char* quintet_error_format(const quintet_error* error) { return error->format; }
const char* quintet_error_file(const quintet_error* error) { return error->position.file.c_str(); }
uint32_t quintet_error_line(const quintet_error* error) { return error->position.line; }
uint32_t quintet_error_column(const quintet_error* error) { return error->position.column; }

bool quintet_error_address(const quintet_error* error, uint64_t* address) {
  *address = error->position.address.value_or(0);
  return error->position.address.has_value();
}
