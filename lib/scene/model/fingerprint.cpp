#include "scene/model/fingerprint.h"

#include <fmt/format.h>

#include <array>

#include "core/base/hash.h"
#include "core/base/parallel.h"

namespace ssao {
namespace {

using Index = std::uint32_t;
using Showing = Repeats::Showing;
using Stretch = Repeats::Stretch;

/// Adds the arrays of some triangles to a hash as they would be with every copy stored.
class Unroller {
 public:
  Unroller(const Triangles& triangles, Hash& hash)
      : in_(triangles),
        repeats_(triangles.repeats),
        hash_(hash),
        firstTriangles_(repeats_.firstTriangles()),
        inFile_(firstNumbers(repeats_.showings.size())),
        byMaterial_(inFile_),
        firstPositions_(inFile_.size()) {
    std::ranges::stable_sort(byMaterial_, {}, [&](Index i) { return stretchOf(i).material; });
    for (std::size_t i = 1; i < inFile_.size(); ++i)
      firstPositions_[i] = firstPositions_[i - 1] + stretchOf(i - 1).positionCount;
  }

  [[nodiscard]] std::size_t trianglesOf(const Part& part) const {
    std::size_t count = part.triangleCount;
    repeats_.forEachCopy([&](const Showing& /*copy*/, const Stretch& stretch) {
      if (stretch.material == part.material) count += stretch.faceCount;
    });
    return count;
  }

  /// Values that a copy does not change.
  template <typename Value>
  void addByPosition(const Buffer<Value>& values) {
    add(values, inFile_, [&](Index i, Buffer<Value>& out) { takeByPosition(values, i, out); });
  }

  void addPositions() {
    add(in_.positions, inFile_, [&](Index i, Buffer<glm::vec3>& out) {
      takeByPosition(in_.positions, i, out);
      const Showing& showing = repeats_.showings[i];
      if (!showing.isCopy) return;
      const Stretch& stretch = stretchOf(i);
      for (std::size_t k = 0; k < out.size(); ++k) {
        // One that no triangle uses stays at zero.
        if (out[k] == glm::vec3(0) && !uses(showing.stretch, k)) continue;
        out[k] =
            glm::vec3(in_.placement.toModel(showing.transform * glm::dvec4(stretch.positions[k], 1))) + 0.0F;
      }
    });
  }

  void addNormals() {
    add(in_.normals, inFile_, [&](Index i, Buffer<glm::vec3>& out) {
      takeByPosition(in_.normals, i, out);
      if (!repeats_.showings[i].isCopy) return;
      const glm::dmat3 turn = cofactorsOf(repeats_.showings[i].transform);
      std::ranges::transform(stretchOf(i).normals, out.begin(),
                             [&](const glm::vec3& normal) { return unitOrZero(turn * glm::dvec3(normal)); });
    });
  }

  void addSmoothing() {
    add(in_.smoothing, byMaterial_, [&](Index i, Buffer<Index>& out) {
      const auto first = in_.smoothing.begin() + firstTriangles_[repeats_.showings[i].stretch];
      out.assign(first, first + stretchOf(i).faceCount);
    });
  }

  /// Indices of values that go by position.
  void addCorners(const Buffer<Index>& corners) {
    add(corners, byMaterial_, [&](Index i, Buffer<Index>& out) {
      const auto shift = static_cast<Index>(firstPositions_[i] - stretchOf(i).firstPosition);
      const Index* first = corners.data() + 3 * firstTriangles_[repeats_.showings[i].stretch];
      out.resize(3 * stretchOf(i).faceCount);
      std::transform(first, first + out.size(), out.begin(), [shift](Index index) { return index + shift; });
    });
  }

 private:
  [[nodiscard]] const Stretch& stretchOf(std::size_t showing) const {
    return repeats_.stretches[repeats_.showings[showing].stretch];
  }

  [[nodiscard]] bool uses(std::size_t stretch, std::size_t position) const {
    return isUsed_[repeats_.stretches[stretch].firstPosition + position];
  }

  [[nodiscard]] std::vector<bool> findUsed() const {
    std::vector<bool> isUsed(repeats_.empty() ? 0 : in_.positions.size());
    for (std::size_t i = 0; !isUsed.empty() && i < in_.corners.position.size(); ++i)
      isUsed[in_.corners.position[i]] = true;
    return isUsed;
  }

  template <typename Value>
  void takeByPosition(const Buffer<Value>& values, Index showing, Buffer<Value>& out) const {
    const auto first = values.begin() + stretchOf(showing).firstPosition;
    out.assign(first, first + stretchOf(showing).positionCount);
  }

