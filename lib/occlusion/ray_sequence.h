#pragma once

#include <bit>
#include <cstdint>
#include <glm/vec2.hpp>

namespace ssao {

/// One pixel's share of a single Sobol' sequence that runs through the image along a shuffled Z curve (Ahmed and
/// Wonka, "Screen-Space Blue-Noise Diffusion of Monte Carlo Sampling Error via Hierarchical Ordering of Pixels",
/// 2020). Each aligned block of pixels together holds a stratified set, so a small filter cancels most of the
/// error, and no tile repeats. Shuffling and scrambling are Owen's, done with a hash.
class RaySequence {
 public:
  RaySequence(glm::ivec2 pixel, int count, std::uint32_t seed) {
    const std::uint64_t first = (spread(pixel.x) | spread(pixel.y) << 1U)
                                << std::bit_width(static_cast<std::uint32_t>(count - 1));
    first_ = static_cast<std::uint32_t>(first);
    // Where the curve outgrows 32 bits, the next region takes a sequence of its own.
    key_ = mix(mix(seed) + static_cast<std::uint32_t>(first >> 32U));
  }

  /// A point in the unit square.
  glm::vec2 operator[](int sample) const {
    const std::uint32_t index = reverse(scramble(reverse(first_ + sample), key_));
    // Sobol's second dimension multiplies by Pascal's triangle, which modulo 2 is a sum over supersets.
    std::uint32_t pascal = index;
    pascal ^= pascal >> 1U & 0x55555555U;
    pascal ^= pascal >> 2U & 0x33333333U;
    pascal ^= pascal >> 4U & 0x0F0F0F0FU;
    pascal ^= pascal >> 8U & 0x00FF00FFU;
    pascal ^= pascal >> 16U;
    return {fraction(scramble(index, mix(key_ + 1))), fraction(scramble(pascal, mix(key_ + 2)))};
  }

 private:
  static std::uint64_t spread(std::uint64_t bits) {
    bits = (bits | bits << 8U) & 0x00FF00FFU;
    bits = (bits | bits << 4U) & 0x0F0F0F0FU;
    bits = (bits | bits << 2U) & 0x33333333U;
    return (bits | bits << 1U) & 0x55555555U;
  }

  static std::uint32_t reverse(std::uint32_t bits) {
    bits = (bits >> 1U & 0x55555555U) | (bits & 0x55555555U) << 1U;
    bits = (bits >> 2U & 0x33333333U) | (bits & 0x33333333U) << 2U;
    bits = (bits >> 4U & 0x0F0F0F0FU) | (bits & 0x0F0F0F0FU) << 4U;
    return __builtin_bswap32(bits);
  }

  static std::uint32_t mix(std::uint32_t bits) {
    for (int round = 0; round < 2; ++round) bits = (bits ^ bits >> 16U) * 0x9E3779B1U + 0x7F4A7C15U;
    return bits ^ bits >> 15U;
  }

  /// Flips each bit according to those below it: sums and products carry only upward.
  static std::uint32_t scramble(std::uint32_t bits, std::uint32_t key) {
    bits += key;
    bits ^= bits * 0x6A09E666U;
    bits *= key >> 15U | 1U;
    bits ^= bits * 0xBB67AE84U;
    bits ^= bits * 0x3C6EF372U;
    return bits;
  }

  /// The lowest bit becomes the first binary digit after the point.
  static float fraction(std::uint32_t digits) { return static_cast<float>(reverse(digits) >> 8U) / 16777216.0F; }

  std::uint32_t first_;
  std::uint32_t key_;
};

}  // namespace ssao
