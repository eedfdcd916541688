#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <span>
#include <string>

namespace ssao {

/// A running 64-bit XXH3 fingerprint. It tells changed content apart; it is no defence against forgery.
class Hash {
 public:
  /// Any contiguous container of values that have no padding.
  template <typename Container>
  Hash& add(const Container& values) {
    return addBytes(std::data(values), std::size(values) * sizeof(*std::data(values)));
  }

  using Sink = std::function<void(std::span<const std::byte>)>;

  /// The same as add() for all that `write` gives to its sink, one piece after another.
  Hash& addPieces(const std::function<void(const Sink&)>& write);

  [[nodiscard]] std::uint64_t value() const { return value_; }
  [[nodiscard]] std::string hex() const;

 private:
  Hash& addBytes(const void* bytes, std::size_t count);

  std::uint64_t value_ = 0;
};

}  // namespace ssao
