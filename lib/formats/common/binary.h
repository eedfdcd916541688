// Reads and writes numbers in binary files, in either byte order.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <string>

namespace ssao {

static_assert(std::endian::native == std::endian::little, "the readers of binary formats assume it");

/// Reads a little-endian value. `bytes` need not be aligned.
template <typename T>
T loadLittleEndian(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

template <typename T>
void appendLittleEndian(std::string& bytes, const T& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

/// Reads a big-endian number. `bytes` need not be aligned.
template <typename T>
T loadBigEndian(const char* bytes) {
  std::array<char, sizeof(T)> reversed;
  std::reverse_copy(bytes, bytes + sizeof(T), reversed.begin());
  return loadLittleEndian<T>(reversed.data());
}

}  // namespace ssao
