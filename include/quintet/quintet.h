/* quintet: a tiered runtime for DSG, PCF2, KSASM, PRU Speak and PSC bytecode.
 *
 * These rules hold unless a declaration says otherwise.
 *
 * Errors. A function that returns quintet_error* returns NULL on success. Otherwise the caller owns
 * the error. No exception leaves the library, and it installs no signal handler.
 *
 * Ownership. Each _new or _load has a _free, which accepts NULL. The library copies what it is
 * given and keeps no pointer, except to a callback and its context. What it returns through a const
 * pointer is borrowed, for as long as the declaration says. No other pointer may be NULL.
 *
 * Threads. A program never changes, and any number of threads may use it at once. An instance or an
 * error may be used by one thread at a time. Functions that take no handle are safe from any
 * thread. 128 KiB of stack is enough for any call on any program, apart from what callbacks use.
 *
 * The process. Results do not depend on the thread's floating-point state, and the host has its own
 * state back, flags included, after each call and in each callback. pthread_cancel is held off for
 * the whole of a call, callbacks included, so use quintet_instance_cancel to end a long run;
 * asynchronous cancellation is not allowed. dlclose is safe once no call is in progress, and leaves
 * the library mapped. After fork, each process has its own copy of every handle; but if another
 * thread was inside the library at that moment, the child may not call it.
 *
 * Structs that start with struct_size can grow. Set it to sizeof the struct and zero the rest; zero
 * is always the default, and a NULL pointer to options means all defaults:
 *
 *   quintet_load_options options = {.struct_size = sizeof options, .format = "dsg"};
 *
 * Callbacks run on the calling thread, at the same points and with the same view of the guest in
 * every tier (but see `poll`). One that returns an error (see quintet_error_new) gives it up, and
 * the call or run in progress fails with it. A callback may read and write its instance, but not
 * run, reset or free it, nor change its callbacks; and it may not throw, longjmp or end its thread.
 */
#ifndef QUINTET_QUINTET_H
#define QUINTET_QUINTET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define QUINTET_API __attribute__((visibility("default")))
#else
#define QUINTET_API
#endif

typedef struct quintet_error quintet_error;
typedef struct quintet_program quintet_program;
typedef struct quintet_instance quintet_instance;

/* The library's version, such as "0.1.0". Valid for ever. */
QUINTET_API const char* quintet_version(void);

/* ---- Errors ---------------------------------------------------------------------------------- */

/* The values are the command line's exit codes. */
typedef enum quintet_error_kind {
  QUINTET_ERROR_PROGRAM = 1, /* the program is invalid, or it faulted */
  QUINTET_ERROR_USAGE = 2,   /* a wrong argument, or a file that cannot be read or written */
  QUINTET_ERROR_LIMIT = 3    /* a limit or the system's memory ran out */
} quintet_error_kind;

/* The cause of an error. Numbers and names never change, but later versions may add more. Codes
 * below 100 have the kind PROGRAM, those below 200 USAGE, and the rest LIMIT; but a program that
 * passes its format's own default for a MAX_ limit is at fault itself, and the kind is PROGRAM. */
