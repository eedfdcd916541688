#include "scene/geometry/face_weights.h"

#include <hwy/highway.h>

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <numbers>

#include "core/base/float4.h"

namespace ssao {
namespace {

// acos(x) is approximated by sqrt(1 - x) * (pi / 2 - kAcosSlope * x). That is close enough for a weight, and
// gives the same result on every platform.
constexpr float kAcosSlope = 0.1566F;
constexpr float kHalfTurn = std::numbers::pi_v<float>;

float approximateAcos(float cosine) {
  const float magnitude = std::min(std::abs(cosine), 1.0F);
  const float acute = std::sqrt(1 - magnitude) * (kHalfTurn / 2 - kAcosSlope * magnitude);
  return cosine < 0 ? kHalfTurn - acute : acute;
}

/// The X, Y and Z of four vectors.
using Vec3x4 = std::array<Float4, 3>;

Float4 dotOf(const Vec3x4& a, const Vec3x4& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

HWY_ATTR Float4 squareRoots(Float4 values) {
  namespace hn = hwy::HWY_NAMESPACE;
  constexpr hn::CappedTag<float, 4> kTag;
  std::array<float, 4> lanes{};
  storeFloat4(values, lanes.data());
  for (std::size_t i = 0; i < lanes.size(); i += hn::Lanes(kTag))
    hn::StoreU(hn::Sqrt(hn::LoadU(kTag, &lanes[i])), kTag, &lanes[i]);
  return loadFloat4(lanes.data());
}

}  // namespace

FaceWeights computeFaceWeights(const std::array<glm::dvec3, 3>& corners) {
  const glm::dmat3 edges(corners[1] - corners[0], corners[2] - corners[1], corners[0] - corners[2]);
  const glm::dvec3 cross = glm::cross(edges[2], edges[0]);
  const double twiceArea = glm::length(cross);
  FaceWeights face = {};
  if (twiceArea == 0) return face;
  face.normal = cross * (1 / twiceArea);
  for (int k = 0; k < 3; ++k) {
    const double edgeDot = -glm::dot(edges[k], edges[(k + 2) % 3]);
    const double cosine = edgeDot / std::sqrt(edgeDot * edgeDot + twiceArea * twiceArea);
    face.cornerWeights[k] = static_cast<float>(twiceArea) * approximateAcos(static_cast<float>(cosine));
  }
  return face;
}

void computeFaceWeightsInFloat(std::span<const glm::vec3> positions, std::span<const std::uint32_t> indices,
                               FaceWeights* out) {
  constexpr float kTiny = 1e-36F;  // Keeps a triangle with no area from dividing by zero.
  const std::size_t count = indices.size() / 3;
  for (std::size_t first = 0; first < count; first += 4) {
    // Each lane holds one triangle. Spare lanes repeat the last one.
    const auto cornerOf = [&](std::size_t k) -> Vec3x4 {
      const auto at = [&](std::size_t lane) -> const glm::vec3& {
        return positions[indices[3 * std::min(first + lane, count - 1) + k]];
      };
      return {Float4{at(0).x, at(1).x, at(2).x, at(3).x}, Float4{at(0).y, at(1).y, at(2).y, at(3).y},
              Float4{at(0).z, at(1).z, at(2).z, at(3).z}};
    };
    const auto edge = [](const Vec3x4& from, const Vec3x4& to) -> Vec3x4 {
      return {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
    };
    const std::array corners = {cornerOf(0), cornerOf(1), cornerOf(2)};
    const std::array edges = {edge(corners[0], corners[1]), edge(corners[1], corners[2]),
                              edge(corners[2], corners[0])};
    const Vec3x4& a = edges[2];
    const Vec3x4& b = edges[0];
    const Vec3x4 cross = {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
    const Float4 squaredArea = dotOf(cross, cross) + kTiny;
    const Float4 twiceArea = squareRoots(squaredArea);
    Vec3x4 weights;
    for (std::size_t k = 0; k < 3; ++k) {
      const Float4 edgeDot = -dotOf(edges[k], edges[(k + 2) % 3]);
      const Float4 ratio = (edgeDot < 0 ? -edgeDot : edgeDot) / squareRoots(edgeDot * edgeDot + squaredArea);
      const Float4 magnitude = ratio < 1 ? ratio : makeFloat4(1);
      const Float4 acute = squareRoots(1 - magnitude) * (kHalfTurn / 2 - kAcosSlope * magnitude);
      weights[k] = twiceArea * (edgeDot < 0 ? kHalfTurn - acute : acute);
    }
    const Float4 inverse = 1 / twiceArea;
    const Vec3x4 normal = {cross[0] * inverse, cross[1] * inverse, cross[2] * inverse};
    for (std::size_t lane = 0; lane < std::min<std::size_t>(4, count - first); ++lane) {
      out[first + lane] = {{normal[0][lane], normal[1][lane], normal[2][lane]},
                           {weights[0][lane], weights[1][lane], weights[2][lane]}};
    }
  }
}

}  // namespace ssao
