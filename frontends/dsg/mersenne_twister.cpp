// MT19937, by Matsumoto and Nishimura (ACM TOMACS, 1998).

#include "frontends/dsg/mersenne_twister.h"

namespace quintet::dsg {
namespace {

constexpr u32 kLag = 397;

u32 twisted(u32 word, u32 following, u32 lagging) {
  const u32 joined = (word & 0x8000'0000) | (following & 0x7FFF'FFFF);
  return lagging ^ joined >> 1 ^ (-(joined & 1) & 0x9908'B0DF);
}

u32 tempered(u32 word) {
  word ^= word >> 11;
  word ^= word << 7 & 0x9D2C'5680;
  word ^= word << 15 & 0xEFC6'0000;
  return word ^ word >> 18;
}

}  // namespace

MersenneTwister::MersenneTwister(u32 seed) : state_{seed} {
  for (u32 i = 1; i < kWords; ++i)
    state_[i] = 1'812'433'253 * (state_[i - 1] ^ state_[i - 1] >> 30) + i;
}

void MersenneTwister::generate(u8* words) {
  std::array<u32, kWords>& s = state_;
  for (size_t i = 0; i < kWords - kLag; ++i) s[i] = twisted(s[i], s[i + 1], s[i + kLag]);
  for (size_t i = kWords - kLag; i < kWords - 1; ++i)
    s[i] = twisted(s[i], s[i + 1], s[i + kLag - kWords]);
  s.back() = twisted(s.back(), s.front(), s[kLag - 1]);
  for (size_t i = 0; i < kWords; ++i) store_unaligned(words + i * sizeof(u32), tempered(s[i]));
}

}  // namespace quintet::dsg