typedef enum quintet_error_code {
  QUINTET_CODE_INVALID_PROGRAM = 1, /* malformed source or bytecode */
  QUINTET_CODE_DIVISION_BY_ZERO = 2,
  QUINTET_CODE_DIVISION_OVERFLOW = 3, /* the lowest integer divided by -1 */
  QUINTET_CODE_REGION_OVERFLOW = 4,   /* an access or pointer past a DSG region's end */
  QUINTET_CODE_BAD_REGION = 5,        /* a DSG region that is absent, in use or unfit */
  QUINTET_CODE_OUT_OF_BOUNDS = 6,     /* an address, index, element or pin */
  QUINTET_CODE_BAD_INSTRUCTION = 7,   /* control reached what is no instruction */
  QUINTET_CODE_BAD_JUMP = 8,          /* to outside the program, or past its end */
  QUINTET_CODE_BAD_OPERAND = 9,       /* a value that the instruction cannot take */
  QUINTET_CODE_UNDEFINED = 10,        /* a DSG structure, constructor or generator */
  QUINTET_CODE_SECRET_VALUE = 11,     /* a wire that must be known depends on an input */
  QUINTET_CODE_ABORTED = 12,          /* the program stopped itself, as DSG's BREAK */
  QUINTET_CODE_CALLBACK = 13,         /* made by quintet_error_new */
  QUINTET_CODE_CONNECTION = 14,       /* the other party left, or the network failed */
  QUINTET_CODE_PROTOCOL = 15,         /* the other party's data is wrong or damaged */
  QUINTET_CODE_PEER_MISMATCH = 16,    /* it has another program, role, version or key */
  QUINTET_CODE_INTERNAL = 17,         /* a defect of quintet or of a library */
  QUINTET_CODE_USAGE = 100,           /* a wrong argument, option or input */
  QUINTET_CODE_IO = 101,              /* a file that cannot be read or written */
  QUINTET_CODE_OTHER_LIMIT = 200,     /* one that no option sets */
  QUINTET_CODE_OUT_OF_MEMORY = 201,   /* the system's */
  QUINTET_CODE_OUT_OF_FUEL = 202,
  QUINTET_CODE_TIMED_OUT = 203,
  QUINTET_CODE_CANCELLED = 204,
  QUINTET_CODE_MAX_FILE_SIZE = 205,
  QUINTET_CODE_MAX_MEMORY = 206,
  QUINTET_CODE_MAX_WIRES = 207,
  QUINTET_CODE_MAX_CALL_DEPTH = 208,
  QUINTET_CODE_MAX_NESTING = 209,
  QUINTET_CODE_MAX_MACRO_DEPTH = 210,
  QUINTET_CODE_MAX_EXPANSION = 211,
  QUINTET_CODE_MAX_EVENTS = 212,
  QUINTET_CODE_MAX_TEXT = 213
} quintet_error_code;

/* The code as `error.code` of a JSON report, such as "division_by_zero", or "" if it is unknown.
 * Valid for ever. */
QUINTET_API const char* quintet_error_code_name(uint32_t code);

/* For a callback to return. Its kind is QUINTET_ERROR_PROGRAM. Never NULL. */
QUINTET_API quintet_error* quintet_error_new(const char* message);
QUINTET_API void quintet_error_free(quintet_error* error);

/* Strings live as long as the error. What is unknown is "" or 0. */
QUINTET_API quintet_error_kind quintet_error_get_kind(const quintet_error* error);
QUINTET_API quintet_error_code quintet_error_get_code(const quintet_error* error);
/* One line that says where and why. */
QUINTET_API const char* quintet_error_message(const quintet_error* error);
/* More lines for a person, such as the source with a caret under the fault. */
QUINTET_API const char* quintet_error_detail(const quintet_error* error);
/* The format of a program that failed to load, if it was known by then. */
QUINTET_API const char* quintet_error_format(const quintet_error* error);
QUINTET_API const char* quintet_error_file(const quintet_error* error);
QUINTET_API uint32_t quintet_error_line(const quintet_error* error);
QUINTET_API uint32_t quintet_error_column(const quintet_error* error);
/* Whether the error has a byte offset or a guest address. */
QUINTET_API bool quintet_error_address(const quintet_error* error, uint64_t* address);

/* ---- Programs -------------------------------------------------------------------------------- */

/* Takes text or bytes, a piece at a time. They are not NUL-terminated, and last only for the call.
 * Text from a guest may hold any bytes. */
typedef quintet_error* (*quintet_write_fn)(void* context, const void* bytes, size_t size);

/* An option of a format, named as on the command line without the dashes: {"layout", "v6"}. */
typedef struct quintet_setting {
  const char* name;
  const char* value;
} quintet_setting;

typedef struct quintet_load_options {
  size_t struct_size;
  /* "dsg", "pcf2", "bristol", "ksasm", "pru" or "psc"; by default told from the name or content. */
  const char* format;
  /* The program's instances inherit these. */
  const quintet_setting* settings;
  size_t setting_count;
  /* Limits on loading and on each instance, as the flags --max-file-size and so on. */
  uint64_t max_file_size;
  uint64_t max_memory;
  uint64_t max_wires;
  uint64_t max_call_depth;
  uint64_t max_nesting;
  uint64_t max_macro_depth;
  uint64_t max_expansion;
  uint64_t max_events;
  uint64_t max_text;
} quintet_load_options;

