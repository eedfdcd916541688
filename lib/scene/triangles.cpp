#include "scene/triangles.h"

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
#include "image/pixels.h"
#include "scene/triangulate.h"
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

std::vector<Run> cutIntoRuns(const ObjData& obj) {
  constexpr std::size_t kFacesInRun = 8192;
  std::vector<Run> runs;
  std::size_t corner = 0;
  for (std::size_t i = 0; i < obj.states.size(); ++i) {
    const std::size_t end = i + 1 < obj.states.size() ? obj.states[i + 1].firstFace : obj.faceSizes.size();
    for (FaceState state = obj.states[i]; state.firstFace < end; state.firstFace += kFacesInRun) {
      const Run& run = runs.emplace_back(Run{state, std::min(end, state.firstFace + kFacesInRun), corner});
      corner =
          std::accumulate(obj.faceSizes.data() + state.firstFace, obj.faceSizes.data() + run.endFace, corner);
    }
  }
  return runs;
}

/// Calls `visit(firstCorner, size)` for each face of the run that can be drawn, and counts the others.
template <typename Visit>
void forUsableFaces(const ObjData& obj, Run& run, const Visit& visit) {
  run.nonFinite = run.tooFewCorners = 0;
  std::size_t corner = run.firstCorner;
  for (std::size_t face = run.state.firstFace; face < run.endFace; corner += obj.faceSizes[face++]) {
    const std::uint32_t* indices = obj.corners.position.data() + corner;
    const std::size_t size = obj.faceSizes[face];
    if (size < 3) {
      ++run.tooFewCorners;
    } else if (std::any_of(indices, indices + size,
                           [&](auto index) { return std::isnan(obj.positions[index].x); })) {
      ++run.nonFinite;
    } else {
      visit(corner, size);
    }
  }
}

void fillRun(const ObjData& obj, Run& run, Triangles& out) {
  std::vector<glm::dvec3> polygon;
  std::vector<std::uint32_t> local;
  std::size_t place = 3 * run.firstTriangle;
  forUsableFaces(obj, run, [&](std::size_t first, std::size_t size) {
    polygon.resize(size);
    for (std::size_t i = 0; i < size; ++i) polygon[i] = obj.positions[obj.corners.position[first + i]];
    local.clear();
    triangulate(polygon, local);
    for (std::size_t i = 0; i < local.size(); i += 3) {
      const glm::dvec3& apex = polygon[local[i]];
      run.area += glm::length(glm::cross(polygon[local[i + 1]] - apex, polygon[local[i + 2]] - apex)) / 2;
    }
    for (const std::uint32_t corner : local) {
      out.corners.position[place] = obj.corners.position[first + corner];
      if (!obj.texcoords.empty()) out.corners.texcoord[place] = obj.corners.texcoord[first + corner];
      if (!obj.normals.empty()) out.corners.normal[place] = obj.corners.normal[first + corner];
      ++place;
    }
  });
  if (!out.smoothing.empty())
    std::fill_n(out.smoothing.data() + run.firstTriangle, run.triangles, run.state.smoothing);
}

/// Only vertices in use count: a stray one must not spoil the framing.
void placeInModelSpace(const ObjData& obj, Triangles& out) {
  std::vector<std::uint8_t> used(obj.positions.size());
  for (const std::uint32_t index : out.corners.position) used[index] = 1;
  Placement& placement = out.placement;
  placement.low = glm::dvec3(std::numeric_limits<double>::infinity());
  placement.high = -placement.low;
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (used[i] == 0) continue;
    placement.low = glm::min(placement.low, obj.positions[i]);
    placement.high = glm::max(placement.high, obj.positions[i]);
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
    out.positions[i] = used[i] != 0 ? glm::vec3(placement.toModel(obj.positions[i])) + 0.0F : glm::vec3(0);
  }
}

Buffer<glm::u8vec4> packColours(const Buffer<glm::vec3>& colours) {
  // By majority, since baked light can push a few 0-1 colours well over 1.
  std::ptrdiff_t votesFor255 = 0;
  for (const glm::vec3& colour : colours) {
    const float brightest = std::max({colour.r, colour.g, colour.b});
    votesFor255 += (brightest >= 2 ? 1 : 0) - (brightest > 0 && brightest != 1 && brightest < 2 ? 1 : 0);
  }
  const float full = votesFor255 > 0 ? 255 : 1;
  Buffer<glm::u8vec4> packed(colours.size());
  std::transform(colours.begin(), colours.end(), packed.begin(), [&](const glm::vec3& colour) {
    if (std::isnan(colour.r + colour.g + colour.b)) return glm::u8vec4(0);
    return glm::u8vec4(toByte(colour.r / full), toByte(colour.g / full), toByte(colour.b / full), 255);
  });
  return packed;
}

}  // namespace

Triangles makeTriangles(ObjData& obj, std::vector<std::string>& warnings) {
  std::vector<Run> runs = cutIntoRuns(obj);
  parallelFor(runs.size(), [&](std::size_t i) {
    std::size_t triangles = 0;
    forUsableFaces(obj, runs[i], [&](std::size_t /*first*/, std::size_t size) { triangles += size - 2; });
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
  out.corners.texcoord.resize(obj.texcoords.empty() ? 0 : 3 * total.triangles);
  out.corners.normal.resize(obj.normals.empty() ? 0 : 3 * total.triangles);
  out.smoothing.resize(hasGroups ? total.triangles : 0);
  parallelFor(runs.size(), [&](std::size_t i) {
    Run run = runs[i];  // Neighbouring runs share cache lines.
    fillRun(obj, run, out);
    runs[i].area = run.area;
  });
  for (const Run& run : runs) out.surfaceArea += run.area;
  obj.corners = {};

  placeInModelSpace(obj, out);
  out.colours = packColours(obj.colours);
  out.texcoords = std::move(obj.texcoords);
  out.normals = std::move(obj.normals);
  release(obj.positions);
  release(obj.colours);
  release(obj.faceSizes);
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
