#include "core/base/hash.h"

#include <fmt/format.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace ssao {

Hash& Hash::addBytes(const void* bytes, std::size_t count) {
  value_ = XXH3_64bits_withSeed(count == 0 ? "" : bytes, count, value_);
  return *this;
}

Hash& Hash::addPieces(const std::function<void(const Sink&)>& write) {
  XXH3_state_t state{};
  XXH3_64bits_reset_withSeed(&state, value_);
  write([&](std::span<const std::byte> piece) { XXH3_64bits_update(&state, piece.data(), piece.size()); });
  value_ = XXH3_64bits_digest(&state);
  return *this;
}

std::string Hash::hex() const {
  return fmt::format("{:016x}", value_);
}

}  // namespace ssao
