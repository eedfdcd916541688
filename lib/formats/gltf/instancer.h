// Stores a glTF primitive once when a file places it many times.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "formats/gltf/primitive_data.h"

namespace ssao::gltf {

/// Appends each primitive to the polygons only once where possible, and records its further placements in
/// Polygons::instancing.
class Instancer {
 public:
  /// Primitives with fewer triangles are always flattened. Sharing them saves little, and they are often
  /// tiles or decals, which need a coplanar order relative to their neighbours.
  static constexpr std::size_t kMinMeshTriangles = 64;

  /// Instancing is used only if it saves at least this many triangles. Fewer take under 100 MB to flatten.
  static constexpr double kMinInstancedTriangles = 500'000;

  struct CachedPrimitive {
    PrimitiveData data;
    /// The FaceRange of the latest stored copy: [0] for an unmirrored transform, and [1] for a mirrored one.
    std::array<std::optional<std::size_t>, 2> prototypes = {};
  };

  /// Creates an instancer that appends to `out`, which must outlive it.
  explicit Instancer(Polygons& out) : out_(out) {}

  /// Returns the cache entry for a primitive with these morph weights, and calls `read` to fill a new entry.
  CachedPrimitive& findOrRead(const JsonValue& primitive, const std::vector<double>& morphWeights,
                              const std::function<PrimitiveData()>& read);

  /// Places a primitive with the material and object of the polygons' last FaceState. `joints` holds the
  /// joint matrices of a skinned primitive, and is empty otherwise.
  void add(CachedPrimitive& cached, const glm::dmat4& transform, const std::vector<glm::dmat4>& joints);

 private:
  Polygons& out_;
  std::map<std::pair<JsonValue, std::vector<double>>, CachedPrimitive> cache_;
};

}  // namespace ssao::gltf
