/* Embeds two guests: a KSASM thermostat that controls a simulated room through a device, and a PSC
 * program that asks the host for numbers through interrupts.
 *
 *   cc host.c $(pkg-config --cflags --libs quintet) -o host
 */
#include <quintet/quintet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(quintet_error* error) {
  if (error == NULL) return;
  fprintf(stderr, "%s\n%s", quintet_error_message(error), quintet_error_detail(error));
  quintet_error_free(error);
  exit(EXIT_FAILURE);
}

static quintet_instance* start(const char* name, const char* source) {
  quintet_program* program = NULL;
  quintet_instance* instance = NULL;
  check(quintet_program_load(name, source, strlen(source), NULL, &program));
  check(quintet_instance_new(program, NULL, &instance));
  quintet_program_free(program);
  return instance;
}

/* ---- A KSASM device: a thermometer at offset 0, and a heater's switch at offset 4 ------------ */

static const char kThermostat[] =
    "      devmap:p24*2 $(4096, 5), $(7, 0)\n"
    "loop: copy:i32 cold, $(200)\n"
    "      sub:i32 cold, $[4096]\n"
    "      copy:u8 heat, $(1)\n"
    "      branchifpos:i32 cold, set\n"
    "      copy:u8 heat, $(0)\n"
    "set:  copy:u8 $[4100], heat\n"
    "      sleep:u8 _, $(1)\n"
    "      jump:p24 _, loop\n"
    ":i32 cold: 0 :u8 heat: 0\n"
    "CONST:\n";

typedef struct {
  int32_t tenths_of_a_degree;
  bool heating;
} Room;

static quintet_error* read_room(void* context, uint32_t offset, uint8_t* bytes, size_t size) {
  const Room* room = context;
  if (offset != 0 || size != 4) return quintet_error_new("only the thermometer can be read");
  memcpy(bytes, &room->tenths_of_a_degree, size);
  return NULL;
}

static quintet_error* write_room(void* context, uint32_t offset, const uint8_t* bytes,
                                 size_t size) {
  Room* room = context;
  if (offset != 4 || size != 1) return quintet_error_new("only the switch can be written");
  room->heating = bytes[0] != 0;
  return NULL;
}

static quintet_error* end_frame(void* context, uint64_t frames, bool* pause) {
  (void)context;
  (void)frames;
  *pause = true;
  return NULL;
}

static void heat_a_room(void) {
  Room room = {160, false};
  quintet_instance* thermostat = start("thermostat.ksasm", kThermostat);
  check(quintet_ksasm_attach_device(thermostat, 7, read_room, write_room, &room));
  check(quintet_ksasm_on_frame(thermostat, end_frame, NULL));
  for (int minute = 0; minute < 8; ++minute) {
    /* The fuel keeps a guest that never sleeps from hanging the host. */
    check(quintet_instance_run(thermostat, 10000, NULL));
    printf("minute %d: %.1f degrees, heater %s\n", minute, room.tenths_of_a_degree / 10.0,
           room.heating ? "on" : "off");
    room.tenths_of_a_degree += room.heating ? 15 : -4;
  }
  quintet_instance_free(thermostat);
}

/* ---- PSC interrupts: 01 fills its range with two numbers, and 02 shows its word ---------------
 */

static const char kEuclid[] =
    "      INTM 01, 0000, 0001\n"
    "      INTM 02, 0000, 0000\n"
    "      INT  01\n"
    "loop: JCN  0, 0001, done\n"
    "      MOVR 0002, 0000\n"
    "      MODR 0002, 0001\n"
    "      MOVR 0000, 0001\n"
    "      MOVR 0001, 0002\n"
    "      JCN  F, 0000, loop\n"
    "done: INT  02\n";

static quintet_error* interrupt(void* context, quintet_instance* instance, uint8_t number,
                                uint32_t address, uint32_t count, bool* pause) {
  const uint16_t* pair = context;
  uint16_t answer = 0;
  (void)pause;
  if (number == 1 && count == 2) return quintet_instance_write(instance, address, pair, 2, 2);
  if (number != 2 || count != 1) return quintet_error_new("unexpected interrupt");
  quintet_error* error = quintet_instance_read(instance, address, &answer, 1, sizeof answer);
  if (error == NULL) printf("gcd(%d, %d) = %d\n", pair[0], pair[1], answer);
  return error;
}

static void find_divisors(void) {
  uint16_t pairs[][2] = {{1071, 462}, {65535, 4369}};
  quintet_instance* euclid = start("euclid.psc", kEuclid);
  for (size_t i = 0; i < sizeof pairs / sizeof pairs[0]; ++i) {
    check(quintet_psc_on_interrupt(euclid, interrupt, pairs[i]));
    check(quintet_instance_run(euclid, QUINTET_NO_FUEL_LIMIT, NULL));
    check(quintet_instance_reset(euclid));
  }
  quintet_instance_free(euclid);
}

int main(void) {
  heat_a_room();
  find_divisors();
  return EXIT_SUCCESS;
}
