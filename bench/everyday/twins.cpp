// The C++ twin of each guest program in cases.json. `quintet_twins NAME` prints, as JSON, the
// fields that quintet's report must have; "printed" is its standard error.

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <string_view>
#include <utility>
#include <vector>

namespace {

using u8 = uint8_t;
using u16 = uint16_t;
using u32 = uint32_t;
using u64 = uint64_t;
using i16 = int16_t;
using i32 = int32_t;
using i64 = int64_t;

// Makes the compiler take the memory as read and rewritten, so that no pass is dropped.
void keep(const void* memory) { asm volatile("" : : "r"(memory) : "memory"); }

class Output {
 public:
  ~Output() { flush(); }
  Output& operator<<(std::string_view text) {
    end_ = std::copy(text.begin(), text.end(), room());
    return *this;
  }
  Output& operator<<(i64 number) {
    char* const at = room();
    end_ = std::to_chars(at, at + 20, number).ptr;
    return *this;
  }

 private:
  void flush() { std::fwrite(buffer_, 1, std::exchange(end_, buffer_) - buffer_, stdout); }
  char* room() {
    if (end_ - buffer_ > 65000) flush();
    return end_;
  }
  char buffer_[65536];
  char* end_ = buffer_;
} out;

template <class T>
void list(const T* values, size_t count) {
  out << "[";
  for (size_t i = 0; i < count; ++i) out << (i ? "," : "") << values[i];
  out << "]";
}

// One --peek for each value, of its size in `Unit`s.
template <class Unit = u8, class... T>
void peek(const T&... values) {
  constexpr size_t unit = sizeof(Unit);
  const char* separator = "";
  out << "\"peek\":[";
  ((out << std::exchange(separator, ","),
    list(reinterpret_cast<const Unit*>(&values), sizeof(values) / unit)),
   ...);
  out << "]";
}

template <size_t N>
std::array<u8, N> bytes_at(const void* memory) {
  std::array<u8, N> bytes;
  std::memcpy(bytes.data(), memory, N);
  return bytes;
}

// KSASM's `rand`.
struct Rand {
  u64 state = 0;
  u64 next() {
    u64 z = state += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
  }
  u64 below(u64 bound) { return static_cast<unsigned __int128>(next()) * bound >> 64; }
  i64 within(i64 bound) { return 1 - bound + below(2 * bound - 1); }
  double real_below(double bound) { return i64(next() >> 11) * 0x1p-53 * bound; }
  double real_within(double bound) { return (i64(next() >> 11 | 1) * 0x1p-52 - 1) * bound; }
};

// ---- KSASM

void nbody() {
  constexpr int N = 32;
  static struct { double position[3], velocity[3], mass; } bodies[N];
  Rand rand;
  for (auto& body : bodies) {
    for (double& x : body.position) x = rand.real_within(10);
    for (double& v : body.velocity) v = rand.real_within(0.1);
    body.mass = rand.real_below(1);
  }
  for (int step = 0; step < 30000; ++step) {
    for (int i = 0; i < N - 1; ++i) {
      for (int j = i + 1; j < N; ++j) {
        auto &a = bodies[i], &b = bodies[j];
        double d[3];
        for (int c = 0; c < 3; ++c) d[c] = a.position[c] - b.position[c];
        const double r2 = d[0] * d[0] + d[1] * d[1] + d[2] * d[2] + 0.01;
        const double k = 0.001 / (std::sqrt(r2) * r2);
        for (int c = 0; c < 3; ++c) a.velocity[c] -= b.mass * (d[c] * k);
        for (int c = 0; c < 3; ++c) b.velocity[c] += a.mass * (d[c] * k);
      }
    }
    for (auto& body : bodies)
      for (int c = 0; c < 3; ++c) body.position[c] += body.velocity[c] * 0.001;
  }
  peek(bodies[0]);
}

void matmul() {
  constexpr int N = 256;
  alignas(64) static double a[N][N], b[N][N], c[N][N];
  Rand rand;
  for (auto& row : a)
    for (double& x : row) x = rand.real_within(1);
  for (auto& row : b)
    for (double& x : row) x = rand.real_within(1);
  for (int round = 0; round < 30; ++round, keep(a), keep(b), keep(c))
    for (int i = 0; i < N; ++i)
      for (int k = 0; k < N; ++k)
        for (int j = 0; j < N; ++j) c[i][j] += b[k][j] * a[i][k];
  double total = 0;
  for (auto& row : c)
    for (double x : row) total += x;
  peek(total);
}

struct Complex {
  double re, im;
  Complex operator+(Complex z) const { return {re + z.re, im + z.im}; }
  Complex operator-(Complex z) const { return {re - z.re, im - z.im}; }
  Complex operator*(Complex z) const { return {re * z.re - im * z.im, re * z.im + im * z.re}; }
};

void fft() {
  constexpr int N = 1024;
  static Complex signal[N], work[N], twiddles[N / 2];
  static int reversed[N];
  Rand rand;
  for (int i = 0; i < N; ++i) {
    signal[i] = {rand.real_within(1), rand.real_within(1)};
    for (int bit = 0; bit < 10; ++bit) reversed[i] = reversed[i] << 1 | (i >> bit & 1);
  }
  Complex turn{1, 0}, result{};
  for (Complex& w : twiddles)
    w = std::exchange(turn, turn * Complex{0.9999811752826011, -0.006135884649154475});
  for (int round = 0; round < 10000; ++round) {
    for (int i = 0; i < N; ++i) work[reversed[i]] = signal[i];
    for (int half = 1, groups = N / 2; groups > 0; half *= 2, groups /= 2) {
      for (Complex* p = work; p < work + N; p += 2 * half) {
        for (int j = 0; j < half; ++j) {
          const Complex t = p[j + half] * twiddles[j * groups];
          p[j + half] = p[j] - t;
          p[j] = p[j] + t;
        }
      }
    }
    result = result + work[37];
    signal[5].re += 0.25;
  }
  // Rounded, as g++ 12 fuses complex products when it vectorises them, whatever -ffp-contract says.
  peek(std::llrint(result.re * 1000), std::llrint(result.im * 1000));
}

void orbit() {
  static struct { double mean, motion, e, axis; } orbits[100];
  Rand rand;
  for (auto& o : orbits)
    o = {rand.real_below(6.28), rand.real_below(0.01) + 0.001, rand.real_below(0.6),
         rand.real_below(30) + 7};
  double total = 0;
  for (int tick = 0; tick < 5000; ++tick) {
    for (const auto& o : orbits) {
      const double mean = std::fmod(o.mean + o.motion * (tick * 10.0), 6.283185307179586);
      double anomaly = mean;
      for (int j = 0; j < 4; ++j)
        anomaly -= (std::sin(anomaly) * o.e + mean - anomaly) / (std::cos(anomaly) * o.e - 1);
      const double x = (std::cos(anomaly) - o.e) * o.axis - 6;
      const double y = std::sin(anomaly) * std::sqrt(1 - o.e * o.e) * o.axis - 2;
      total += std::sqrt(x * x + y * y);
    }
  }
  peek(std::llrint(total * 100));
}

constexpr int kPitch = 514, kRows = 258;

void sobel_frame(const u8* __restrict from, u8* __restrict to) {
  for (int y = 1; y < kRows - 1; ++y) {
    const u8 *up = from + (y - 1) * kPitch, *row = up + kPitch, *down = row + kPitch;
    for (int x = 1; x < kPitch - 1; ++x) {
      const i16 gx =
          2 * (row[x + 1] - row[x - 1]) + up[x + 1] + down[x + 1] - up[x - 1] - down[x - 1];
      const i16 gy = 2 * (down[x] - up[x]) + down[x - 1] + down[x + 1] - up[x - 1] - up[x + 1];
      const i16 both = std::abs(gx) + std::abs(gy);
      to[y * kPitch + x] = std::min<i16>(both >> 1, 255);
    }
  }
}

void sobel() {
  static u8 images[2][kPitch * kRows];
  Rand rand;
  for (u8& pixel : images[0]) pixel = rand.below(64);
  for (int frame = 0; frame < 1500; ++frame) sobel_frame(images[frame & 1], images[~frame & 1]);
  u64 sum = 0;
  for (u8 pixel : images[0]) sum = sum * 31 + pixel;
  peek(sum);
}

void fir() {
  constexpr int N = 48000;
  static i16 input[N + 16], output[N];
  static i16 taps[16] = {-120, -310, -280, 350,  1700, 3500, 5100, 6000,
                         6000, 5100, 3500, 1700, 350,  -280, -310, -120};
  Rand rand;
  for (i16& sample : input) sample = rand.within(30000);
  u32 level = 0;
  for (int second = 0; second < 1000; ++second, ++taps[7]) {
    keep(taps);
    for (int i = 0; i < N; ++i) {
      i32 sum = 0;
      for (int k = 0; k < 16; ++k) sum += input[i + k] * taps[k];
      level += output[i] = std::clamp(sum >> 14, -32768, 32767);
    }
    keep(output);
  }
  peek(level);
}

void candles() {
  constexpr int N = 65536;
  static i32 moves[N], prices[N];
  Rand rand;
  for (i32& move : moves) move = rand.within(100);
  i64 ranges = 0;
  i32 last = 0;
  for (int pass = 0; pass < 2000; ++pass) {
    for (int block = 0; block < N; block += 8) {
      i32 high = INT32_MIN, low = INT32_MAX;
      for (int i = block; i < block + 8; ++i) {
        prices[i] = last += moves[i];
        high = std::max(high, last);
        low = std::min(low, last);
      }
      ranges += high - low;
    }
    keep(prices);
  }
  peek(ranges + last);
}

void xoshiro() {
  using Lanes = u64 __attribute__((vector_size(32)));
  Lanes s[4][2], folded[2] = {};
  Rand rand;
  for (auto& word : s)
    for (int lane = 0; lane < 8; ++lane) word[lane / 4][lane % 4] = rand.below(INT64_MAX);
  for (int n = 0; n < 25000000; ++n) {
    for (int h = 0; h < 2; ++h) {
      const Lanes sum = s[0][h] + s[3][h], t = s[1][h] << 17;
      folded[h] ^= (sum << 23 | sum >> 41) + s[0][h];
      s[2][h] ^= s[0][h];
      s[3][h] ^= s[1][h];
      s[1][h] ^= s[2][h];
      s[0][h] ^= s[3][h];
      s[2][h] ^= t;
      s[3][h] = s[3][h] << 45 | s[3][h] >> 19;
    }
  }
  const Lanes result[2] = {folded[0], folded[1]};
  peek(result);
}

void crc32() {
  static u32 table[256];
  static u8 data[1 << 20];
  for (u32 n = 0; n < 256; ++n) {
    table[n] = n;
    for (int bit = 0; bit < 8; ++bit) table[n] = table[n] >> 1 ^ (table[n] & 1 ? 0xEDB88320 : 0);
  }
  Rand rand;
  for (u8& byte : data) byte = rand.below(255);
  u32 crc = ~0U;
  for (int pass = 0; pass < 40; ++pass)
    for (u8 byte : data) crc = crc >> 8 ^ table[u8(crc ^ byte)];
  peek(crc);
}

// Inlined into itself, it would share equal calls, which is another algorithm.
[[gnu::noipa]] i32 fibonacci(i32 n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
void fib() { peek(fibonacci(37)); }

void sort(i32* low, i32* high) {
  if (low >= high) return;
  const i32 pivot = low[(high - low) / 2];
  i32 *i = low - 1, *j = high + 1;
  for (;; std::swap(*i, *j)) {
    while (*++i < pivot) {
    }
    while (*--j > pivot) {
    }
    if (i >= j) break;
  }
  sort(low, j);
  sort(j + 1, high);
}

void quicksort() {
  constexpr int N = 1000000;
  static i32 data[1 + N];
  Rand rand;
  for (int i = 1; i <= N; ++i) data[i] = rand.below(1000000000);
  sort(data + 1, data + N);
  u64 sum = 0;
  for (i32 x : data) sum = sum * 31 + x;
  peek(sum);
}

void stack_vm() {
  static u8 program[] = {1, 1, 2, 2, 1,  2, 0,  1, 4, 0, 9, 27, 1, 0, 0, 1, 3, 0, 2,  0, 1,  2, 0,
                         1, 6, 0, 9, 21, 1, 2,  0, 3, 5, 0, 0,  1, 3, 0, 2, 2, 8, 2,  1, 2,  0, 1,
                         7, 0, 2, 2, 8,  2, 11, 0, 1, 1, 0, 1,  4, 0, 2, 1, 1, 1, 10, 0, 11, 0};
  keep(program);
  i64 variables[256] = {0, 30000}, stack[64], *sp = stack;
  for (const u8* pc = program;;) {
    const u8 opcode = pc[0], argument = pc[1];
    pc += 2;
    switch (opcode) {
      case 0: *++sp = argument; break;
      case 1: *++sp = variables[argument]; break;
      case 2: variables[argument] = *sp--; break;
      case 3: --sp, sp[0] += sp[1]; break;
      case 4: --sp, sp[0] -= sp[1]; break;
      case 5: --sp, sp[0] *= sp[1]; break;
      case 6: --sp, sp[0] &= sp[1]; break;
      case 7: --sp, sp[0] >>= sp[1]; break;
      case 8: pc = program + 2 * argument; break;
      case 9:
        if (*sp-- == 0) pc = program + 2 * argument;
        break;
      case 10:
        if (*sp-- != 0) pc = program + 2 * argument;
        break;
      default: return peek(variables[0]);
    }
  }
}

void hash_table() {
  struct Node {
    Node* next;
    i32 key, count;
  };
  static Node heap[50000], *buckets[1 << 14];
  Node* free = heap;
  Rand rand;
  i64 result = 0;
  for (int n = 0; n < 8000000; ++n) {
    const i32 key = rand.below(50000);
    Node*& bucket = buckets[key * 0x9E3779B97F4A7C15 >> 50];
    Node* node = bucket;
    while (node && node->key != key) node = node->next;
    if (!node) *free = {bucket, key, 0}, node = bucket = free++;
    result += ++node->count;
  }
  peek(result);
}

void lander() {
  static u8 screen[512];
  const auto show = [](u8* cursor, i32 number) {
    for (int place = 0; place < 4; ++place, number /= 10) *cursor-- = '0' + number % 10;
  };
  double height = 0, speed = 0, integral = 0;
  for (int frame = 0; frame < 5000000; ++frame) {
    const double error = (i64(frame / 60.0) & 32 ? 400 : 100) - height;
    integral += error * 0.001;
    const double thrust = std::clamp(error * 0.4 + integral - speed * 1.5, 0.0, 30.0);
    speed += (thrust - 9.81) * 0.016;
    height += speed * 0.016;
    show(screen + 12, std::abs(i32(height)));
    show(screen + 44, i32(thrust));
    keep(screen);
  }
  peek(std::array{height, speed, integral}, bytes_at<48>(screen));
}

constexpr int kParts = 400;
struct {
  i32 level;
  u32 count;
} parts[kParts];
u32 bus;

template <int N>
void part() {
  auto& [level, count] = parts[N];
  const i32 before = parts[(N + kParts - 1) % kParts].level;
  if constexpr (N % 4 == 0) {
    level += (before - level) * (N + 3) >> 9;
    ++count;
    bus ^= level;
  } else if constexpr (N % 4 == 1) {
    if (i32(--count) > 0) return;
    count = N / 8 + 5;
    level = (bus ^ before) & 0xFFFF;
  } else if constexpr (N % 4 == 2) {
    level = std::clamp(before - N * 50, 0, 30000);
    count += level;
    bus += level;
  } else {
    if (before >= N * 20 + 9000) bus += ++count;
    level = (level * 5 + 2 * N + 1) & 0x7FFF;
  }
}

template <int... N>
void many_parts(std::integer_sequence<int, N...>) {
  for (int n = 0; n < kParts; ++n) parts[n].level = n;
  for (int tick = 0; tick < 200000; ++tick) {
    // In order, as a fold would be, but clang folds no more than 256.
    [[maybe_unused]] const int each[] = {(part<N>(), 0)...};
    keep(parts);
  }
  peek(bus);
}

template <int... N>
void many_events(std::integer_sequence<int, N...>) {
  static void (*const handlers[])() = {part<N>...};
  static i16 events[2000];
  Rand rand;
  for (int n = 0; n < kParts; ++n) parts[n].level = n;
  for (i16& event : events) event = rand.below(kParts);
  for (int tick = 0; tick < 5000; ++tick)
    for (i16 event : events) handlers[event]();
  peek(bus);
}

// ---- DSG

template <class T>
T* region(size_t count) {
  return static_cast<T*>(std::calloc(count, sizeof(T)));
}

// Each spec ends by hashing a sample of its regions' words into a total, and printing that.
void print(u32 total, std::initializer_list<std::pair<const void*, size_t>> regions) {
  for (const auto& [memory, size] : regions) {
    keep(memory);
    for (size_t at = 0; at < size; at += 4 * (size > 10000000 ? 1009 : 7))
      total = total * 31 + std::bit_cast<u32>(bytes_at<4>(static_cast<const u8*>(memory) + at));
  }
  out << "\"printed\":\"" << total << "\"";
}

void synapses() {
  constexpr u32 N = 4000;
  u32 *index = region<u32>(N), *matrix = region<u32>(2000000), *next = matrix, total = 0;
  std::mt19937 chances(1), weights(2), delays(3);
  const auto draw = [](std::mt19937& generator, u32 low, u32 high) {
    return u32(low + (generator() * u64{high - low + 1} >> 32));
  };
  for (u32 pre = 0; pre < N; ++pre) {
    index[pre] = 4 * (next - matrix);
    for (u32 post = 0; post < N; ++post)
      if (draw(chances, 0, 9999) < 1000)
        total += * next++ = draw(weights, 100, 4000) << 16 | draw(delays, 1, 15) << 12 | post;
  }
  print(total, {{index, 4 * N}, {matrix, 8000000}});
}

void routing() {
  constexpr u32 N = 32768;
  u32 *packets = region<u32>(4 * N), *counts = region<u32>(64), total = 0;
  u8* queues = region<u8>(64 << 14);
  for (u32 i = 0, key = 1; i < 4 * N; ++i) packets[i] = key = key * 1664525 + 1013904223;
  for (u32 round = 0; round < 600; ++round) {
    std::fill_n(counts, 64, 0);
    for (const u32* packet = packets; packet < packets + 4 * N; packet += 4) {
      const u32 queue = ((*packet >> 26) + round) & 63, target = (queue << 14) + counts[queue];
      counts[queue] += 16;
      std::memcpy(queues + target, packet, 16);
      total += target | 2 << 27;
    }
    keep(queues);
  }
  print(total, {{packets, 16 * N}, {counts, 256}, {queues, 64 << 14}});
}

void neurons() {
  constexpr u32 N = 50000;
  struct Neuron {
    i32 rest, threshold;
    u32 offset, decay;
    u16 id;
    u8 refractory, inhibits;
    u32 core;
  };
  struct Key {
    u32 key;
    u16 id, route;
  };
  Neuron neuron{-65 * 32768, -50 * 32768, 0, 31000, 0, 2, 0, 0}, *table = region<Neuron>(N);
  Key* keys = region<Key>(N);
  u32 total = 0;
  for (u32 core = 0; core < 800; ++core) {
    for (u32 i = 0; i < N; ++i) {
      total += neuron.offset += 37 * i & 1023;
      table[i] = {neuron.rest, neuron.threshold, neuron.offset, neuron.decay, u16(i),
                  2,           i % 4 == 0,       core};
      keys[i] = {core << 16 | i, u16(i), 7};
    }
    keep(table), keep(keys);
  }
  print(total, {{table, 24 * N}, {keys, 8 * N}});
}

void ramp(u32 words, u32 passes) {
  u32* table = region<u32>(words);
  for (u32 pass = 0; pass < passes; ++pass) {
    for (u32 i = 0; i < words; ++i) table[i] = 3 * i + pass;
    keep(table);
  }
  print(0, {{table, 4 * words}});
}

// ---- PRU Speak

void spi() {
  struct Event {
    i64 time;
    u8 pin, level;
  };
  std::vector<Event> events;
  u8 pins[4] = {};
  i64 time = 0;
  const auto set = [&](u8 pin, u8 level) { events.push_back({time, pin, pins[pin] = level}); };
  u32 byte = 1, sum = 0;
  for (int count = 0; count < 60000; ++count, time += 1000) {
    byte = (byte * 77 + 13) & 255;
    set(2, 0);
    for (u32 mask = 128; mask != 0; mask >>= 1) {
      set(0, (byte & mask) != 0);
      time += 5;
      set(1, 1);
      sum = sum * 3 + pins[0] + pins[3];
      time += 5;
      set(1, 0);
    }
    set(2, 1);
  }
  out << "\"events\":[";
  for (const Event& e : events)
    out << (&e == events.data() ? "[" : ",[") << e.time << ",\"DIO\"," << e.pin << "," << e.level
        << "]";
  out << "],";
  peek<i32>(sum);
}

void sieve() {
  static i32 crossed[200];
  i32 total = 0;
  for (int round = 0; round < 300000; ++round) {
    for (i32& cell : crossed) cell = 0;
    for (int n = 2; n < 200; ++n) {
      if (crossed[n] == 1) continue;
      ++total;
      for (int multiple = n * n; multiple < 200; multiple += n) crossed[multiple] = 1;
    }
    keep(crossed);
  }
  peek<i32>(total);
}

// ---- PSC

void scroller() {
  static u16 screen[128 * 160], sprite[64];
  u16 colour = 0, sum = 0;
  std::fill_n(sprite, 64, 0xFFE0);
  for (int frame = 0; frame < 60000; ++frame) {
    std::fill_n(screen, 20 * 160, 0x041F);
    std::memmove(screen + 20 * 160, screen + 20 * 160 + 1, 2 * 88 * 160);
    colour = colour * 0x6255 + 0x3619;
    for (int y = 20; y < 108; ++y) screen[y * 160 + 159] = colour;
    std::fill_n(screen + 108 * 160, 20 * 160, 0x03E0);
    for (int y = 0; y < 128; ++y) screen[y * 160] = colour;
    std::fill_n(sprite + 1, 7, sprite[0]);
    sprite[0] = colour;
    for (int y = 0; y < 8; ++y) std::copy_n(sprite + 8 * y, 8, screen + (60 + y) * 160 + 40);
    for (int x = 0; x < 160; ++x) screen[127 * 160 + x] = screen[0x259F - x];
    sum = sum * 31 + screen[0x2510] + screen[0x4F70];
    keep(screen);
  }
  u16 row[160];
  std::copy_n(screen + 60 * 160, 160, row);
  peek<u16>(sum, row);
}

void synth() {
  std::vector<std::array<u16, 8>> blocks;
  u16 pitch = 0x321, first = 0, second = 0, delay[32] = {};
  for (int note = 0; note < 400; ++note) {
    u16 envelope = 255;
    pitch = u16(pitch * 5) % 0xFFB;
    for (int left = 1000; left > 0; --left) {
      for (int i = 0; i < 8; ++i) {
        first += pitch, second += 0x2F1;
        const u16 sample = u16((first / 512 + second / 512) * envelope) / 2 + delay[0] / 3;
        std::memmove(delay, delay + 1, 62);
        delay[31] = sample;
      }
      std::copy_n(delay + 24, 8, blocks.emplace_back().begin());
      if (left % 4 == 0) --envelope;
    }
  }
  out << "\"interrupts\":[";
  for (const auto& block : blocks) {
    out << (&block == blocks.data() ? "[1," : ",[1,");
    list(block.data(), 8);
    out << "]";
  }
  out << "]";
}

constexpr auto kEveryPart = std::make_integer_sequence<int, kParts>();

const std::pair<std::string_view, void (*)()> kTwins[] = {
    {"nbody", nbody},
    {"matmul", matmul},
    {"fft", fft},
    {"orbit", orbit},
    {"sobel", sobel},
    {"fir", fir},
    {"candles", candles},
    {"xoshiro", xoshiro},
    {"crc32", crc32},
    {"fib", fib},
    {"quicksort", quicksort},
    {"stack_vm", stack_vm},
    {"hash_table", hash_table},
    {"lander", lander},
    {"many_parts", [] { many_parts(kEveryPart); }},
    {"many_events", [] { many_events(kEveryPart); }},
    {"synapses", synapses},
    {"routing", routing},
    {"neurons", neurons},
    {"ramp", [] { ramp(30000000, 1); }},
    {"ramp_again", [] { ramp(250000, 2000); }},
    {"spi", spi},
    {"sieve", sieve},
    {"scroller", scroller},
    {"synth", synth}};

}  // namespace

int main(int argc, char** argv) {
  for (const auto& [name, twin] : kTwins) {
    if (argc != 2 || name != argv[1]) continue;
    out << "{";
    twin();
    out << "}\n";
    return 0;
  }
  std::fputs("usage: quintet_twins NAME, with a name from cases.json\n", stderr);
  return 2;
}
