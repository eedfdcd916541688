// A hash table that merges exactly equal positions.
#pragma once

#include <bit>
#include <cstdint>
#include <glm/vec3.hpp>

#include "core/base/buffer.h"
#include "scene/model/polygons.h"

namespace ssao {

/// Numbers positions in the order in which they are added, giving equal positions the same number.
class Welder {
 public:
  /// Reserves room for `expected` distinct positions. The table grows if there are more.
  explicit Welder(std::size_t expected) : table_(std::bit_ceil(2 * expected + 2), kNoIndex) {
    positions_.reserve(expected);
  }

  /// Returns the number of `position`, adding it if it is new.
  std::uint32_t add(glm::vec3 position) {
    position += 0.0F;  // Turns -0 into 0.
    std::uint32_t& slot = findSlot(position);
    if (slot != kNoIndex) return slot;
    const auto index = slot = static_cast<std::uint32_t>(positions_.size());
    positions_.push_back(position);
    if (3 * positions_.size() > 2 * table_.size()) grow();
    return index;
  }

  /// Returns the distinct positions, indexed by their numbers.
  [[nodiscard]] const Buffer<glm::vec3>& positions() const { return positions_; }

 private:
  /// Returns the slot that holds `position`, or the empty slot where it belongs, by linear probing.
  std::uint32_t& findSlot(const glm::vec3& position) {
    const auto bits = std::bit_cast<glm::uvec3>(position);  // Bits are compared, so that a NaN equals itself.
    const std::uint64_t hash =
        (bits.x * 0x9E3779B97F4A7C15 ^ bits.y * 0xC2B2AE3D27D4EB4F) + bits.z * 0x165667B19E3779F9U;
    std::size_t slot = (hash ^ hash >> 29U) * 0x9E3779B97F4A7C15 >> std::countl_zero(table_.size() - 1);
    while (table_[slot] != kNoIndex && std::bit_cast<glm::uvec3>(positions_[table_[slot]]) != bits)
      slot = (slot + 1) & (table_.size() - 1);
    return table_[slot];
  }

  void grow() {
    table_.assign(2 * table_.size(), kNoIndex);
    for (std::uint32_t i = 0; i < positions_.size(); ++i) findSlot(positions_[i]) = i;
  }

  Buffer<std::uint32_t> table_;
  Buffer<glm::vec3> positions_;
};

}  // namespace ssao
