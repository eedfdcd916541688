#include "scene/model/triangles.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <limits>

#include "core/base/parallel.h"
#include "core/base/text.h"
#include "scene/geometry/triangulate.h"

namespace ssao {
namespace {

/// Consecutive faces that have the same state, and are few enough to be one parallel task.
struct FaceRun {
  FaceState state;
  std::size_t endFace = 0;
  std::size_t firstCorner = 0;
  std::size_t firstTriangle = 0;
  std::size_t triangleCount = 0;
  std::size_t nonFinite = 0;      ///< The number of faces dropped for a non-finite position.
  std::size_t tooFewCorners = 0;  ///< The number of faces dropped for having fewer than three corners.
  double area = 0;
};

std::vector<FaceRun> splitIntoRuns(const Polygons& in) {
  constexpr std::size_t kFacesPerRun = 8192;
  std::vector<FaceRun> runs;
  std::size_t corner = 0;
  for (std::size_t i = 0; i < in.states.size(); ++i) {
    const std::size_t end = in.endOfState(i);
    for (FaceState state = in.states[i]; state.firstFace < end; state.firstFace += kFacesPerRun) {
      const FaceRun& run = runs.emplace_back(FaceRun{
          .state = state, .endFace = std::min(end, state.firstFace + kFacesPerRun), .firstCorner = corner});
      for (std::size_t face = state.firstFace; face < run.endFace; ++face) corner += in.faceSize(face);
    }
  }
  return runs;
}

/// Calls `visit(face, firstCorner, size)` for each face of the run that can be drawn, and counts the others.
template <typename Visit>
void forEachUsableFace(const Polygons& in, FaceRun& run, const Visit& visit) {
  run.nonFinite = run.tooFewCorners = 0;
  std::size_t corner = run.firstCorner;
  for (std::size_t face = run.state.firstFace; face < run.endFace; corner += in.faceSize(face++)) {
    const std::uint32_t* indices = in.corners.position.data() + corner;
    const std::size_t size = in.faceSize(face);
    if (size < 3) {
      ++run.tooFewCorners;
    } else if (std::any_of(indices, indices + size,
                           [&](auto index) { return std::isnan(in.positions[index].x); })) {
      ++run.nonFinite;
    } else {
      visit(face, corner, size);
    }
  }
}

/// Flags for the kinds of face that use a position. A value above kInAnyFace includes kInFaceWithArea.
enum PositionUse : std::uint8_t { kInAnyFace = 1, kInFaceWithArea = 2 };
using PositionUses = std::vector<std::atomic<std::uint8_t>>;

/// Writes the triangle with the input corners `corners` to `out`, starting at `outCorner`. Adds its area to
/// `run`, and records which positions it uses.
void addTriangle(const Polygons& in, const std::array<std::size_t, 3>& corners, std::size_t outCorner,
                 FaceRun& run, PositionUses& uses, Triangles& out) {
  const std::uint32_t* indices = in.corners.position.data();
  const glm::dvec3& apex = in.positions[indices[corners[0]]];
  const glm::dvec3 first = in.positions[indices[corners[1]]] - apex;
  const glm::dvec3 second = in.positions[indices[corners[2]]] - apex;
  const double twiceArea = glm::length(glm::cross(first, second));
  run.area += twiceArea / 2;
  constexpr double kMinRelativeArea =
      1e-14;  // Relative to the squared edges, a smaller area is rounding error.
  const bool hasArea = twiceArea > kMinRelativeArea * (glm::dot(first, first) + glm::dot(second, second));
  const std::uint8_t use = hasArea ? kInAnyFace | kInFaceWithArea : kInAnyFace;
  for (const std::size_t corner : corners) {
    std::atomic<std::uint8_t>& known = uses[indices[corner]];
    if (hasArea) {
      known.store(use, std::memory_order_relaxed);
    } else {
      known.fetch_or(use, std::memory_order_relaxed);
    }
    out.corners.position[outCorner] = indices[corner];
    if (!in.corners.texcoord.empty()) out.corners.texcoord[outCorner] = in.corners.texcoord[corner];
    if (!in.corners.normal.empty()) out.corners.normal[outCorner] = in.corners.normal[corner];
    if (!in.corners.colour.empty()) out.corners.colour[outCorner] = in.corners.colour[corner];
    ++outCorner;
  }
}

void triangulateRun(const Polygons& in, FaceRun& run, PositionUses& uses, Triangles& out) {
  std::vector<glm::dvec3> polygon;
  std::vector<std::uint32_t> local;
  std::size_t triangle = run.firstTriangle;
  forEachUsableFace(in, run, [&](std::size_t face, std::size_t first, std::size_t size) {
    if (!out.faces.empty()) std::fill_n(&out.faces[triangle], size - 2, face);
    if (size == 3) return addTriangle(in, {first, first + 1, first + 2}, 3 * triangle++, run, uses, out);
    polygon.resize(size);
    for (std::size_t i = 0; i < size; ++i) polygon[i] = in.positions[in.corners.position[first + i]];
    local.clear();
    triangulate(polygon, local);
    for (std::size_t i = 0; i < local.size(); i += 3)
      addTriangle(in, {first + local[i], first + local[i + 1], first + local[i + 2]}, 3 * triangle++, run,
                  uses, out);
  });
  if (!out.smoothing.empty())
    std::fill_n(out.smoothing.data() + run.firstTriangle, run.triangleCount, run.state.smoothing);
}

bool isScenery(const Polygons& in, std::size_t position) {
  return !in.isScenery.empty() && in.isScenery[position];
}

/// Fills Triangles::framedSubset, for a model in which some positions are scenery or belong only to faces
/// that have no area.
void excludeUnframedPositions(const Polygons& in, const PositionUses& uses, Triangles& out) {
  const Placement& placement = out.placement;
  Buffer<glm::vec3>& framed = out.framedSubset.emplace();
  std::vector<bool> isOutside(uses.size());
  for (std::size_t i = 0; i < uses.size(); ++i) {
    if (uses[i] > kInAnyFace && !isScenery(in, i)) framed.push_back(out.positions[i]);
    isOutside[i] = uses[i] <= kInAnyFace &&
                   glm::clamp(in.positions[i], placement.boundsMin, placement.boundsMax) != in.positions[i];
  }
  // A degenerate face that leaves the bounds collapses to a point inside them, which a float can represent.
  const auto firstVisible = std::ranges::find_if(uses, [](const auto& use) { return use > kInAnyFace; });
  const auto inside =
      static_cast<std::uint32_t>(firstVisible != uses.end() ? firstVisible - uses.begin() : 0);
  for (auto corner = out.corners.position.begin(); corner != out.corners.position.end(); corner += 3) {
    if (std::any_of(corner, corner + 3, [&](std::uint32_t index) { return isOutside[index]; }))
      std::fill_n(corner, 3, inside);
  }
  for (std::size_t i = 0; i < uses.size(); ++i) {
    if (isOutside[i]) out.positions[i] = glm::vec3(0);
  }
}

/// Computes the model's placement, and converts its positions to model space. Only the vertices of visible
/// faces count toward the bounds, so that a stray vertex cannot spoil the framing.
void convertToModelSpace(const Polygons& in, const PositionUses& uses, Aabb bounds, Triangles& out) {
  const auto isUsed = [&](std::size_t i, PositionUse use) {
    return (uses[i].load(std::memory_order_relaxed) & use) != 0;
  };
  const bool anyHasArea = std::ranges::any_of(uses, [](const auto& use) { return use > kInAnyFace; });
  const PositionUse framedUse = anyHasArea || !bounds.isEmpty() ? kInFaceWithArea : kInAnyFace;
  bool hasUnframed = false;
  for (std::size_t i = 0; i < uses.size(); ++i) {
    const bool isFramed = isUsed(i, framedUse) && !isScenery(in, i);
    hasUnframed = hasUnframed || (isUsed(i, kInAnyFace) && !isFramed);
    if (isFramed) bounds.add(in.positions[i]);
  }
  const Placement& placement = out.placement = Placement::around(bounds);
  out.positions.resize(uses.size());
  parallelRanges(uses.size(), 1U << 16U, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      const glm::dvec3 position = placement.toModelSpace(in.positions[i]);
      // Adding zero turns -0 into 0, so that equal positions have equal bits.
      out.positions[i] = isUsed(i, kInAnyFace) ? glm::vec3(position) + 0.0F : glm::vec3(0);
    }
  });
  if (hasUnframed) excludeUnframedPositions(in, uses, out);
}

}  // namespace

