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

HWY_INLINE SimdUint splatWord(std::uint32_t value) {
  return hn::Set(kUints, value);
}

template <int kShift>
HWY_INLINE SimdUint swapBits(SimdUint bits, std::uint32_t mask) {
  return (hn::ShiftRight<kShift>(bits) & splatWord(mask)) | hn::ShiftLeft<kShift>(bits & splatWord(mask));
}

HWY_INLINE SimdUint reverseBits(SimdUint bits) {
  bits = swapBits<4>(swapBits<2>(swapBits<1>(bits, 0x55555555), 0x33333333), 0x0F0F0F0F);
  return swapBits<16>(swapBits<8>(bits, 0x00FF00FF), 0x0000FFFF);
}

/// Flips each bit depending on the bits below it, as in Burley, "Practical Hash-based Owen Scrambling"
/// (2020). Any even multipliers would work; these come from the square roots of 2, 3 and 5.
HWY_INLINE SimdUint owenScramble(SimdUint bits, SimdUint key) {
  bits = bits + key;
  bits = bits ^ (bits * splatWord(0x6A09E666));
  bits = bits * (hn::ShiftRight<15>(key) | splatWord(1));
  bits = bits ^ (bits * splatWord(0xBB67AE84));
  return bits ^ (bits * splatWord(0x3C6EF372));
}

/// Multiplies by the generator matrix of the second Sobol' dimension. That matrix is Pascal's triangle modulo
/// 2, so the product is an XOR over supersets of bit positions.
HWY_INLINE SimdUint sobolSecondDimension(SimdUint bits) {
  bits = bits ^ (hn::ShiftRight<1>(bits) & splatWord(0x55555555));
  bits = bits ^ (hn::ShiftRight<2>(bits) & splatWord(0x33333333));
  bits = bits ^ (hn::ShiftRight<4>(bits) & splatWord(0x0F0F0F0F));
  bits = bits ^ (hn::ShiftRight<8>(bits) & splatWord(0x00FF00FF));
  return bits ^ hn::ShiftRight<16>(bits);
}

/// Converts bits to a float in [0, 1), in which the lowest bit is the first binary digit after the point.
HWY_INLINE SimdFloat toUnitFloat(SimdUint digits) {
  return hn::ConvertTo(kFloats, hn::BitCast(kInts, hn::ShiftRight<8>(reverseBits(digits)))) *
         splat(1.0F / 16777216);
}

HWY_INLINE SimdVec3 addScaled(const SimdVec3& base, const SimdVec3& step, SimdFloat scale) {
  return {hn::MulAdd(step.x, scale, base.x), hn::MulAdd(step.y, scale, base.y),
          hn::MulAdd(step.z, scale, base.z)};
}

/// Draws the scrambled Sobol' point (`u`, `v`) of one sample, for the lanes from `lane` onward.
HWY_INLINE void drawSobolPoint(const RaySampler& sampler, int sample, std::size_t lane, SimdFloat& u,
                               SimdFloat& v) {
  const SimdUint key = hn::Load(kUints, &sampler.scrambleKeys[lane]);
  const SimdUint sequenceIndex = hn::Load(kUints, &sampler.firstIndices[lane]) + splatWord(sample);
  const SimdUint shuffledIndex = reverseBits(owenScramble(reverseBits(sequenceIndex), key));
  const SimdUint unshuffled = splatWord(sampler.unshuffledBits);
  const SimdUint index = hn::AndNot(unshuffled, shuffledIndex) | (sequenceIndex & unshuffled);
  u = toUnitFloat(owenScramble(index, key * splatWord(0x9E3779B1)));
  v = toUnitFloat(owenScramble(sobolSecondDimension(index), key * splatWord(0x7F4A7C15)));
}

}  // namespace

void drawUnitSquareLanes(const RaySampler& sampler, int sample, RayBatch::Lanes<float>& u,
                         RayBatch::Lanes<float>& v) {
  for (std::size_t lane = 0; lane < RayBatch::kSize; lane += laneCount()) {
    SimdFloat first;
    SimdFloat second;
    drawSobolPoint(sampler, sample, lane, first, second);
    hn::StoreU(first, kFloats, &u[lane]);
    hn::StoreU(second, kFloats, &v[lane]);
  }
}

void drawDirectionLanes(const RaySampler& sampler, int sample, RayBatch::Vectors& directions) {
  for (std::size_t lane = 0; lane < RayBatch::kSize; lane += laneCount()) {
    SimdFloat azimuth;
    SimdFloat radiusSquared;
    drawSobolPoint(sampler, sample, lane, azimuth, radiusSquared);
    azimuth = azimuth * splat(2 * std::numbers::pi_v<float>);

    // Malley's method: uniform points on a disc, lifted to the hemisphere, are cosine-weighted.
    const SimdFloat sine = hn::Sqrt(radiusSquared);
    SimdVec3 direction = addScaled({splat(0), splat(0), splat(0)}, load(sampler.frames[2], lane),
                                   hn::Sqrt(splat(1) - radiusSquared));
    direction = addScaled(direction, load(sampler.frames[0], lane), sine * hn::Cos(kFloats, azimuth));
    direction = addScaled(direction, load(sampler.frames[1], lane), sine * hn::Sin(kFloats, azimuth));
    // A smooth shading normal sends some rays into their own triangle, so those are mirrored in its plane.
    const SimdVec3 geometricNormal = load(sampler.geometricNormals, lane);
    direction =
        addScaled(direction, geometricNormal, splat(-2) * hn::Min(dot(direction, geometricNormal), splat(0)));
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

HWY_EXPORT(drawDirectionLanes);
HWY_EXPORT(drawUnitSquareLanes);

// A pixel that uses a whole power-of-two block of the sequence may use it in any order. Without shuffling,
// the rays of one batch point the same way, and Embree traces them faster.
RaySampler::RaySampler(int samples, std::uint32_t seed)
    : sampleBits(static_cast<int>(std::bit_width(samples - 1U))),
      unshuffledBits(std::has_single_bit(samples + 0U) ? samples - 1U : 0),
      seedKey(mixBits(seed)) {}

void RaySampler::setLane(std::size_t lane, glm::ivec2 pixel, const glm::mat3& frame,
                         const glm::vec3& geometricNormal) {
  const std::uint64_t first = glm::bitfieldInterleave(glm::uvec2(pixel)) << sampleBits;
  firstIndices[lane] = static_cast<std::uint32_t>(first);
  // Where the Morton index outgrows 32 bits, the next region of the image gets a sequence of its own.
  scrambleKeys[lane] = mixBits(seedKey + static_cast<std::uint32_t>(first >> 32U));
  for (int column = 0; column < 3; ++column) frames[column].set(lane, frame[column]);
  geometricNormals.set(lane, geometricNormal);
}

void RaySampler::drawUnitSquare(int sample, RayBatch::Lanes<float>& u, RayBatch::Lanes<float>& v) const {
  HWY_DYNAMIC_DISPATCH(drawUnitSquareLanes)(*this, sample, u, v);
}

void RaySampler::drawDirections(int sample, RayBatch::Vectors& directions) const {
  HWY_DYNAMIC_DISPATCH(drawDirectionLanes)(*this, sample, directions);
}

}  // namespace ssao
#endif