/* `name` appears in messages, and its extension tells the format and source from image. It may be
 * NULL. */
QUINTET_API quintet_error* quintet_program_load(const char* name, const void* bytes, size_t size,
                                                const quintet_load_options* options,
                                                quintet_program** program);
/* A large file is mapped, and must not change while the program or an instance of it lives. */
QUINTET_API quintet_error* quintet_program_load_file(const char* path,
                                                     const quintet_load_options* options,
                                                     quintet_program** program);
/* Instances may outlive their program's handle. */
QUINTET_API void quintet_program_free(quintet_program* program);

/* The format's name. Valid for ever. */
QUINTET_API const char* quintet_program_format(const quintet_program* program);
/* Calls `write` once for each warning from loading. A warning is one line about what is probably a
 * mistake, but stops nothing. */
QUINTET_API quintet_error* quintet_program_warnings(const quintet_program* program,
                                                    quintet_write_fn write, void* context);
/* What `quintet check`, `quintet disasm` and `quintet asm` do. */
QUINTET_API quintet_error* quintet_program_check(const quintet_program* program);
QUINTET_API quintet_error* quintet_program_disassemble(const quintet_program* program,
                                                       quintet_write_fn write, void* context);
QUINTET_API quintet_error* quintet_program_assemble(const quintet_program* program,
                                                    quintet_write_fn write, void* context);

/* ---- Instances ------------------------------------------------------------------------------- */

typedef enum quintet_tier {
  QUINTET_TIER_AUTO = 0,   /* interpret, then compile what is hot */
  QUINTET_TIER_INTERP = 1, /* compile nothing */
  QUINTET_TIER_JIT = 2     /* compile everything before its first run */
} quintet_tier;

typedef struct quintet_instance_options {
  size_t struct_size;
  /* Added to the program's. Those that shape the program, such as "dialect", are refused. */
  const quintet_setting* settings;
  size_t setting_count;
  /* For each call of quintet_instance_run, by the wall clock; by default there is none. */
  double timeout_seconds;

  /* The callbacks below are optional, and all get this context. */
  void* context;
  /* What the guest prints as it runs. */
  quintet_write_fn print;
  /* Each instruction and what it changed, as --trace. */
  quintet_write_fn trace;
  /* The optimised form and machine code of all that is compiled, as --dump-jit. */
  quintet_write_fn dump_jit;
  /* Called every 2^20 instructions of a run, and sooner if about 20 ms have passed; those earlier
   * calls depend on the clock, and so on the tier. What it writes, to data or code, takes effect
   * from the next instruction. Returning false cancels the run. */
  bool (*poll)(void* context);

  /* The engine, as the flags of the same names. None of these can change a result. */
  const char* cpu;
  uint64_t max_code_cache;
  uint32_t tier; /* a quintet_tier */
  uint32_t hot_threshold;
  uint32_t host_registers;
  uint32_t flags; /* QUINTET_FLAG_ bits */
} quintet_instance_options;

#define QUINTET_FLAG_VERIFY 1u
#define QUINTET_FLAG_PERF_MAP 2u

QUINTET_API quintet_error* quintet_instance_new(const quintet_program* program,
                                                const quintet_instance_options* options,
                                                quintet_instance** instance);
QUINTET_API void quintet_instance_free(quintet_instance* instance);

/* Why a run returned. After all but the first two, another call resumes it. */
typedef enum quintet_stop {
  QUINTET_ENDED = 0,
  QUINTET_FAILED = 1,
  QUINTET_OUT_OF_FUEL = 2,
  QUINTET_TIMED_OUT = 3,
  QUINTET_CANCELLED = 4,
  QUINTET_PAUSED = 5 /* by a callback */
} quintet_stop;

#define QUINTET_NO_FUEL_LIMIT UINT64_MAX

