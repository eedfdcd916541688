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

/// Adds the arrays of some triangles to a hash as they would be with every copy stored.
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

  [[nodiscard]] std::size_t countTriangles(const MeshPart& part) const {
    std::size_t count = part.triangleCount;
    instancing_.forEachCopy([&](const Occurrence& /*copy*/, const FaceRange& range) {
      if (range.material == part.material) count += range.faceCount;
    });
    return count;
  }

  /// Values that a copy does not change.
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
        // One that no triangle uses stays at zero.
        if (out[k] == glm::vec3(0) && !isPositionUsed(occurrence.range, k)) continue;
        out[k] = glm::vec3(triangles_.placement.toModelSpace(occurrence.transform *
                                                             glm::dvec4(range.positions[k], 1))) +
                 0.0F;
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

  /// Indices of values that go by position.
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

  /// `fill` gives the values of one showing.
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
        // Indices are shifted sooner than another core could hand them over.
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
  std::vector<std::size_t> firstTriangles_;  ///< Of each stretch.
  Buffer<Index> fileOrder_;                  ///< The showings in two orders,
  Buffer<Index> materialOrder_;
  std::vector<std::size_t> firstPositions_;  ///< and where their positions would start.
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

/// What only glTF can say. It is left out for the other formats, whose hashes are in recipes of version 1.0.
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
  // Twelve digits: the parser can differ in the last bit between two spellings of a number.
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
