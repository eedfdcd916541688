#include "trace/outlines.h"

#include <algorithm>
#include <cmath>
#include <glm/vector_relational.hpp>

namespace ssao {
namespace {

constexpr int kLeastTurn = 16384;  // On the octahedron, about 45 degrees.

int turnBetween(std::uint32_t first, std::uint32_t second) {
  return std::max(std::abs(static_cast<int>(first & 0xFFFFU) - static_cast<int>(second & 0xFFFFU)),
                  std::abs(static_cast<int>(first >> 16U) - static_cast<int>(second >> 16U)));
}

}  // namespace

std::vector<glm::ivec2> findOutlines(const GBuffer& gbuffer, const Tile& tile) {
  const Lens& lens = gbuffer.lens;
  const float leastJump = 2 / lens.focal;  // Two samples' widths; a slope, however steep, does not bend.
  std::vector<glm::ivec2> found;
  std::vector<std::uint8_t> jumps(tile.end.x - tile.first.x);
  for (int y = tile.first.y; y < tile.end.y; ++y) {
    const float* below = gbuffer.depth.row(std::max(y - 1, 0));
    const float* own = gbuffer.depth.row(y);
    const float* above = gbuffer.depth.row(std::min(y + 1, lens.size.y - 1));
    const std::uint32_t* normalsBelow = gbuffer.normal.row(std::max(y - 1, 0));
    const std::uint32_t* normals = gbuffer.normal.row(y);
    const std::uint32_t* normalsAbove = gbuffer.normal.row(std::min(y + 1, lens.size.y - 1));
    const auto jumpsAt = [&, ortho = lens.ortho](int x, int left, int right) -> std::uint8_t {
      const float bend =
          std::max(std::abs(own[left] + own[right] - 2 * own[x]), std::abs(below[x] + above[x] - 2 * own[x]));
      const int turn = std::max(
          std::max(turnBetween(normals[x], normals[left]), turnBetween(normals[x], normals[right])),
          std::max(turnBetween(normals[x], normalsBelow[x]), turnBetween(normals[x], normalsAbove[x])));
      const bool isCrease = std::min(turn, own[x] < kBackgroundDepth ? kLeastTurn : 0) == kLeastTurn;
      return static_cast<int>(bend > leastJump * (ortho ? 1 : own[x])) | static_cast<int>(isCrease);
    };
    // The ends go apart, so that the compiler can put the rest into vectors.
    std::uint8_t* __restrict out = jumps.data();
    for (int x = tile.first.x + 1, end = tile.end.x - 1, first = tile.first.x; x < end; ++x)
      out[x - first] = jumpsAt(x, x - 1, x + 1);
    for (const int x : {tile.first.x, tile.end.x - 1})
      out[x - tile.first.x] = jumpsAt(x, std::max(x - 1, 0), std::min(x + 1, lens.size.x - 1));
    for (auto at = jumps.begin(); (at = std::find(at, jumps.end(), 1)) != jumps.end(); ++at)
      found.emplace_back(tile.first.x + (at - jumps.begin()), y);
  }
  return found;
}

SnappedView::SnappedView(const Camera& camera)
    : lens_(camera.lens),
      view_(camera.view),
      toClip_(2.0 * camera.lens.focal * glm::dvec2(1, camera.lens.stretch) / glm::dvec2(camera.lens.size)) {}

SnappedView::Coverage SnappedView::at(const std::array<glm::vec3, 3>& triangle, glm::ivec2 sample) const {
  const glm::vec2 steps = glm::vec2(lens_.size) * 128.0F;
  const glm::dvec2 centre = glm::dvec2(sample) * 256.0 + 128.0 - glm::dvec2(steps);
  std::array<glm::dvec2, 3> corners{};  // Whole numbers, counted from the sample.
  std::array<double, 3> linear{};       // What is linear on screen: the depth, or in perspective its inverse.
  for (std::size_t i = 0; i < 3; ++i) {
    const glm::vec3& point = triangle[i];
    const glm::vec4 inView = view_[0] * point.x + view_[1] * point.y + view_[2] * point.z + view_[3];
    const glm::vec2 clip = glm::vec2(inView) * toClip_;
    const float w = lens_.ortho ? 1 : -inView.z;
    if (!glm::all(glm::lessThan(glm::abs(clip), glm::vec2(4 * w)))) return {};
    corners[i] = glm::dvec2(glm::floor(clip / w * steps + lens_.shift * 256.0F + 0.5F)) - centre;
    linear[i] = lens_.ortho ? -inView.z : 1.0 / w;
  }
  int sides = 0;
  glm::dvec2 sums(0);
  for (std::size_t i = 0; i < 3; ++i) {
    const glm::dvec2& from = corners[i];
    const glm::dvec2& to = corners[(i + 1) % 3];
    // A sample right on an edge counts as lying a little to the right of it, or else above it.
    double side = from.x * to.y - from.y * to.x;
    sums += side * glm::dvec2(linear[(i + 2) % 3], 1);
    if (side == 0) side = from.y != to.y ? from.y - to.y : to.x - from.x;
    sides += (side > 0 ? 1 : 0) - (side < 0 ? 1 : 0);
  }
  return {true, std::abs(sides) == 3, static_cast<float>(lens_.ortho ? sums.x / sums.y : sums.y / sums.x)};
}

}  // namespace ssao