/* Starts or resumes, for at most `fuel` guest instructions, which are the same in every tier.
 * Returns an error exactly when `*stop` is QUINTET_FAILED; `stop` may be NULL. Once the program has
 * ended or failed, further calls say so again until a reset. */
QUINTET_API quintet_error* quintet_instance_run(quintet_instance* instance, uint64_t fuel,
                                                quintet_stop* stop);
/* Stops the run in progress within 0.1 s, or else the next one. Unlike all other calls on an
 * instance, this is safe from any thread and from a signal handler. */
QUINTET_API void quintet_instance_cancel(quintet_instance* instance);
/* Back to before the first instruction. Compiled code, callbacks and PCF2 inputs stay. */
QUINTET_API quintet_error* quintet_instance_reset(quintet_instance* instance);

/* Guest memory, addressed as --peek does: in bytes for KSASM and DSG (region << 27 | offset), cells
 * for PRU, words for PSC. `values` is an array of `count` integers of `value_size` bytes (1, 2, 4
 * or 8), one for each address; a value that is too wide for its destination is truncated. */
QUINTET_API quintet_error* quintet_instance_read(quintet_instance* instance, uint64_t address,
                                                 void* values, size_t count, size_t value_size);
QUINTET_API quintet_error* quintet_instance_write(quintet_instance* instance, uint64_t address,
                                                  const void* values, size_t count,
                                                  size_t value_size);

/* Where the guest stopped, for a person to read: "demo.psc:12". */
QUINTET_API quintet_error* quintet_instance_position(quintet_instance* instance,
                                                     quintet_write_fn write, void* context);
/* What `quintet run` prints, with and without --json. */
QUINTET_API quintet_error* quintet_instance_report(quintet_instance* instance,
                                                   quintet_write_fn write, void* context);
QUINTET_API quintet_error* quintet_instance_summary(quintet_instance* instance,
                                                    quintet_write_fn write, void* context);
/* Calls `write` once for each of the report's warnings: the program's, those about the settings,
 * and once the run has ended, those about the run. */
QUINTET_API quintet_error* quintet_instance_warnings(const quintet_instance* instance,
                                                     quintet_write_fn write, void* context);
/* Writes the files that settings such as "output", "screen" and "vcd" name, each whole or not at
 * all. */
QUINTET_API quintet_error* quintet_instance_write_files(quintet_instance* instance);

typedef struct quintet_stats {
  size_t struct_size;
  /* Since the last reset. During a run they may lag. */
  uint64_t instructions;
  uint64_t jit_instructions;
  /* Since the instance was made. */
  uint64_t compilations;
  uint64_t code_bytes;
  uint64_t invalidations;
  double compile_seconds;
  /* Why nothing can be compiled on this system, or "". Valid until the next run. */
  const char* jit_unavailable;
  /* Since the instance was made: from compiled code to the engine, and to a function. */
  uint64_t exits;
  uint64_t calls;
} quintet_stats;

QUINTET_API quintet_error* quintet_instance_stats(const quintet_instance* instance,
                                                  quintet_stats* stats);

/* `reason` says why a hot place stayed in the interpreter, or is "". Strings last for the call. */
typedef quintet_error* (*quintet_hot_place_fn)(void* context, const char* place,
                                               uint64_t instructions, bool compiled,
                                               const char* reason);
/* Visits at most `most` places, the hottest first. */
QUINTET_API quintet_error* quintet_instance_hot_places(const quintet_instance* instance,
                                                       size_t most, quintet_hot_place_fn visit,
                                                       void* context);

/* How often compiled code has been left at one place for one reason: by a call, which comes
 * straight back, or by an exit. Strings last for the call. */
typedef quintet_error* (*quintet_transition_fn)(void* context, const char* place, bool is_call,
                                                const char* reason, uint64_t times);
/* Visits at most `most` of them, the commonest first. */
QUINTET_API quintet_error* quintet_instance_transitions(const quintet_instance* instance,
                                                        size_t most, quintet_transition_fn visit,
                                                        void* context);

/* The functions from here on give a QUINTET_ERROR_USAGE for a handle of another format. Passing
 * NULL as a handler removes it. A handler that sets `*pause` stops the run with QUINTET_PAUSED once
 * the current instruction is complete. */