  /// `fill` gives the values of one showing.
  template <typename Value, typename Fill>
  void add(const Buffer<Value>& stored, const Buffer<Index>& order, const Fill& fill) {
    if (repeats_.empty() || stored.empty()) {
      hash_.add(stored);
      return;
    }
    hash_.addPieces([&](const Hash::Sink& sink) {
      std::array<Buffer<Value>, 16> pieces;
      for (std::size_t first = 0; first < order.size(); first += pieces.size()) {
        const std::size_t count = std::min(pieces.size(), order.size() - first);
        // Indices are shifted sooner than another core could hand them over.
        parallelRanges(count, std::is_same_v<Value, Index> ? count : 1,
                       [&](std::size_t from, std::size_t end) {
                         for (std::size_t i = from; i < end; ++i) fill(order[first + i], pieces[i]);
                       });
        for (std::size_t i = 0; i < count; ++i) sink(std::as_bytes(std::span(pieces[i])));
      }
    });
  }

  const Triangles& in_;
  const Repeats& repeats_;
  Hash& hash_;
  std::vector<std::size_t> firstTriangles_;  ///< Of each stretch.
  Buffer<Index> inFile_;                     ///< The showings in two orders,
  Buffer<Index> byMaterial_;
  std::vector<std::size_t> firstPositions_;  ///< and where their positions would start.
  std::vector<bool> isUsed_ = findUsed();
};

void addLayers(const Layers& layers, Hash& hash) {
  hash.add(std::array{layers.roughness.value_or(-1), layers.metallic.value_or(-1),
                      layers.transmission.value_or(-1), layers.ior, layers.dispersion, layers.specular,
                      layers.coat, layers.coatRoughness, layers.coatNormalStrength, layers.sheenRoughness,
                      layers.anisotropy, layers.anisotropyTurn, layers.film, layers.filmIor,
                      layers.filmThickness.x, layers.filmThickness.y})
      .add(std::array{layers.colour.value_or(glm::vec3(-1)),
                      layers.transmissionColour.value_or(glm::vec3(-1)), layers.specularColour,
                      layers.absorption, layers.sheenColour})
      .add(std::array{layers.body});
}

/// What only glTF can say. It is left out for the other formats, whose hashes are in recipes of version 1.0.
void addPbrParts(const Material& material, Hash& hash) {
  hash.add(std::array{material.cutOff, material.metallic, material.roughness, material.normalStrength,
                      material.opacity, material.transmission})
      .add(std::array{material.emission, material.specularTint, material.sheen});
  hash.add(std::array{material.isUnlit, material.isSingleSided}).add(std::array{material.alphaMode});
  for (const TextureMap* map : material.maps()) {
    if (!map->texture) continue;
    hash.add(std::array{map->texture->hash})
        .add(std::array{map->scale, map->turn, map->offset})
        .add(map->wrap);
    hash.add(std::array{map->isSharp, map->usesSecondTexcoords});
  }
}

}  // namespace

std::string hashGeometry(const Triangles& triangles) {
  // Twelve digits: the parser can differ in the last bit between two spellings of a number.
  const Placement& placement = triangles.placement;
  Hash hash;
  hash.add(fmt::format("{:.12g} {:.12g} {:.12g} {:.12g}", placement.low.x, placement.low.y, placement.low.z,
                       placement.scale));
  Unroller unroller(triangles, hash);
  unroller.addPositions();
  unroller.addCorners(triangles.corners.position);
  unroller.addSmoothing();
  unroller.addNormals();
  unroller.addCorners(triangles.corners.normal);
  return hash.hex();
}

std::string hashMaterials(const Triangles& triangles, const Model& model) {
  Hash hash;
  Unroller unroller(triangles, hash);
  unroller.addByPosition(triangles.colours);
  if (!triangles.corners.colour.empty()) hash.add(triangles.corners.colour);
  if (!triangles.alphas.empty()) unroller.addByPosition(triangles.alphas);
  bool textured = false;
  for (const Part& part : triangles.parts) {
    const Material& material = model.materials[part.material];
    const glm::vec3 diffuse = material.diffuse.value_or(glm::vec3(-1));
    hash.add(std::array<std::uint64_t, 1>{unroller.trianglesOf(part)}).add(std::array{diffuse});
    for (const TextureMap* map : {&material.colourMap, &material.opacityMap}) {
      hash.add(std::array{map->texture ? map->texture->hash : 0});
      if (map->texture)
        hash.add(std::array{map->scale, map->offset}).add(std::array{map->wrap[0] == Wrap::Clamp});
      textured = textured || map->texture;
    }
    if (material.layers) addLayers(*material.layers, hash);
    if (material.layers || material.multipliesColours ||
        (model.hasSurfaceMaps && material.emission != glm::vec3(0)))
      addPbrParts(material, hash);
    if (material.isGlass) hash.add(std::array{material.opacity});
  }
  for (const FileLight& light : model.lights)
    hash.add(
        std::array<glm::dvec3, 4>{light.position, light.forward, light.intensity, {light.cone, light.range}});
  if (textured) {
    unroller.addByPosition(triangles.texcoords);
    unroller.addCorners(triangles.corners.texcoord);
  }
  return hash.hex();
}

}  // namespace ssao
