#include "scene/model/fingerprint.h"

#include <fmt/format.h>

#include <array>

#include "core/base/hash.h"
#include "core/base/parallel.h"

namespace ssao {
namespace {

using Index = std::uint32_t;
using Occurrence = Instancing::Occurrence;
using FaceRange = Instancing::FaceRange;

/// Hashes the arrays of a Triangles as they would be if every instance were stored as separate triangles.
class FlattenedHasher {
 public:
  FlattenedHasher(const Triangles& triangles, Hash& hash)
      : triangles_(triangles),
        instancing_(triangles.instancing),
        hash_(hash),
        firstTriangles_(instancing_.firstTriangles()),
        fileOrder_(identityIndices(instancing_.occurrences.size())),
        materialOrder_(fileOrder_),
        firstPositions_(fileOrder_.size()) {
    std::ranges::stable_sort(materialOrder_, {}, [&](Index i) { return rangeOf(i).material; });
    for (std::size_t i = 1; i < fileOrder_.size(); ++i)
      firstPositions_[i] = firstPositions_[i - 1] + rangeOf(i - 1).positionCount;
  }

  /// Returns the number of triangles in a part, including those of instances.
  [[nodiscard]] std::size_t countTriangles(const MeshPart& part) const {
    std::size_t count = part.triangleCount;
    instancing_.forEachCopy([&](const Occurrence& /*copy*/, const FaceRange& range) {
      if (range.material == part.material) count += range.faceCount;
    });
    return count;
  }

  /// Hashes a per-position attribute that an instance's transform does not change.
  template <typename Value>
  void addVertexAttribute(const Buffer<Value>& values) {
    add(values, fileOrder_, [&](Index i, Buffer<Value>& out) { copyVertexAttribute(values, i, out); });
  }

  void addPositions() {
    add(triangles_.positions, fileOrder_, [&](Index i, Buffer<glm::vec3>& out) {
      copyVertexAttribute(triangles_.positions, i, out);
      const Occurrence& occurrence = instancing_.occurrences[i];
      if (!occurrence.isCopy) return;
      const FaceRange& range = rangeOf(i);
      for (std::size_t k = 0; k < out.size(); ++k) {
        // A position that no triangle uses stays at zero.
        if (out[k] == glm::vec3(0) && !isPositionUsed(occurrence.range, k)) continue;
        const glm::dvec3 filePosition = occurrence.transform * glm::dvec4(range.positions[k], 1);
        out[k] = glm::vec3(triangles_.placement.toModelSpace(filePosition)) + 0.0F;  // Turns -0 into 0.
      }
    });
  }

  void addNormals() {
    add(triangles_.normals, fileOrder_, [&](Index i, Buffer<glm::vec3>& out) {
      copyVertexAttribute(triangles_.normals, i, out);
      if (!instancing_.occurrences[i].isCopy) return;
      const glm::dmat3 normalMatrix = cofactorMatrix(instancing_.occurrences[i].transform);
      std::ranges::transform(rangeOf(i).normals, out.begin(), [&](const glm::vec3& normal) {
        return normaliseOrZero(normalMatrix * glm::dvec3(normal));
      });
    });
  }

  void addSmoothing() {
    add(triangles_.smoothing, materialOrder_, [&](Index i, Buffer<Index>& out) {
      const auto first = triangles_.smoothing.begin() + firstTriangles_[instancing_.occurrences[i].range];
      out.assign(first, first + rangeOf(i).faceCount);
    });
  }

  /// Hashes corner indices into a per-position attribute, shifted as flattening would shift them.
  void addCorners(const Buffer<Index>& corners) {
    add(corners, materialOrder_, [&](Index i, Buffer<Index>& out) {
      const auto shift = static_cast<Index>(firstPositions_[i] - rangeOf(i).firstPosition);
      const Index* first = corners.data() + 3 * firstTriangles_[instancing_.occurrences[i].range];
      out.resize(3 * rangeOf(i).faceCount);
      std::transform(first, first + out.size(), out.begin(), [shift](Index index) { return index + shift; });
    });
  }

 private:
  [[nodiscard]] const FaceRange& rangeOf(std::size_t occurrence) const {
    return instancing_.ranges[instancing_.occurrences[occurrence].range];
  }

  [[nodiscard]] bool isPositionUsed(std::size_t range, std::size_t position) const {
    return isUsed_[instancing_.ranges[range].firstPosition + position];
  }

  [[nodiscard]] std::vector<bool> findUsedPositions() const {
    std::vector<bool> isUsed(instancing_.empty() ? 0 : triangles_.positions.size());
    for (std::size_t i = 0; !isUsed.empty() && i < triangles_.corners.position.size(); ++i)
      isUsed[triangles_.corners.position[i]] = true;
    return isUsed;
  }

  template <typename Value>
  void copyVertexAttribute(const Buffer<Value>& values, Index occurrence, Buffer<Value>& out) const {
    const auto first = values.begin() + rangeOf(occurrence).firstPosition;
    out.assign(first, first + rangeOf(occurrence).positionCount);
  }

