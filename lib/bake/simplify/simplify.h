// Reduces the triangles of a model.
#pragma once

#include <functional>

#include "scene/geometry/adjacency.h"
#include "scene/model/model.h"

namespace ssao {

struct Simplified {
  enum class Method {
    None,      ///< The model had few enough triangles.
    Manifold,  ///< The positions are the original's, so the faces lie inside wherever that is convex.
    Parts,     ///< The positions are new, and each face is wound toward the side from which it is seen.
  };

  Welded mesh;  ///< It may have no triangle left.
  /// For each position: whether sharp edges that end there should be shaded as hard.
  std::vector<bool> isOnCrease;
  Method method = Method::None;
  bool needsBothSides = false;  ///< Thin solids have become single sheets.
};

/// What simplify() needs to know about how a model is seen. It takes rays to find out.
struct Visibility {
  std::function<bool(std::uint32_t triangle)> isShown;
  std::function<bool(std::uint32_t triangle)> showsItsBack;

  /// For each triangle of a mesh that lies within `error` of the model, how much of its front and of its back
  /// is seen, from 0 to 1.
  std::function<std::vector<glm::vec2>(const Welded& mesh, double error)> fractions;
};

/// Returns the triangles that are shown, reduced to at most `count`. meshoptimizer reduces a single manifold
/// surface, such as a scan. Anything else goes to decimate(), which spends the triangles on what is visible.
Simplified simplify(const Model& model, const Visibility& visibility, std::size_t count);

}  // namespace ssao
