#include "scene/model/fingerprint.h"

#include <fmt/format.h>

#include <array>
#include <map>

#include "core/base/hash.h"
#include "core/base/parallel.h"

namespace ssao {
namespace {

using Index = std::uint32_t;
using TriangleCounts = std::map<Index, std::uint64_t>;  ///< The number of triangles of each used material.

/// Feeds the arrays of a flattened model to a hash.
struct FlatArrays {
  const Triangles& triangles;

  void addGeometry(Hash& hash) const {
    hash.add(triangles.positions).add(triangles.corners.position).add(triangles.smoothing);
    hash.add(triangles.normals).add(triangles.corners.normal);
  }
  void addColours(Hash& hash) const {
    hash.add(triangles.colours);
    if (!triangles.corners.colour.empty()) hash.add(triangles.corners.colour);
    if (!triangles.alphas.empty()) hash.add(triangles.alphas);
  }
  void addTexcoords(Hash& hash) const { hash.add(triangles.texcoords).add(triangles.corners.texcoord); }
  [[nodiscard]] TriangleCounts countTriangles() const {
    TriangleCounts counts;
    for (const MeshPart& part : triangles.parts) counts[part.material] = part.triangleCount;
    return counts;
  }
};

/// Feeds a hash with the arrays that an asset would have if it were flattened, one placement at a time.
class InstancedArrays {
 public:
  InstancedArrays(const Asset& asset, const Placement& placement) : asset_(asset), placement_(placement) {
    std::vector<std::vector<FaceRun>> runsOfShape(asset.shapes.size());
    for (std::size_t i = 0; i < asset.shapes.size(); ++i) {
      const Shape& shape = asset.shapes[i];
      std::vector<bool>& isUsed = isUsed_.emplace_back(shape.positions.size());
      for (const Index position : shape.corners.position) isUsed[position] = true;
      for (std::size_t state = 0, corner = 0; state < shape.states.size(); ++state) {
        FaceRun run = {.state = &shape.states[state], .firstCorner = corner};
        for (std::size_t face = run.state->firstFace; face < shape.endOfState(state);
             corner += shape.faceSize(face++))
          run.triangles += shape.faceSize(face) - 2;
        run.cornerCount = corner - run.firstCorner;
        if (run.triangles > 0) runsOfShape[i].push_back(run);
      }
    }
    Index firstPosition = 0;
    for (const ShapePlacement& one : asset.placements) {
      for (FaceRun run : runsOfShape[one.shape]) {
        run.placement = &one;
        run.firstPosition = firstPosition;
        runs_.push_back(run);
      }
      firstPosition += static_cast<Index>(asset.shapes[one.shape].positions.size());
    }
    std::ranges::stable_sort(runs_, {}, [](const FaceRun& run) { return run.state->material; });
  }

  void addGeometry(Hash& hash) const {
    addPieces<glm::vec3>(hash, asset_.placements, [&](const ShapePlacement& one, Buffer<glm::vec3>& out) {
      const Buffer<glm::dvec3>& positions = asset_.shapes[one.shape].positions;
      const glm::dmat4 transform = one.transform.value_or(glm::dmat4(1));
      out.resize(positions.size());
      for (std::size_t i = 0; i < out.size(); ++i) {
        const glm::dvec3 inModel = placement_.toModelSpace(transform * glm::dvec4(positions[i], 1));
        out[i] =
            isUsed_[one.shape][i] ? glm::vec3(inModel) + 0.0F : glm::vec3(0);  // Adding zero turns -0 into 0.
      }
    });
    addCorners(hash, /*exist=*/true);
    const bool hasSmoothing = std::ranges::any_of(
        runs_, [](const FaceRun& run) { return run.state->smoothing != kSmoothingUnset; });
    addPieces<Index>(hash, runs_, [&](const FaceRun& run, Buffer<Index>& out) {
      out.assign(hasSmoothing ? run.triangles : 0, run.state->smoothing);
    });
    addAttribute(hash, &Shape::normals, glm::vec3(0),
                 [](const ShapePlacement& one, Buffer<glm::vec3>& normals) {
                   if (!one.transform) return;
                   const glm::dmat3 normalMatrix = cofactorMatrix(*one.transform);
                   for (glm::vec3& normal : normals)
                     normal = normaliseOrZero(normalMatrix * glm::dvec3(normal));
                 });
    addCorners(hash, anyShapeHas(&Shape::normals));
  }

