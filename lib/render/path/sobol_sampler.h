#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <glm/gtc/bitfield.hpp>
#include <glm/vec2.hpp>

namespace ssao::path {

/// The numbers of one path. All paths of an image take their turns in one Sobol' sequence that runs along a Z
/// curve (Ahmed and Wonka 2020), so those of neighbours complement each other. Each pair of dimensions is
/// shuffled and scrambled by itself (Burley, "Practical Hash-based Owen Scrambling", 2020).
class SobolSampler {
 public:
  /// For the path `index` of the `count` that a place in a grid has.
  SobolSampler(glm::ivec2 gridPosition, std::uint32_t index, std::uint32_t count, std::uint32_t seed) {
    const std::uint64_t rank =
        glm::bitfieldInterleave(glm::uvec2(gridPosition)) << std::bit_width(count - 1) | index;
    reversedIndex_ = reverseBits(static_cast<std::uint32_t>(rank));
    key_ = mix(seed ^ mix(static_cast<std::uint32_t>(rank >> 32U)));
  }

  /// In the unit square, without its far sides.
  glm::vec2 next2D() {
    key_ = mix(key_ + 0x9E3779B9U);
    const std::uint32_t first = reverseBits(owenScramble(reversedIndex_, key_));
    // The second dimension's matrix is Pascal's triangle modulo 2.
    std::uint32_t second = first ^ (first >> 1U & 0x55555555U);
    second ^= second >> 2U & 0x33333333U;
    second ^= second >> 4U & 0x0F0F0F0FU;
    second ^= second >> 8U & 0x00FF00FFU;
    second ^= second >> 16U;
    return {toUnitFloat(reverseBits(owenScramble(first, key_ * 0x2C1B3C6DU + 1))),
            toUnitFloat(reverseBits(owenScramble(second, key_ * 0x297A2D39U + 2)))};
  }

  /// With no stratification, for a choice that few paths make. The same until next() is called.
  [[nodiscard]] float hashed1D(std::uint32_t salt) const {
    return toUnitFloat(mix(mix(reversedIndex_ + key_) + salt));
  }

 private:
  static float toUnitFloat(std::uint32_t bits) { return static_cast<float>(bits >> 8U) * 0x1p-24F; }

  static std::uint32_t mix(std::uint32_t bits) {
    bits = (bits ^ bits >> 16U) * 0x7FEB352DU;
    bits = (bits ^ bits >> 15U) * 0x846CA68BU;
    return bits ^ bits >> 16U;
  }

  static std::uint32_t reverseBits(std::uint32_t bits) {
    bits = __builtin_bswap32(bits);
    bits = (bits & 0x0F0F0F0FU) << 4U | (bits >> 4U & 0x0F0F0F0FU);
    bits = (bits & 0x33333333U) << 2U | (bits >> 2U & 0x33333333U);
    return (bits & 0x55555555U) << 1U | (bits >> 1U & 0x55555555U);
  }

  /// Each bit changes by the bits below it alone: Laine and Karras (2011), with the factors of Vegdahl
  /// (2021).
  static std::uint32_t owenScramble(std::uint32_t bits, std::uint32_t key) {
    bits ^= bits * 0x3D20ADEAU;
    bits = (bits + key) * (key >> 16U | 1U);
    bits ^= bits * 0x05526C56U;
    return bits ^ bits * 0x53A22864U;
  }

  std::uint32_t reversedIndex_;
  std::uint32_t key_;
};

/// Whether `number` falls within the first `share` of its range. It is then stretched to the whole again, so
/// that one number serves a choice and what follows it.
inline bool chooseAndRemap(float& u, float probability) {
  const bool isWithin = u < probability;
  u = std::min(isWithin ? u / probability : (u - probability) / (1 - probability), 0x1.fffffep-1F);
  return isWithin;
}

}  // namespace ssao::path
