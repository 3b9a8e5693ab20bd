/* The two things that ctypes cannot do safely.
 *
 * Callbacks. Python may raise before a function's first line, as it does after Ctrl-C. A ctypes
 * callback then drops the exception and returns garbage, which the library would free as an error.
 * The callbacks here call a method of their context, with integers for arguments, and keep any
 * exception for take_exception().
 *
 * Ownership. The cycle collector may run a __del__ while other finalizers can still reach its
 * object. A capsule is freed only once nothing can. */

#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <pthread.h>
#include <quintet/quintet.h>
#include <time.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))

static _Thread_local PyObject* pending_exception;

static void keep_exception(void) {
  PyObject *type, *value, *traceback;
  PyErr_Fetch(&type, &value, &traceback);
  PyErr_NormalizeException(&type, &value, &traceback);
  if (traceback != NULL) PyException_SetTraceback(value, traceback);
  Py_XDECREF(type);
  Py_XDECREF(traceback);
  pending_exception = value;
}

static void sleep_for_ever(void* unused) {
  (void)unused;
  for (;;) pause();
}

/* Calls `method`, or with NULL runs the handlers of any signals. Gives -1 after an exception.
 * At exit, Python ends a daemon thread that asks for the GIL by unwinding its stack, which the
 * library's frames do not allow. Such a thread sleeps here until the process ends. */
static Py_ssize_t enter_python(void* context, const char* method, const char* format,
                               va_list* values) {
  volatile Py_ssize_t answer = -1;
  if (pending_exception != NULL) return answer;
  pthread_cleanup_push(sleep_for_ever, NULL);
  const PyGILState_STATE state = PyGILState_Ensure();
  if (method == NULL) {
    answer = PyErr_CheckSignals();
  } else {
    PyObject* function = PyObject_GetAttrString(context, method);
    PyObject* arguments = function != NULL ? Py_VaBuildValue(format, *values) : NULL;
    PyObject* result = arguments != NULL ? PyObject_CallObject(function, arguments) : NULL;
    if (result != NULL) answer = result == Py_None ? 0 : PyLong_AsSsize_t(result);
    Py_XDECREF(result);
    Py_XDECREF(arguments);
    Py_XDECREF(function);
  }
  if (PyErr_Occurred()) keep_exception();
  PyGILState_Release(state);
  pthread_cleanup_pop(0);
  return answer;
}

static Py_ssize_t call(void* context, const char* method, const char* format, ...) {
  va_list values;
  va_start(values, format);
  const Py_ssize_t answer = enter_python(context, method, format, &values);
  va_end(values);
  return answer;
}

static quintet_error* error_of(Py_ssize_t answer) {
  return answer < 0 ? quintet_error_new("a Python callback raised an exception") : NULL;
}

static quintet_error* pause_if(Py_ssize_t answer, bool* pauses) {
  *pauses = answer > 0;
  return error_of(answer);
}

/* As the format "K" takes it. */
#define WORD(value) ((unsigned long long)(uintptr_t)(value))

#define DEFINE_WRITE_FN(method)                                                          \
  EXPORTED quintet_error* glue_##method(void* context, const void* bytes, size_t size) { \
    return error_of(call(context, #method, "(KK)", WORD(bytes), WORD(size)));            \
  }
DEFINE_WRITE_FN(write)
DEFINE_WRITE_FN(print)
DEFINE_WRITE_FN(trace)
DEFINE_WRITE_FN(dump_jit)

EXPORTED bool glue_poll(void* context) { return call(context, "poll", "()") > 0; }

/* The poll of a run that has none of its own. Only the main thread handles signals, so no other
 * takes the GIL here; and the main thread seldom does, since it may have to wait for it. */
EXPORTED bool glue_poll_signals(void* context) {
  static _Thread_local double last;
  struct timespec clock;
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
  if (now - last < 0.05) return true;
  last = now;
  return gettid() != getpid() || enter_python(context, NULL, NULL, NULL) == 0;
}

EXPORTED quintet_error* glue_hot_place(void* context, const char* place, uint64_t instructions,
                                       bool compiled, const char* reason) {
  return error_of(call(context, "handle", "(yKiy)", place, WORD(instructions), compiled, reason));
}

EXPORTED quintet_error* glue_transition(void* context, const char* place, bool is_call,
                                        const char* reason, uint64_t times) {
  return error_of(call(context, "handle", "(yiyK)", place, is_call, reason, WORD(times)));
}

EXPORTED quintet_error* glue_receive(void* context, void* bytes, size_t capacity, size_t* size) {
  const Py_ssize_t received = call(context, "receive", "(KK)", WORD(bytes), WORD(capacity));
  *size = received < 0 ? 0 : (size_t)received;
  return error_of(received);
}

EXPORTED quintet_error* glue_ksasm_read(void* context, uint32_t offset, uint8_t* bytes,
                                        size_t size) {
  return error_of(call(context, "load", "(IKK)", offset, WORD(bytes), WORD(size)));
}

EXPORTED quintet_error* glue_ksasm_write(void* context, uint32_t offset, const uint8_t* bytes,
                                         size_t size) {
  return error_of(call(context, "store", "(IKK)", offset, WORD(bytes), WORD(size)));
}

EXPORTED quintet_error* glue_ksasm_debug(void* context, bool is_string, const char* text,
                                         size_t size) {
  return error_of(call(context, "handle", "(iKK)", is_string, WORD(text), WORD(size)));
}

/* For KSASM's frames and PRU Speak's waits. */
EXPORTED quintet_error* glue_tick(void* context, uint64_t time, bool* pauses) {
  return pause_if(call(context, "handle", "(K)", WORD(time)), pauses);
}

EXPORTED quintet_error* glue_pru_output(void* context, uint64_t time_us, const char* array,
                                        uint8_t index, int32_t value, bool* pauses) {
  return pause_if(call(context, "handle", "(Ksii)", WORD(time_us), array, index, value), pauses);
}

EXPORTED quintet_error* glue_psc_interrupt(void* context, quintet_instance* instance,
                                           uint8_t number, uint32_t address, uint32_t count,
                                           bool* pauses) {
  (void)instance;
  return pause_if(call(context, "handle", "(iII)", number, address, count), pauses);
}

static PyObject* take_exception(PyObject* module, PyObject* unused) {
  (void)module;
  (void)unused;
  PyObject* taken = pending_exception;
  pending_exception = NULL;
  return taken != NULL ? taken : Py_NewRef(Py_None);
}

static void release(PyObject* capsule) {
  void (*free_function)(void*) = (void (*)(void*))PyCapsule_GetContext(capsule);
  free_function(PyCapsule_GetPointer(capsule, NULL));
}

static PyObject* own(PyObject* module, PyObject* arguments) {
  (void)module;
  unsigned long long address, free_function;
  if (!PyArg_ParseTuple(arguments, "KK", &address, &free_function)) return NULL;
  PyObject* capsule = PyCapsule_New((void*)(uintptr_t)address, NULL, release);
  if (capsule != NULL) PyCapsule_SetContext(capsule, (void*)(uintptr_t)free_function);
  return capsule;
}

static PyMethodDef functions[] = {{"take_exception", take_exception, METH_NOARGS, NULL},
                                  {"own", own, METH_VARARGS, NULL},
                                  {NULL, NULL, 0, NULL}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_glue", .m_methods = functions};

PyMODINIT_FUNC PyInit__glue(void) { return PyModuleDef_Init(&definition); }
