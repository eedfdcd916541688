// Reduces the triangles of a model.
#pragma once

#include <functional>

#include "scene/geometry/adjacency.h"
#include "scene/model/model.h"

namespace ssao {

struct SimplifiedMesh {
  enum class Method {
    None,      ///< The model had few enough triangles.
    Manifold,  ///< The positions are the original's, so the faces lie inside wherever that is convex.
    Parts,     ///< The positions are new, and each face is wound toward the side from which it is seen.
  };

  WeldedMesh mesh;  ///< It may have no triangle left.
  /// For each position: whether sharp edges that end there should be shaded as hard.
  std::vector<bool> isOnCrease;
  Method method = Method::None;
  bool needsDoubleSided = false;  ///< Thin solids have become single sheets.
};

/// What simplify() needs to know about how a model is seen. It takes rays to find out.
struct TriangleVisibility {
  std::function<bool(std::uint32_t triangle)> isIncluded;
  std::function<bool(std::uint32_t triangle)> isReversed;

  /// For each triangle of a mesh that lies within `error` of the model, how much of its front and of its back
  /// is seen, from 0 to 1.
  std::function<std::vector<glm::vec2>(const WeldedMesh& mesh, double error)> visibleFractions;
};

/// Returns the triangles that are shown, reduced to at most `count`. meshoptimizer reduces a single manifold
/// surface, such as a scan. Anything else goes to decimate(), which spends the triangles on what is visible.
SimplifiedMesh simplify(const Model& model, const TriangleVisibility& visibility, std::size_t maxTriangles);

}  // namespace ssao
