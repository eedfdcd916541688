#include "mesh/triangles.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <limits>
#include <numeric>

#include "base/hash.h"
#include "base/parallel.h"
#include "base/text.h"
#include "mesh/triangulate.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Faces that share a state, and few enough to be one parallel task.
struct Run {
  FaceState state;
  std::size_t endFace = 0;
  std::size_t firstCorner = 0;
  std::size_t firstTriangle = 0;
  std::size_t triangles = 0;
  std::size_t nonFinite = 0;
  std::size_t tooFewCorners = 0;
  double area = 0;
};

std::vector<Run> cutIntoRuns(const Polygons& in) {
  constexpr std::size_t kFacesInRun = 8192;
  std::vector<Run> runs;
  std::size_t corner = 0;
  for (std::size_t i = 0; i < in.states.size(); ++i) {
    const std::size_t end = i + 1 < in.states.size() ? in.states[i + 1].firstFace : in.faceSizes.size();
    for (FaceState state = in.states[i]; state.firstFace < end; state.firstFace += kFacesInRun) {
      const Run& run = runs.emplace_back(Run{state, std::min(end, state.firstFace + kFacesInRun), corner});
      corner =
          std::accumulate(in.faceSizes.data() + state.firstFace, in.faceSizes.data() + run.endFace, corner);
    }
  }
  return runs;
}

/// Calls `visit(firstCorner, size)` for each face of the run that can be drawn, and counts the others.
template <typename Visit>
void forUsableFaces(const Polygons& in, Run& run, const Visit& visit) {
  run.nonFinite = run.tooFewCorners = 0;
  std::size_t corner = run.firstCorner;
  for (std::size_t face = run.state.firstFace; face < run.endFace; corner += in.faceSizes[face++]) {
    const std::uint32_t* indices = in.corners.position.data() + corner;
    const std::size_t size = in.faceSizes[face];
    if (size < 3) {
      ++run.tooFewCorners;
    } else if (std::any_of(indices, indices + size,
                           [&](auto index) { return std::isnan(in.positions[index].x); })) {
      ++run.nonFinite;
    } else {
      visit(corner, size);
    }
  }
}

void fillRun(const Polygons& in, Run& run, Triangles& out) {
  std::vector<glm::dvec3> polygon;
  std::vector<std::uint32_t> local;
  std::size_t place = 3 * run.firstTriangle;
  forUsableFaces(in, run, [&](std::size_t first, std::size_t size) {
    polygon.resize(size);
    for (std::size_t i = 0; i < size; ++i) polygon[i] = in.positions[in.corners.position[first + i]];
    local.clear();
    triangulate(polygon, local);
    for (std::size_t i = 0; i < local.size(); i += 3) {
      const glm::dvec3& apex = polygon[local[i]];
      run.area += glm::length(glm::cross(polygon[local[i + 1]] - apex, polygon[local[i + 2]] - apex)) / 2;
    }
    for (const std::uint32_t corner : local) {
      out.corners.position[place] = in.corners.position[first + corner];
      if (!in.texcoords.empty()) out.corners.texcoord[place] = in.corners.texcoord[first + corner];
      if (!in.normals.empty()) out.corners.normal[place] = in.corners.normal[first + corner];
      ++place;
    }
  });
  if (!out.smoothing.empty())
    std::fill_n(out.smoothing.data() + run.firstTriangle, run.triangles, run.state.smoothing);
}