  /// Hashes one array, visiting the occurrences in `order`. `fill(occurrence, out)` produces the values of
  /// one occurrence. Without instances, it hashes `stored` as it is.
  template <typename Value, typename Fill>
  void add(const Buffer<Value>& stored, const Buffer<Index>& order, const Fill& fill) {
    if (instancing_.empty() || stored.empty()) {
      hash_.add(stored);
      return;
    }
    hash_.addPieces([&](const Hash::Sink& sink) {
      std::array<Buffer<Value>, 16> chunks;
      for (std::size_t first = 0; first < order.size(); first += chunks.size()) {
        const std::size_t count = std::min(chunks.size(), order.size() - first);
        // Indices stay on one core, because shifting them takes less time than passing them between cores.
        parallelRanges(count, std::is_same_v<Value, Index> ? count : 1,
                       [&](std::size_t from, std::size_t end) {
                         for (std::size_t i = from; i < end; ++i) fill(order[first + i], chunks[i]);
                       });
        for (std::size_t i = 0; i < count; ++i) sink(std::as_bytes(std::span(chunks[i])));
      }
    });
  }

  const Triangles& triangles_;
  const Instancing& instancing_;
  Hash& hash_;
  std::vector<std::size_t> firstTriangles_;  ///< The first stored triangle of each face range.
  Buffer<Index> fileOrder_;                  ///< The occurrences in the order of the file.
  Buffer<Index> materialOrder_;              ///< The occurrences sorted by material.
  /// Where each occurrence's positions would start when flattened.
  std::vector<std::size_t> firstPositions_;
  std::vector<bool> isUsed_ = findUsedPositions();
};

void hashExtensions(const MaterialExtensions& extensions, Hash& hash) {
  hash.add(std::array{extensions.roughness.value_or(-1), extensions.metallic.value_or(-1),
                      extensions.transmission.value_or(-1), extensions.ior, extensions.dispersion,
                      extensions.specular, extensions.clearcoat, extensions.clearcoatRoughness,
                      extensions.clearcoatNormalStrength, extensions.sheenRoughness, extensions.anisotropy,
                      extensions.anisotropyRotation, extensions.iridescence, extensions.iridescenceIor,
                      extensions.iridescenceThickness.x, extensions.iridescenceThickness.y})
      .add(std::array{extensions.colour.value_or(glm::vec3(-1)),
                      extensions.transmissionColour.value_or(glm::vec3(-1)), extensions.specularColour,
                      extensions.absorption, extensions.sheenColour})
      .add(std::array{extensions.volume});
}

/// Hashes the parameters that only glTF can state. They are left out for other formats, so that the hashes in
/// recipes from version 1.0 stay valid.
void hashPbrParameters(const Material& material, Hash& hash) {
  hash.add(std::array{material.alphaCutoff, material.metallic, material.roughness, material.normalStrength,
                      material.opacity, material.transmission})
      .add(std::array{material.emission, material.specularTint, material.sheen});
  hash.add(std::array{material.isUnlit, material.isSingleSided}).add(std::array{material.alphaMode});
  for (const TextureMap* map : material.maps()) {
    if (!map->texture) continue;
    hash.add(std::array{map->texture->hash})
        .add(std::array{map->scale, map->shear, map->offset})
        .add(map->wrap);
    hash.add(std::array{map->magnifiesNearest, map->usesSecondTexcoords});
  }
}

}  // namespace

std::string hashGeometry(const Triangles& triangles) {
  // Only twelve digits count, because two spellings of a number can parse to values that differ in the last
  // bit.
  const Placement& placement = triangles.placement;
  Hash hash;
  hash.add(fmt::format("{:.12g} {:.12g} {:.12g} {:.12g}", placement.boundsMin.x, placement.boundsMin.y,
                       placement.boundsMin.z, placement.scale));
  FlattenedHasher hasher(triangles, hash);
  hasher.addPositions();
  hasher.addCorners(triangles.corners.position);
  hasher.addSmoothing();
  hasher.addNormals();
  hasher.addCorners(triangles.corners.normal);
  return hash.hex();
}

std::string hashMaterials(const Triangles& triangles, const Model& model) {
  Hash hash;
  FlattenedHasher hasher(triangles, hash);
  hasher.addVertexAttribute(triangles.colours);
  if (!triangles.corners.colour.empty()) hash.add(triangles.corners.colour);
  if (!triangles.alphas.empty()) hasher.addVertexAttribute(triangles.alphas);
  bool textured = false;
  for (const MeshPart& part : triangles.parts) {
    const Material& material = model.materials[part.material];
    const glm::vec3 diffuse = material.diffuse.value_or(glm::vec3(-1));
    hash.add(std::array<std::uint64_t, 1>{hasher.countTriangles(part)}).add(std::array{diffuse});
    for (const TextureMap* map : {&material.colourMap, &material.opacityMap}) {
      hash.add(std::array{map->texture ? map->texture->hash : 0});
      if (map->texture)
        hash.add(std::array{map->scale, map->offset}).add(std::array{map->wrap[0] == Wrap::Clamp});
      textured = textured || map->texture;
    }
    if (material.extensions) hashExtensions(*material.extensions, hash);
    if (material.extensions || material.multipliesColourSources ||
        (model.hasSurfaceMaps && material.emission != glm::vec3(0)))
      hashPbrParameters(material, hash);
    if (material.isGlass) hash.add(std::array{material.opacity});
  }
  for (const FileLight& light : model.lights)
    hash.add(std::array<glm::dvec3, 4>{
        light.position, light.forward, light.intensity, {light.coneCosines, light.range}});
  if (textured) {
    hasher.addVertexAttribute(triangles.texcoords);
    hasher.addCorners(triangles.corners.texcoord);
  }
  return hash.hex();
}

}  // namespace ssao