  void addColours(Hash& hash) const {
    addAttribute(hash, &Shape::colours, glm::u8vec4(0));
    addPalette(hash, asset_.polygons.colours, &CornerIndices::colour);
    if (anyShapeHas(&Shape::alphas)) addAttribute(hash, &Shape::alphas, 1.0F);
  }

  void addTexcoords(Hash& hash) const {
    addAttribute(hash, &Shape::texcoords, glm::vec2(0));
    addPalette(hash, asset_.polygons.texcoords, &CornerIndices::texcoord);
    addCorners(hash, anyShapeHas(&Shape::texcoords));
  }

  [[nodiscard]] TriangleCounts countTriangles() const {
    TriangleCounts counts;
    for (const FaceRun& run : runs_) counts[run.state->material] += run.triangles;
    return counts;
  }

 private:
  /// The faces of one state in one placement.
  struct FaceRun {
    const FaceState* state = nullptr;
    std::size_t firstCorner = 0;
    std::size_t cornerCount = 0;
    std::size_t triangles = 0;
    const ShapePlacement* placement = nullptr;
    Index firstPosition = 0;  ///< Where the placement's positions would start when flattened.
  };

  template <typename Value>
  using Attribute = Buffer<Value> VertexAttributes::*;

  template <typename Value>
  [[nodiscard]] bool anyShapeHas(Attribute<Value> attribute) const {
    return std::ranges::any_of(asset_.shapes,
                               [&](const Shape& shape) { return !(shape.*attribute).empty(); });
  }

  /// Hashes an attribute that has one value for each position. `place` applies a placement's transform to the
  /// values.
  template <typename Value>
  void addAttribute(
      Hash& hash, Attribute<Value> attribute, Value padding,
      std::type_identity_t<void (*)(const ShapePlacement&, Buffer<Value>&)> place = nullptr) const {
    const bool exists = anyShapeHas(attribute);
    addPieces<Value>(hash, asset_.placements, [&](const ShapePlacement& one, Buffer<Value>& out) {
      const Shape& shape = asset_.shapes[one.shape];
      out = shape.*attribute;
      if (place != nullptr) place(one, out);
      if (exists && out.empty()) out.resize(shape.positions.size(), padding);
    });
  }

  template <typename Value>
  void addPalette(Hash& hash, const Buffer<Value>& palette, Buffer<Index> CornerIndices::*corners) const {
    if (palette.empty()) return;
    hash.add(palette);
    for (const Shape& shape : asset_.shapes) hash.add(shape.corners.*corners);
  }

  /// Hashes the corners' position indices, or an empty list unless they `exist`.
  void addCorners(Hash& hash, bool exist) const {
    addPieces<Index>(hash, runs_, [&](const FaceRun& run, Buffer<Index>& out) {
      const Index* corners = &asset_.shapes[run.placement->shape].corners.position[run.firstCorner];
      out.resize(exist ? run.cornerCount : 0);
      for (std::size_t i = 0; i < out.size(); ++i) out[i] = corners[i] + run.firstPosition;
      if (!isMirrored(*run.placement)) return;
      for (std::size_t i = 0; i + 2 < out.size(); i += 3) std::swap(out[i + 1], out[i + 2]);
    });
  }

  /// Hashes the values that `fill(item, out)` gives for each of `items`, as one array.
  template <typename Value, typename Item, typename Fill>
  static void addPieces(Hash& hash, const std::vector<Item>& items, const Fill& fill) {
    hash.addPieces([&](const Hash::Sink& sink) {
      std::array<Buffer<Value>, 16> chunks;
      for (std::size_t first = 0; first < items.size(); first += chunks.size()) {
        const std::size_t count = std::min(chunks.size(), items.size() - first);
        // Only vectors are computed in parallel. Other values take less time to compute than to pass between
        // cores.
        parallelRanges(count, std::is_same_v<Value, glm::vec3> ? 1 : count,
                       [&](std::size_t from, std::size_t end) {
                         for (std::size_t i = from; i < end; ++i) fill(items[first + i], chunks[i]);
                       });
        for (std::size_t i = 0; i < count; ++i) sink(std::as_bytes(std::span(chunks[i])));
      }
    });
  }