/* ---- DSG ------------------------------------------------------------------------------------- */

/* Loads one core's spec from SpiNNaker's ds.sqlite3, with the layout and base address that the
 * database implies. `core` is "X,Y,P", or NULL if there is only one. It needs libsqlite3.so.0.
 * Resolving references runs every spec that has labels, each for at most `fuel` instructions and
 * under the `timeout_seconds` and `poll` of `linking`, which may be NULL. */
QUINTET_API quintet_error* quintet_dsg_load_core(const char* path, const char* core,
                                                 const quintet_load_options* options, uint64_t fuel,
                                                 const quintet_instance_options* linking,
                                                 quintet_program** program);

#define QUINTET_DSG_SLOTS 32

typedef enum quintet_dsg_kind {
  QUINTET_DSG_EMPTY = 0,
  QUINTET_DSG_FILLED = 1,
  QUINTET_DSG_UNFILLED = 2, /* has room in the image, and is all zeros */
  QUINTET_DSG_REFERENCE = 3 /* stands for the region of another core that has its label */
} quintet_dsg_kind;

typedef struct quintet_dsg_region {
  size_t struct_size;
  /* The region's own `size` bytes, if it is filled, and otherwise NULL. Valid until the instance is
   * next run, reset or freed. */
  const uint8_t* bytes;
  uint64_t size;
  uint64_t written; /* the furthest that its pointer has been */
  uint64_t offset;  /* in the image */
  int64_t label;    /* -1 if it has none */
  uint64_t kind;    /* a quintet_dsg_kind */
} quintet_dsg_region;

QUINTET_API quintet_error* quintet_dsg_get_region(const quintet_instance* instance, uint32_t slot,
                                                  quintet_dsg_region* region);
/* Passes the image to `write` in order. What the spec wrote is passed in place, not copied. */
QUINTET_API quintet_error* quintet_dsg_write_image(const quintet_instance* instance,
                                                   quintet_write_fn write, void* context);

/* ---- PCF2 and Bristol ------------------------------------------------------------------------ */

typedef enum quintet_party { QUINTET_ALICE = 0, QUINTET_BOB = 1 } quintet_party;

/* Resets the instance and gives it `pairs` pairs of inputs, which run together, bit-sliced. An
 * input is a little-endian integer: `alice` holds `pairs` of them, of `alice_size` bytes each, and
 * `bob` likewise. A size of 0 means an input of zero, and its pointer may then be NULL. */
QUINTET_API quintet_error* quintet_pcf2_set_inputs(quintet_instance* instance, size_t pairs,
                                                   const void* alice, size_t alice_size,
                                                   const void* bob, size_t bob_size);
/* A party's output words for one pair. Valid until this is next called on the instance. */
QUINTET_API quintet_error* quintet_pcf2_outputs(quintet_instance* instance, size_t pair,
                                                quintet_party party, const uint32_t** words,
                                                size_t* count);
QUINTET_API quintet_error* quintet_pcf2_gates(const quintet_instance* instance, uint64_t* gates,
                                              uint64_t* non_xor_gates);

/* The width in bits of each input and output of a Bristol circuit. They live as long as the
 * program. Alice has the first input. Bob gives all the others as one integer, with the earliest in
 * its low bits; or, under the setting {"bit-order", "msb"}, in its high bits. An integer that is
 * wider than the header says is refused. */
QUINTET_API quintet_error* quintet_bristol_header(const quintet_program* program,
                                                  const uint32_t** inputs, size_t* input_count,
                                                  const uint32_t** outputs, size_t* output_count);
/* Fills `bytes` with one output of the header, as a little-endian integer. It must fit. */
QUINTET_API quintet_error* quintet_bristol_value(const quintet_instance* instance, size_t pair,
                                                 size_t index, void* bytes, size_t size);

/* A reliable, ordered stream to the other party. Authenticating the peer is up to it. The parties
 * never send at the same time, so it needs no buffer. */
