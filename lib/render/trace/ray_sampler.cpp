#include "render/trace/ray_sampler.h"

#include <bit>
#include <glm/gtc/bitfield.hpp>
#include <numbers>

#ifndef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/trace/ray_sampler.cpp"
#endif
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "render/trace/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::HWY_NAMESPACE {
namespace {

HWY_INLINE Words word(std::uint32_t value) {
  return hn::Set(kWords, value);
}

template <int kShift>
HWY_INLINE Words swapBits(Words bits, std::uint32_t mask) {
  return (hn::ShiftRight<kShift>(bits) & word(mask)) | hn::ShiftLeft<kShift>(bits & word(mask));
}

HWY_INLINE Words reverse(Words bits) {
  bits = swapBits<4>(swapBits<2>(swapBits<1>(bits, 0x55555555), 0x33333333), 0x0F0F0F0F);
  return swapBits<16>(swapBits<8>(bits, 0x00FF00FF), 0x0000FFFF);
}

/// Flips each bit according to those below it, as Burley, "Practical Hash-based Owen Scrambling" (2020),
/// describes. Any even factors would do; these are the roots of 2, 3 and 5.
HWY_INLINE Words scramble(Words bits, Words key) {
  bits = bits + key;
  bits = bits ^ (bits * word(0x6A09E666));
  bits = bits * (hn::ShiftRight<15>(key) | word(1));
  bits = bits ^ (bits * word(0xBB67AE84));
  return bits ^ (bits * word(0x3C6EF372));
}

/// Sobol's second dimension multiplies by Pascal's triangle, which modulo 2 is a sum over supersets.
HWY_INLINE Words timesPascal(Words bits) {
  bits = bits ^ (hn::ShiftRight<1>(bits) & word(0x55555555));
  bits = bits ^ (hn::ShiftRight<2>(bits) & word(0x33333333));
  bits = bits ^ (hn::ShiftRight<4>(bits) & word(0x0F0F0F0F));
  bits = bits ^ (hn::ShiftRight<8>(bits) & word(0x00FF00FF));
  return bits ^ hn::ShiftRight<16>(bits);
}

/// The lowest bit becomes the first binary digit after the point.
HWY_INLINE Floats fraction(Words digits) {
  return hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::ShiftRight<8>(reverse(digits)))) *
         all(1.0F / 16777216);
}

HWY_INLINE Vectors plus(const Vectors& base, const Vectors& step, Floats times) {
  return {hn::MulAdd(step.x, times, base.x), hn::MulAdd(step.y, times, base.y),
          hn::MulAdd(step.z, times, base.z)};
}

HWY_INLINE void drawAt(const RaySampler& sampler, int sample, std::size_t lane, Floats& u, Floats& v) {
  const Words key = hn::Load(kWords, &sampler.keys[lane]);
  const Words plain = hn::Load(kWords, &sampler.firsts[lane]) + word(sample);
  const Words index = hn::AndNot(word(sampler.unshuffled), reverse(scramble(reverse(plain), key))) |
                      (plain & word(sampler.unshuffled));
  u = fraction(scramble(index, key * word(0x9E3779B1)));
  v = fraction(scramble(timesPascal(index), key * word(0x7F4A7C15)));
}

}  // namespace

void drawLanes(const RaySampler& sampler, int sample, RayBatch::Lanes<float>& u, RayBatch::Lanes<float>& v) {
  for (std::size_t lane = 0; lane < RayBatch::kSize; lane += laneCount()) {
    Floats first;
    Floats second;
    drawAt(sampler, sample, lane, first, second);
    hn::StoreU(first, kFloats, &u[lane]);
    hn::StoreU(second, kFloats, &v[lane]);
  }
}

void aimLanes(const RaySampler& sampler, int sample, RayBatch::Vectors& directions) {
  for (std::size_t lane = 0; lane < RayBatch::kSize; lane += laneCount()) {
    Floats turn;
    Floats area;
    drawAt(sampler, sample, lane, turn, area);
    turn = turn * all(2 * std::numbers::pi_v<float>);

    const Floats sine = hn::Sqrt(area);  // Malley's method: a uniform disc, lifted to the hemisphere.
    Vectors direction =
        plus({all(0), all(0), all(0)}, load(sampler.frames[2], lane), hn::Sqrt(all(1) - area));
    direction = plus(direction, load(sampler.frames[0], lane), sine * hn::Cos(kFloats, turn));
    direction = plus(direction, load(sampler.frames[1], lane), sine * hn::Sin(kFloats, turn));
    // A smooth normal sends some rays into their own facet, so those are mirrored in its plane.
    const Vectors facet = load(sampler.facets, lane);
    direction = plus(direction, facet, all(-2) * hn::Min(dot(direction, facet), all(0)));
    store(direction, directions, lane);
  }
}

}  // namespace ssao::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ssao {
namespace {

std::uint32_t mixBits(std::uint32_t bits) {
  for (int round = 0; round < 2; ++round) bits = (bits ^ bits >> 16U) * 0x9E3779B1U + 0x7F4A7C15U;
  return bits ^ bits >> 15U;
}

}  // namespace

HWY_EXPORT(aimLanes);
HWY_EXPORT(drawLanes);

// A pixel that takes a whole block of the sequence may take it in any order. Unshuffled, the lanes of one
// batch point to the same side, and Embree traces them faster.
RaySampler::RaySampler(int samples, std::uint32_t seed)
    : sampleBits(static_cast<int>(std::bit_width(samples - 1U))),
      unshuffled(std::has_single_bit(samples + 0U) ? samples - 1U : 0),
      seedKey(mixBits(seed)) {}

void RaySampler::setLane(std::size_t lane, glm::ivec2 pixel, const glm::mat3& frame, const glm::vec3& facet) {
  const std::uint64_t first = glm::bitfieldInterleave(glm::uvec2(pixel)) << sampleBits;
  firsts[lane] = static_cast<std::uint32_t>(first);
  // Where the curve outgrows 32 bits, the next region takes a sequence of its own.
  keys[lane] = mixBits(seedKey + static_cast<std::uint32_t>(first >> 32U));
  for (int column = 0; column < 3; ++column) frames[column].set(lane, frame[column]);
  facets.set(lane, facet);
}

void RaySampler::draw(int sample, RayBatch::Lanes<float>& u, RayBatch::Lanes<float>& v) const {
  HWY_DYNAMIC_DISPATCH(drawLanes)(*this, sample, u, v);
}

void RaySampler::aim(int sample, RayBatch::Vectors& directions) const {
  HWY_DYNAMIC_DISPATCH(aimLanes)(*this, sample, directions);
}

}  // namespace ssao
#endif
