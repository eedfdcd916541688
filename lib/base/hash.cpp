#include "base/hash.h"

#include <fmt/format.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace ssao {

Hash& Hash::addBytes(const void* bytes, std::size_t count) {
  value_ = XXH3_64bits_withSeed(count == 0 ? "" : bytes, count, value_);
  return *this;
}

std::string Hash::hex() const {
  return fmt::format("{:016x}", value_);
}

}  // namespace ssao
