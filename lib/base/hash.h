#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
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

  [[nodiscard]] std::uint64_t value() const { return value_; }
  [[nodiscard]] std::string hex() const;

 private:
  Hash& addBytes(const void* bytes, std::size_t count);

  std::uint64_t value_ = 0;
};

}  // namespace ssao
