// The content hash that identifies geometry, materials and shaders in recipes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <span>
#include <string>

namespace ssao {

/// A running 64-bit XXH3 hash. It detects changed content, but it is not cryptographic and so is no defence
/// against forgery.
class Hash {
 public:
  /// Adds the bytes of a contiguous container, whose elements must have no padding.
  template <typename Container>
  Hash& add(const Container& values) {
    return addBytes(std::data(values), std::size(values) * sizeof(*std::data(values)));
  }

  using Sink = std::function<void(std::span<const std::byte>)>;

  /// Adds all the pieces that `write` passes to its sink. The result equals that of one add() of the pieces
  /// joined together.
  Hash& addPieces(const std::function<void(const Sink&)>& write);

  [[nodiscard]] std::uint64_t value() const { return value_; }
  /// Returns the hash as 16 hexadecimal digits.
  [[nodiscard]] std::string hex() const;

 private:
  Hash& addBytes(const void* bytes, std::size_t count);

  std::uint64_t value_ = 0;
};

}  // namespace ssao