  const Asset& asset_;
  const Placement& placement_;
  std::vector<std::vector<bool>> isUsed_;  ///< Whether a face uses each position of each shape.
  std::vector<FaceRun> runs_;              ///< Sorted by material, and then in the order of the file.
};

/// Hashes the parameters that only the path tracer reads. The constants of -1 fill the places of fields that
/// released recipes have hashed.
void hashLayers(const Material& material, Hash& hash) {
  hash.add(std::array{-1.0F, -1.0F, -1.0F, material.ior, material.dispersion, material.specular,
                      material.clearcoat, material.clearcoatRoughness, material.clearcoatNormalStrength,
                      material.sheenRoughness, material.anisotropy, material.anisotropyRotation,
                      material.iridescence, material.iridescenceIor, material.iridescenceThickness.x,
                      material.iridescenceThickness.y})
      .add(std::array{material.metalColour.value_or(glm::vec3(-1)),
                      material.transmissionColour.value_or(glm::vec3(-1)), material.specularColour,
                      material.absorption, material.sheenColour})
      .add(std::array{material.volume});
}

void hashPbrParameters(const Material& material, Hash& hash) {
  hash.add(std::array{material.alphaCutoff, material.metallic, material.roughness, material.normalStrength,
                      material.opacity, material.transmission})
      .add(std::array{material.emission, material.specularTint(), material.untexturedSheen()});
  hash.add(std::array{material.isUnlit, material.isSingleSided}).add(std::array{material.alphaMode});
  for (const TextureMap* map : material.maps()) {
    if (!map->texture) continue;
    hash.add(std::array{map->texture->hash})
        .add(std::array{map->scale, map->shear, map->offset})
        .add(map->wrap);
    hash.add(std::array{map->magnifiesNearest, map->usesSecondTexcoords});
  }
}

/// Hashes the parameters of a material that can affect a picture at this detail, and returns whether its
/// colour or opacity is textured.
bool hashMaterial(const Material& material, MaterialDetail detail, Hash& hash) {
  bool isTextured = false;
  hash.add(std::array{material.diffuse.value_or(glm::vec3(-1))});
  for (const TextureMap* map : {&material.colourMap, &material.opacityMap}) {
    hash.add(std::array{map->texture ? map->texture->hash : 0});
    if (map->texture)
      hash.add(std::array{map->scale, map->offset}).add(std::array{map->wrap[0] == Wrap::Clamp});
    isTextured = isTextured || map->texture;
  }
  const bool hasSurface = detail >= MaterialDetail::Surface;
  if (material.statesSurface && detail == MaterialDetail::All) hashLayers(material, hash);
  if (material.multipliesColourSources ||
      (hasSurface && (material.statesSurface || material.emission != glm::vec3(0))))
    hashPbrParameters(material, hash);
  if (hasSurface && detail != MaterialDetail::All && material.metalColour)
    hash.add(std::array{*material.metalColour});
  if (material.isGlass) hash.add(std::array{material.opacity});
  if (material.hasPlainColour) hash.add(std::array{true});
  return isTextured;
}

template <typename Arrays>
ModelHashes hashArrays(const Arrays& arrays, const Model& model) {
  // Only twelve digits count, because two spellings of a number can parse to values that differ in the last
  // bit.
  const Placement& placement = model.placement;
  Hash geometry;
  geometry.add(fmt::format("{:.12g} {:.12g} {:.12g} {:.12g}", placement.boundsMin.x, placement.boundsMin.y,
                           placement.boundsMin.z, placement.scale));
  arrays.addGeometry(geometry);

  Hash materials;
  arrays.addColours(materials);
  bool isTextured = false;
  for (const auto& [material, triangles] : arrays.countTriangles()) {
    materials.add(std::array{triangles});
    isTextured |= hashMaterial(model.materials[material], model.materialDetail, materials);
  }
  for (const FileLight& light : model.lights)
    materials.add(std::array<glm::dvec3, 4>{
        light.position, light.forward, light.intensity, {light.coneCosines, light.range}});
  if (isTextured) arrays.addTexcoords(materials);
  return {geometry.hex(), materials.hex()};
}

}  // namespace

ModelHashes hashModel(const Triangles& triangles, const Model& model) {
  return hashArrays(FlatArrays{triangles}, model);
}

ModelHashes hashModel(const Asset& asset, const Model& model) {
  return hashArrays(InstancedArrays(asset, model.placement), model);
}

}  // namespace ssao