typedef struct quintet_channel {
  size_t struct_size;
  void* context;
  /* Sends all of the bytes. */
  quintet_write_fn send;
  /* Waits for 1 to `capacity` bytes, and sets `*size` to their number, or to 0 if the peer left. */
  quintet_error* (*receive)(void* context, void* bytes, size_t capacity, size_t* size);
} quintet_channel;

typedef struct quintet_party_result quintet_party_result;

/* Computes the program with garbled circuits, to its end: Alice garbles and Bob evaluates. `input`
 * is this party's little-endian integer, which the library does not keep. Of the options, the
 * engine, `timeout_seconds` and `poll` apply; running out of time or cancelling is a
 * QUINTET_ERROR_LIMIT. It speaks the newest protocol, and refuses a peer that wants several runs.
 */
QUINTET_API quintet_error* quintet_pcf2_run_party(const quintet_program* program,
                                                  quintet_party party, const void* input,
                                                  size_t input_size, const quintet_channel* channel,
                                                  const quintet_instance_options* options,
                                                  quintet_party_result** result);

typedef struct quintet_party_options {
  size_t struct_size;
  /* The number of runs that this party insists on. 0 is one for each of its inputs or, if it has a
   * single input, as many as the other party asks for: each run tells the other party more of it.
   */
  uint64_t runs;
  /* The version of the protocol, or 0 for the newest, which is 2. Version 1 is for a peer that has
   * not been upgraded; it has one run, and does not stop a cheating evaluator. */
  uint64_t protocol;
} quintet_party_options;

/* The same for any number of runs in one connection. `inputs` holds `input_count` integers of
 * `input_size` bytes each: one for each run, or one for all. Either struct of options may be NULL,
 * and `timeout_seconds` is for all runs together. */
QUINTET_API quintet_error* quintet_pcf2_run_party_many(
    const quintet_program* program, quintet_party party, size_t input_count, const void* inputs,
    size_t input_size, const quintet_channel* channel, const quintet_party_options* party_options,
    const quintet_instance_options* options, quintet_party_result** result);

QUINTET_API void quintet_party_result_free(quintet_party_result* result);
/* This party's own output words, run after run. They live as long as the result, which never
 * changes. */
QUINTET_API const uint32_t* quintet_party_result_outputs(const quintet_party_result* result,
                                                         size_t* count);
QUINTET_API uint64_t quintet_party_result_runs(const quintet_party_result* result);
/* The words of one run, counted from 0; none if there is no such run. */
QUINTET_API const uint32_t* quintet_party_result_run_outputs(const quintet_party_result* result,
                                                             uint64_t run, size_t* count);
/* As quintet_bristol_value. The setting "bit-order" applies to it and to the inputs. */
QUINTET_API quintet_error* quintet_party_result_value(const quintet_party_result* result,
                                                      uint64_t run, size_t index, void* bytes,
                                                      size_t size);
/* Calls `write` once for each warning about this party's inputs. The peer learns nothing of them.
 */
QUINTET_API quintet_error* quintet_party_result_warnings(const quintet_party_result* result,
                                                         quintet_write_fn write, void* context);
/* The number of garbled tables, in all runs. */
QUINTET_API uint64_t quintet_party_result_and_gates(const quintet_party_result* result);

/* ---- KSASM ----------------------------------------------------------------------------------- */

/* Each is called once for each contiguous piece of an operand. The guest chooses `offset`, so check
 * it against the device's size. `bytes` is zeroed before a read. */
typedef quintet_error* (*quintet_ksasm_read_fn)(void* context, uint32_t offset, uint8_t* bytes,
                                                size_t size);
typedef quintet_error* (*quintet_ksasm_write_fn)(void* context, uint32_t offset,
                                                 const uint8_t* bytes, size_t size);
/* Makes a device that `devmap` can name, in place of any other of that id; 0 is RAM, and is
 * refused. Without `read` it gives zeros, and without `write` it ignores stores. */
QUINTET_API quintet_error* quintet_ksasm_attach_device(quintet_instance* instance, uint64_t id,
                                                       quintet_ksasm_read_fn read,
                                                       quintet_ksasm_write_fn write, void* context);

