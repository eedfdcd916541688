#pragma once

#include <array>
#include <map>
#include <optional>

#include "formats/gltf/primitive_data.h"

namespace ssao::gltf {

/// Adds shapes to polygons, but each only once as far as that goes, and notes the other places in their
/// repeats.
class Instancer {
 public:
  /// Smaller shapes save little, and are often tiles or decals, which must be laid over their neighbours.
  static constexpr std::size_t kMinMeshTriangles = 64;

  /// Copies that add fewer take under 100 MB when stored.
  static constexpr double kMinInstancedTriangles = 500'000;

  struct CachedPrimitive {
    PrimitiveData data;
    std::array<std::optional<std::size_t>, 2> prototypes = {};  ///< The last plain one, and mirrored one.
  };

  /// `out` must outlive it.
  explicit Instancer(Polygons& out) : out_(out) {}

  /// `read` gives the shape, if this is its first time.
  CachedPrimitive& findOrRead(const JsonValue& primitive, const std::vector<double>& morphWeights,
                              const std::function<PrimitiveData()>& read);

  /// With the polygons' last state. `joints` is as for addShape().
  void add(CachedPrimitive& cached, const glm::dmat4& transform, const std::vector<glm::dmat4>& joints);

 private:
  Polygons& out_;
  std::map<std::pair<JsonValue, std::vector<double>>, CachedPrimitive> cache_;
};

}  // namespace ssao::gltf
