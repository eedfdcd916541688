#pragma once

#include <array>
#include <map>
#include <optional>

#include "formats/gltf/shape.h"

namespace ssao::gltf {

/// Adds shapes to polygons, but each only once as far as that goes, and notes the other places in their
/// repeats.
class Repeater {
 public:
  /// Smaller shapes save little, and are often tiles or decals, which must be laid over their neighbours.
  static constexpr std::size_t kLeastTriangles = 64;

  /// Copies that add fewer take under 100 MB when stored.
  static constexpr double kLeastCopiedTriangles = 500'000;

  struct Known {
    Shape shape;
    std::array<std::optional<std::size_t>, 2> stretches = {};  ///< The last plain one, and mirrored one.
  };

  /// `out` must outlive it.
  explicit Repeater(Polygons& out) : out_(out) {}

  /// `read` gives the shape, if this is its first time.
  Known& known(const Value& primitive, const std::vector<double>& weights,
               const std::function<Shape()>& read);

  /// With the polygons' last state. `joints` is as for addShape().
  void add(Known& known, const glm::dmat4& transform, const std::vector<glm::dmat4>& joints);

 private:
  Polygons& out_;
  std::map<std::pair<Value, std::vector<double>>, Known> known_;
};

}  // namespace ssao::gltf