/* The bytes of one lane of `debugstr` if `is_string`, and otherwise the values of a `debug` as
 * text. With a handler, these no longer reach the report or `print`. */
typedef quintet_error* (*quintet_ksasm_debug_fn)(void* context, bool is_string, const char* text,
                                                 size_t size);
QUINTET_API quintet_error* quintet_ksasm_on_debug(quintet_instance* instance,
                                                  quintet_ksasm_debug_fn handler, void* context);

/* Called by each `sleep` with the frames so far, in place of the "frames" setting. */
typedef quintet_error* (*quintet_ksasm_frame_fn)(void* context, uint64_t frames, bool* pause);
QUINTET_API quintet_error* quintet_ksasm_on_frame(quintet_instance* instance,
                                                  quintet_ksasm_frame_fn handler, void* context);
QUINTET_API quintet_error* quintet_ksasm_frames(const quintet_instance* instance, uint64_t* frames);
/* The built-in terminal: 16 lines of 32 printable characters. */
QUINTET_API quintet_error* quintet_ksasm_terminal(const quintet_instance* instance,
                                                  quintet_write_fn write, void* context);

/* ---- PRU Speak ------------------------------------------------------------------------------- */

/* Called after each SET of a reserved array, whose name ("DIO", "PWM" and so on) lasts for the
 * call. */
typedef quintet_error* (*quintet_pru_output_fn)(void* context, uint64_t time_us, const char* array,
                                                uint8_t index, int32_t value, bool* pause);
QUINTET_API quintet_error* quintet_pru_on_output(quintet_instance* instance,
                                                 quintet_pru_output_fn handler, void* context);
/* Called after each WAIT, with the clock's new time. */
typedef quintet_error* (*quintet_pru_wait_fn)(void* context, uint64_t time_us, bool* pause);
QUINTET_API quintet_error* quintet_pru_on_wait(quintet_instance* instance,
                                               quintet_pru_wait_fn handler, void* context);

QUINTET_API quintet_error* quintet_pru_get_pin(const quintet_instance* instance, uint8_t pin,
                                               bool* level);
/* Sets a DIO pin once the clock reaches `time_us`, or now if it has. A reset forgets it. */
QUINTET_API quintet_error* quintet_pru_set_pin(quintet_instance* instance, uint8_t pin, bool level,
                                               uint64_t time_us);
/* The clock is virtual: only WAIT and quintet_pru_advance_clock move it. */
QUINTET_API quintet_error* quintet_pru_get_clock(const quintet_instance* instance,
                                                 uint64_t* time_us);
QUINTET_API quintet_error* quintet_pru_advance_clock(quintet_instance* instance,
                                                     uint64_t microseconds);
/* The first cell of a variable or an array of the source, and how many it has. */
QUINTET_API quintet_error* quintet_pru_find_variable(const quintet_instance* instance,
                                                     const char* name, uint64_t* address,
                                                     size_t* count);
/* The values of every GET. Valid until the instance is next run, reset, cleared or freed. */
QUINTET_API quintet_error* quintet_pru_returns(const quintet_instance* instance,
                                               const int32_t** values, size_t* count);
/* Forgets the returns and events so far, so that an endless script can stay within max_events. */
QUINTET_API quintet_error* quintet_pru_clear_records(quintet_instance* instance);

/* ---- PSC ------------------------------------------------------------------------------------- */

/* The screen is these words of memory, in RGB565, row by row from the top. */
#define QUINTET_PSC_SCREEN_ADDRESS 0xB000
#define QUINTET_PSC_SCREEN_WIDTH 160
#define QUINTET_PSC_SCREEN_HEIGHT 128

/* Called by every INT, with the `count` words at `address` that are attached to its number. With a
 * handler, interrupts are not recorded in the report. */
typedef quintet_error* (*quintet_psc_interrupt_fn)(void* context, quintet_instance* instance,
                                                   uint8_t number, uint32_t address, uint32_t count,
                                                   bool* pause);
QUINTET_API quintet_error* quintet_psc_on_interrupt(quintet_instance* instance,
                                                    quintet_psc_interrupt_fn handler,
                                                    void* context);

#ifdef __cplusplus
}
#endif

#endif