Triangles makeTriangles(Polygons& in, std::vector<std::string>& warnings, const Aabb& otherBounds) {
  std::vector<FaceRun> runs = splitIntoRuns(in);
  parallelFor(runs.size(), [&](std::size_t i) {
    std::size_t triangles = 0;
    forEachUsableFace(in, runs[i], [&](std::size_t /*face*/, std::size_t /*first*/, std::size_t size) {
      triangles += size - 2;
    });
    runs[i].triangleCount = triangles;
  });
  std::ranges::stable_sort(
      runs, [](const FaceRun& a, const FaceRun& b) { return a.state.material < b.state.material; });

  Triangles out;
  FaceRun total;
  bool hasSmoothingGroups = false;
  bool keepsFaceNumbers = true;
  for (FaceRun& run : runs) {
    run.firstTriangle = total.triangleCount;
    total.triangleCount += run.triangleCount;
    total.nonFinite += run.nonFinite;
    total.tooFewCorners += run.tooFewCorners;
    hasSmoothingGroups = hasSmoothingGroups || run.state.smoothing != kSmoothingUnset;
    keepsFaceNumbers = keepsFaceNumbers && run.firstTriangle == run.state.firstFace &&
                       run.triangleCount == run.endFace - run.state.firstFace &&
                       run.nonFinite + run.tooFewCorners == 0;
    if (run.triangleCount == 0) continue;
    if (out.parts.empty() || out.parts.back().material != run.state.material) {
      out.parts.push_back({run.state.material, run.firstTriangle, 0});
    }
    out.parts.back().triangleCount += run.triangleCount;
    out.fileOrder.emplace_back(run.firstTriangle, run.state.firstFace);
    if (out.objects.empty() || out.objects.back().object != run.state.object)
      out.objects.push_back({run.state.object, run.firstTriangle});
  }
  if (total.nonFinite > 0) {
    warnings.push_back(fmt::format("dropped {} with a non-finite position (NaN or infinity)",
                                   formatCount(total.nonFinite, "face")));
  }
  if (total.tooFewCorners > 0) {
    warnings.push_back(
        fmt::format("dropped {} with fewer than 3 corners", formatCount(total.tooFewCorners, "face")));
  }
  if (total.triangleCount == 0) return out;

  out.corners.position.resize(3 * total.triangleCount);
  out.corners.texcoord.resize(in.corners.texcoord.empty() ? 0 : 3 * total.triangleCount);
  out.corners.normal.resize(in.corners.normal.empty() ? 0 : 3 * total.triangleCount);
  out.corners.colour.resize(in.corners.colour.empty() ? 0 : 3 * total.triangleCount);
  PositionUses uses(in.positions.size());
  out.smoothing.resize(hasSmoothingGroups ? total.triangleCount : 0);
  out.faces.resize(keepsFaceNumbers ? 0 : total.triangleCount);
  parallelFor(runs.size(), [&](std::size_t i) {
    FaceRun run = runs[i];  // Work on a copy, because neighbouring runs share cache lines.
    triangulateRun(in, run, uses, out);
    runs[i].area = run.area;
  });
  for (const FaceRun& run : runs) out.surfaceArea += run.area;
  in.corners = {};
  out.patches.resize(in.patchStarts.empty() ? 0 : total.triangleCount);
  for (std::size_t i = 0; i < out.patches.size(); ++i)
    out.patches[i] = std::ranges::upper_bound(in.patchStarts, out.faces.empty() ? i : out.faces[i]) -
                     in.patchStarts.begin();

  convertToModelSpace(in, uses, otherBounds, out);
  static_cast<VertexAttributes&>(out) = std::move(static_cast<VertexAttributes&>(in));
  release(in.positions);
  release(in.faceSizes);
  return out;
}

}  // namespace ssao
