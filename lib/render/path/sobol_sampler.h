// The path tracer's random numbers: a scrambled Sobol' sequence.

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <glm/gtc/bitfield.hpp>
#include <glm/vec2.hpp>

namespace ssao::path {

/// Generates the random numbers of one path. All paths of an image use one Sobol' sequence that runs through
/// the pixels along a Morton curve (Ahmed and Wonka 2020), so the samples of neighbouring pixels complement
/// each other. Each pair of dimensions is shuffled and scrambled independently (Burley, "Practical Hash-based
/// Owen Scrambling", 2020).
class SobolSampler {
 public:
  /// Starts the sampler for path `index` of the `count` paths at `gridPosition`, which is a pixel or a texel.
  SobolSampler(glm::ivec2 gridPosition, std::uint32_t index, std::uint32_t count, std::uint32_t seed) {
    const std::uint64_t rank =
        glm::bitfieldInterleave(glm::uvec2(gridPosition)) << std::bit_width(count - 1) | index;
    reversedIndex_ = reverseBits(static_cast<std::uint32_t>(rank));
    key_ = mix(seed ^ mix(static_cast<std::uint32_t>(rank >> 32U)));
  }

  /// Returns the next two dimensions, each in [0, 1).
  glm::vec2 next2D() {
    key_ = mix(key_ + 0x9E3779B9U);
    const std::uint32_t first = reverseBits(owenScramble(reversedIndex_, key_));
    // The generator matrix of the second Sobol' dimension is Pascal's triangle modulo 2.
    std::uint32_t second = first ^ (first >> 1U & 0x55555555U);
    second ^= second >> 2U & 0x33333333U;
    second ^= second >> 4U & 0x0F0F0F0FU;
    second ^= second >> 8U & 0x00FF00FFU;
    second ^= second >> 16U;
    return {toUnitFloat(reverseBits(owenScramble(first, key_ * 0x2C1B3C6DU + 1))),
            toUnitFloat(reverseBits(owenScramble(second, key_ * 0x297A2D39U + 2)))};
  }

  /// Returns an unstratified number in [0, 1), for a choice that few paths make. The same `salt` gives the
  /// same number until next2D() is called.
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

  /// Flips each bit depending only on the bits below it: the hash of Laine and Karras (2011), with the
  /// constants of Vegdahl (2021).
  static std::uint32_t owenScramble(std::uint32_t bits, std::uint32_t key) {
    bits ^= bits * 0x3D20ADEAU;
    bits = (bits + key) * (key >> 16U | 1U);
    bits ^= bits * 0x05526C56U;
    return bits ^ bits * 0x53A22864U;
  }

  std::uint32_t reversedIndex_;
  std::uint32_t key_;
};

/// Returns whether `u` is below `probability`, and remaps `u` to [0, 1). One random number can then make a
/// choice and also sample what was chosen.
inline bool chooseAndRemap(float& u, float probability) {
  const bool isWithin = u < probability;
  u = std::min(isWithin ? u / probability : (u - probability) / (1 - probability), 0x1.fffffep-1F);
  return isWithin;
}

}  // namespace ssao::path