/// Only vertices in use count: a stray one must not spoil the framing.
void placeInModelSpace(const Polygons& in, Triangles& out) {
  std::vector<std::uint8_t> used(in.positions.size());
  for (const std::uint32_t index : out.corners.position) used[index] = 1;
  Placement& placement = out.placement;
  placement.low = glm::dvec3(std::numeric_limits<double>::infinity());
  placement.high = -placement.low;
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (used[i] == 0) continue;
    placement.low = glm::min(placement.low, in.positions[i]);
    placement.high = glm::max(placement.high, in.positions[i]);
  }
  placement.centre = (placement.low + placement.high) / 2.0;
  placement.diagonal = glm::distance(placement.low, placement.high);
  if (!(placement.diagonal >= 1e-30 && placement.diagonal <= 1e30)) {
    throw FileError(
        placement.low == placement.high
            ? "all of its faces lie in one point"
            : fmt::format("its size of {:g} is outside the limits of 1e-30 to 1e30", placement.diagonal));
  }
  placement.scale = std::ldexp(1.0, -std::ilogb(placement.diagonal));
  out.positions.resize(used.size());
  for (std::size_t i = 0; i < used.size(); ++i) {
    // Adding zero turns -0 into 0, so that equal positions have equal bits.
    out.positions[i] = used[i] != 0 ? glm::vec3(placement.toModel(in.positions[i])) + 0.0F : glm::vec3(0);
  }
}

}  // namespace

Triangles makeTriangles(Polygons& in, std::vector<std::string>& warnings) {
  std::vector<Run> runs = cutIntoRuns(in);
  parallelFor(runs.size(), [&](std::size_t i) {
    std::size_t triangles = 0;
    forUsableFaces(in, runs[i], [&](std::size_t /*first*/, std::size_t size) { triangles += size - 2; });
    runs[i].triangles = triangles;
  });
  std::stable_sort(runs.begin(), runs.end(),
                   [](const Run& a, const Run& b) { return a.state.material < b.state.material; });

  Triangles out;
  Run total;
  bool hasGroups = false;
  for (Run& run : runs) {
    run.firstTriangle = total.triangles;
    total.triangles += run.triangles;
    total.nonFinite += run.nonFinite;
    total.tooFewCorners += run.tooFewCorners;
    hasGroups = hasGroups || run.state.smoothing != kSmoothingUnset;
    if (run.triangles == 0) continue;
    if (out.parts.empty() || out.parts.back().material != run.state.material) {
      out.parts.push_back({run.state.material, run.firstTriangle, 0});
    }
    out.parts.back().triangleCount += run.triangles;
    if (out.objects.empty() || out.objects.back().object != run.state.object)
      out.objects.push_back({run.state.object, run.firstTriangle});
  }
  if (total.nonFinite > 0) {
    warnings.push_back(fmt::format("dropped {} with a non-finite position (NaN or infinity)",
                                   counted(total.nonFinite, "face")));
  }
  if (total.tooFewCorners > 0) {
    warnings.push_back(
        fmt::format("dropped {} with fewer than 3 corners", counted(total.tooFewCorners, "face")));
  }
  if (total.triangles == 0) return out;

  out.corners.position.resize(3 * total.triangles);
  out.corners.texcoord.resize(in.texcoords.empty() ? 0 : 3 * total.triangles);
  out.corners.normal.resize(in.normals.empty() ? 0 : 3 * total.triangles);
  out.smoothing.resize(hasGroups ? total.triangles : 0);
  parallelFor(runs.size(), [&](std::size_t i) {
    Run run = runs[i];  // Neighbouring runs share cache lines.
    fillRun(in, run, out);
    runs[i].area = run.area;
  });
  for (const Run& run : runs) out.surfaceArea += run.area;
  in.corners = {};

  placeInModelSpace(in, out);
  out.colours = std::move(in.colours);
  out.texcoords = std::move(in.texcoords);
  out.normals = std::move(in.normals);
  release(in.positions);
  release(in.faceSizes);
  return out;
}

std::string hashGeometry(const Triangles& triangles) {
  // Twelve digits: the parser can differ in the last bit between two spellings of a number.
  const Placement& placement = triangles.placement;
  Hash hash;
  hash.add(fmt::format("{:.12g} {:.12g} {:.12g} {:.12g}", placement.low.x, placement.low.y, placement.low.z,
                       placement.scale));
  hash.add(triangles.positions).add(triangles.corners.position).add(triangles.smoothing);
  return hash.add(triangles.normals).add(triangles.corners.normal).hex();
}

}  // namespace ssao
