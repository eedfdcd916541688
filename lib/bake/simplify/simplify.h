// Reduces the triangle count of a model for `bake --simplify`, with the simplifier that suits its topology.
#pragma once

#include <functional>

#include "scene/geometry/adjacency.h"
#include "scene/model/model.h"

namespace ssao {

struct SimplifiedMesh {
  enum class Method {
    None,      ///< The model already had few enough triangles.
    Manifold,  ///< Original vertices are kept, so the faces sink below the surface wherever it is convex.
    Parts,     ///< The vertices are new, and each face is wound towards the side from which it is seen.
  };

  WeldedMesh mesh;  ///< The reduced mesh, which may have no triangles left.
  /// For each vertex, whether sharp edges that end there should have hard normals.
  std::vector<bool> isOnCrease;
  Method method = Method::None;
  bool needsDoubleSided = false;  ///< Set if thin solids have collapsed into single sheets.
};

/// Callbacks that tell simplify() how the model is seen from outside. Answering them takes ray tracing.
struct TriangleVisibility {
  /// Returns whether a triangle of the model belongs in the result at all.
  std::function<bool(std::uint32_t triangle)> isIncluded;
  /// Returns whether the back of a triangle is the side that is seen.
  std::function<bool(std::uint32_t triangle)> isReversed;

  /// Returns how visible the front (x) and the back (y) of each triangle of `mesh` are, from 0 to 1. `mesh`
  /// lies within the distance `error` of the model.
  std::function<std::vector<glm::vec2>(const WeldedMesh& mesh, double error)> visibleFractions;
};

/// Reduces the model's included triangles to at most `maxTriangles`. A single manifold surface, such as a
/// scan, goes to meshoptimizer. Anything else goes to decimate(), which spends the triangles on what is
/// visible.
SimplifiedMesh simplify(const Model& model, const TriangleVisibility& visibility, std::size_t maxTriangles);

}  // namespace ssao
