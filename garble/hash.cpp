#include "garble/hash.h"

#include "garble/keyed_aes.h"

namespace quintet::garble {

void Hash::apply(u64 n, std::array<Block, 2>& blocks) const {
  hardware_ ? hash_with<HardwareAes>(key_, n, blocks) : hash_with<SoftwareAes>(key_, n, blocks);
}

void Hash::apply(u64 n, std::array<Block, 4>& blocks) const {
  hardware_ ? hash_with<HardwareAes>(key_, n, blocks) : hash_with<SoftwareAes>(key_, n, blocks);
}

}  // namespace quintet::garble
