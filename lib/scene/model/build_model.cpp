#include "scene/model/build_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/base/srgb.h"
#include "core/base/text.h"
#include "scene/analysis/coplanar.h"
#include "scene/analysis/opacity.h"
#include "scene/analysis/subject.h"
#include "scene/animation/animated_model.h"
#include "scene/materials/texture_evaluator.h"
#include "scene/materials/unstated_alpha.h"
#include "scene/model/fingerprint.h"
#include "scene/model/mesh_builder.h"
#include "scene/model/shared_shapes.h"
#include "scene/points/point_cloud.h"
#include "ssao/error.h"

namespace ssao {
namespace {

class ModelBuilder {
 public:
  ModelBuilder(Asset& asset, const LoadSettings& settings, Model& model)
      : asset_(asset), settings_(settings), use_(settings.use), model_(model) {}

  void run(TextureCache* textures) {
    takeMetadata();
    if (asset_.isPointCloud)
      return buildPointCloud(std::move(asset_.polygons), asset_.materialOverride, settings_, model_);
    // With --normals smooth, normals are averaged across touching parts, which then cannot share a mesh.
    if (use_.geometry == GeometryDetail::Instanced && settings_.normals != Normals::Smooth)
      shared_ = findSharedShapes(asset_, options_);
    FlattenedShapes batch =
        shared_.empty() ? flattenAllShapes(asset_, options_) : flattenUnshared(/*withFirstInstances=*/true);
    if (!settings_.noMaterials) resolveMaterials(batch.polygons, textures);
    if (!shared_.empty()) {
      std::erase_if(shared_, [&](const SharedShape& shape) { return hasSceneryMaterial(shape); });
      batch = flattenUnshared(/*withFirstInstances=*/false);
    }
    Polygons& polygons = batch.polygons;
    if (options_.keepsSource) model_.source.positions = polygons.positions;
    const Aabb instanceBounds = separateScenery(polygons);

    Triangles triangles = makeTriangles(polygons, model_.warnings, instanceBounds);
    if (triangles.count() == 0 && shared_.empty())
      throw FileError("no face is usable: " + join(model_.warnings, "; "));
    model_.placement = triangles.count() > 0 ? triangles.placement : Placement::around(instanceBounds);
    model_.surfaceArea = triangles.surfaceArea;
    if (options_.keepsSource) recordSourceGeometry(batch, triangles);
    if (settings_.noMaterials) release(triangles.colours);
    const ModelHashes hashes = shared_.empty() ? hashModel(triangles, model_) : hashModel(asset_, model_);
    model_.geometryHash = hashes.geometry;
    if (!settings_.noMaterials) model_.materialsHash = hashes.materials;

    if (triangles.count() > 0) {
      renumberBatchFaces(triangles);
      model_.addInstance({.mesh = finishMesh(triangles, polygons.tangents)});
    }
    addSharedInstances();
  }

 private:
  /// Moves the asset's metadata into the model, and applies the settings that choose among it.
  void takeMetadata() {
    static_cast<SceneMetadata&>(model_) = std::move(static_cast<SceneMetadata&>(asset_));
    model_.materialDetail = use_.materials;
    model_.fileVertexCount = asset_.polygons.positions.size();
    model_.fileFaceCount = asset_.polygons.faceCount();
    for (const ShapePlacement& placement : asset_.placements) {
      firstFaces_.push_back(static_cast<std::uint32_t>(model_.fileFaceCount));
      model_.fileVertexCount += asset_.shapes[placement.shape].positions.size();
      model_.fileFaceCount += asset_.shapes[placement.shape].faceCount();
    }
    for (const ConditionalWarning& warning : asset_.conditionalWarnings) {
      if (appliesTo(warning.use)) appendUnique(model_.warnings, {warning.text});
    }
    if (settings_.fileLights && model_.lights.empty())
      model_.hints.insert(model_.hints.begin(), "it has no lights for --file-lights");
    if (!settings_.fileLights) model_.lights.clear();
    const bool isSrgb =
        asset_.exporterWritesSrgb && (settings_.kdSpace == KdSpace::Srgb ||
                                      (settings_.kdSpace == KdSpace::Auto && *asset_.exporterWritesSrgb));
    for (Material& material : model_.materials) {
      for (int c = 0; c < 3 && isSrgb && material.diffuse; ++c)
        (*material.diffuse)[c] = static_cast<float>(srgbToLinear((*material.diffuse)[c]));
    }
  }

  [[nodiscard]] bool appliesTo(ConditionalWarning::Use use) const {
    switch (use) {
      case ConditionalWarning::Use::Baking:
        return options_.keepsSource;
      case ConditionalWarning::Use::Tangents:
        return options_.keepsTangents;
      case ConditionalWarning::Use::AllMaterialLayers:
        return use_.materials == MaterialDetail::All;
      case ConditionalWarning::Use::FewerMaterialLayers:
        return use_.materials != MaterialDetail::All;
      case ConditionalWarning::Use::FileLights:
        return settings_.fileLights;
    }
    return true;
  }

  /// Flattens the placements that do not become instances. The analyses of materials need to see every shape
  /// once, so for them it also includes the first instance of each shared shape.
  FlattenedShapes flattenUnshared(bool withFirstInstances) {
    isInBatch_.assign(asset_.placements.size(), true);
    for (const SharedShape& shape : shared_) {
      for (const std::size_t placement : shape.placements) isInBatch_[placement] = false;
      isInBatch_[shape.placements[0]] = withFirstInstances;
    }
    return flattenShapes(asset_, options_, [&](std::size_t i) { return isInBatch_[i]; });
  }

  /// Decodes the textures, and decides which materials are cut-outs, glass or invisible.
  void resolveMaterials(const Polygons& polygons, TextureCache* textures) {
    loadTextures(model_, settings_, textures);
    if (settings_.textureAlpha == TextureAlpha::Auto)
      appendUnique(model_.hints, resolveUnstatedAlpha(polygons, model_.materials));
    std::vector<Aabb> instanceBounds(model_.materials.size());
    for (const SharedShape& shape : shared_) {
      Aabb box;
      for (const InstanceExtent& extent : shape.extents) box = box.unionWith(extent.box);
      for (const MeshPart& part : shape.triangles.parts)
        instanceBounds[part.material] = instanceBounds[part.material].unionWith(box);
    }
    resolveOpacity(polygons, instanceBounds, settings_.transparency, model_.materials);
    for (Material& material : model_.materials)
      asset_.materialOverride.applyTo(material, settings_.transparency);
  }

  /// Returns whether part of a shape is scenery because of its material. An instance is framed whole, so such
  /// a shape is flattened.
  [[nodiscard]] bool hasSceneryMaterial(const SharedShape& shape) const {
    return std::ranges::any_of(shape.triangles.parts, [&](const MeshPart& part) {
      return isSceneryMaterial(model_.materials[part.material], framesSubject());
    });
  }

  [[nodiscard]] bool framesSubject() const { return settings_.framing == Framing::Subject; }

  /// Marks the faces and the instances that are not framed, and returns the bounds of the framed instances.
  Aabb separateScenery(Polygons& polygons) {
    std::vector<InstanceExtent*> extents;
    for (SharedShape& shape : shared_) {
      for (InstanceExtent& extent : shape.extents) extents.push_back(&extent);
    }
    const auto framedBounds = [&] {
      Aabb box;
      for (const InstanceExtent* extent : extents) {
        if (extent->role == SceneRole::Subject) box = box.unionWith(extent->box);
      }
      return box;
    };
    markInvisibleAsScenery(polygons, model_.materials, framesSubject(), framedBounds());
    if (framesSubject()) markScenery(polygons, extents);
    return framedBounds();
  }

  /// Records how the mesh's corners relate to the file's vertices and UV sets, which baking needs.
  void recordSourceGeometry(FlattenedShapes& batch, const Triangles& triangles) {
    const CornerIndices& corners = triangles.corners;
    const auto gatherPerCorner = [](const Buffer<glm::vec2>& texcoords,
                                    const Buffer<std::uint32_t>& indices) {
      Buffer<glm::vec2> set(texcoords.empty() ? 0 : indices.size());
      for (std::size_t i = 0; i < set.size(); ++i)
        set[i] = indices[i] < texcoords.size() ? texcoords[indices[i]] : kNoUv;
      return set;
    };
    SourceGeometry& source = model_.source;
    source.vertices = corners.position;
    if (corners.colour.empty()) source.colours = triangles.colours;
    source.instances = std::move(batch.primitives);
    for (const Buffer<glm::vec2>& set : batch.polygons.uvSets)
      source.uvSets.push_back(gatherPerCorner(set, corners.position));
    if (source.uvSets.empty())
      source.uvSets.push_back(gatherPerCorner(triangles.texcoords, corners.texcoord));
  }

  /// Makes the batch's face numbers those of the file, which also counts the faces of instances.
  void renumberBatchFaces(Triangles& triangles) const {
    if (shared_.empty()) return;
    Buffer<std::uint32_t> fileFaces;
    for (std::size_t i = 0; i < asset_.placements.size(); ++i) {
      const std::size_t count = isInBatch_[i] ? asset_.shapes[asset_.placements[i].shape].faceCount() : 0;
      for (std::uint32_t face = 0; face < count; ++face) fileFaces.push_back(firstFaces_[i] + face);
    }
    if (triangles.faces.empty()) triangles.faces = identityIndices(triangles.count());
    for (std::uint32_t& face : triangles.faces) face = fileFaces[face];
  }

  /// Builds a mesh with its normals and coplanar order. `tangents` has one value for each position, or is
  /// empty.
  [[nodiscard]] std::shared_ptr<const Mesh> finishMesh(Triangles& triangles,
                                                       const Buffer<glm::vec4>& tangents) const {
    if (!isTextured() && !hasAnisotropy() && !use_.showsUvs) {
      release(triangles.texcoords);
      release(triangles.corners.texcoord);
    }
    if (!usesSecondTexcoords()) release(triangles.secondTexcoords);
    const bool isBare = use_.isOnlyMeasured && !options_.keepsSource;
    auto mesh =
        std::make_shared<Mesh>(isBare ? buildBareMesh(triangles) : buildMesh(triangles, settings_.normals));
    mesh->faces = std::move(triangles.faces);
    mesh->patches = std::move(triangles.patches);
    mesh->framedSubset = std::move(triangles.framedSubset);
    if (isBare) return mesh;
    // On a model of one colour it makes no difference which of two coplanar faces shows.
    const auto looksPlain = [&](const MeshPart& part) {
      const Material& material = model_.materials[part.material];
      return !material.isUnlit && untexturedColour(material, {}) ==
                                      untexturedColour(model_.materials[mesh->parts[0].material], {});
    };
    if (isTextured() || hasEmission() || !mesh->colours.empty() ||
        !std::ranges::all_of(mesh->parts, looksPlain))
      mesh->coplanarOrders = findCoplanarOrder(triangles, mesh->hasDoubledFaces());
    for (std::size_t i = 0; !tangents.empty() && i < triangles.corners.position.size(); ++i)
      mesh->tangents.push_back(tangents[triangles.corners.position[i]]);
    return mesh;
  }

  /// Returns whether any material passes a test. The answer is computed once for each `name`, because every
  /// mesh asks.
  template <typename Test>
  [[nodiscard]] bool anyMaterial(const char* name, const Test& test) const {
    return answers_.get(name, [&] { return std::ranges::any_of(model_.materials, test); });
  }
  [[nodiscard]] bool isTextured() const { return anyMaterial("textures", &Material::hasTextures); }
  [[nodiscard]] bool hasAnisotropy() const {
    return use_.materials == MaterialDetail::All &&
           anyMaterial("anisotropy", [](const Material& one) { return one.anisotropy > 0; });
  }
  [[nodiscard]] bool hasEmission() const {
    return use_.materials >= MaterialDetail::Surface &&
           anyMaterial("emission", [](const Material& one) { return one.emission != glm::vec3(0); });
  }
  [[nodiscard]] bool usesSecondTexcoords() const {
    return anyMaterial("second UVs", [](const Material& one) {
      return std::ranges::any_of(
          one.maps(), [](const TextureMap* map) { return map->texture && map->usesSecondTexcoords; });
    });
  }

  /// Builds the mesh of each shared shape, and adds an instance for each of its placements.
  void addSharedInstances() {
    const glm::dmat4 fileToModel = model_.placement.fileToModel();
    for (SharedShape& shape : shared_) {
      if (settings_.noMaterials) release(shape.triangles.colours);
      const std::shared_ptr<const Mesh> mesh = finishMesh(shape.triangles, shape.tangents);
      std::set<const Mesh*> added;
      for (std::size_t i = 0; i < shape.placements.size(); ++i) {
        const InstanceExtent& extent = shape.extents[i];
        if (extent.role == SceneRole::Removed) continue;
        const ShapePlacement& placement = asset_.placements[shape.placements[i]];
        MeshInstance instance = {.mesh = mesh,
                                 .firstFace = firstFaces_[shape.placements[i]],
                                 .firstObject = placement.object,
                                 .isOneObject = true,
                                 .isFramed = extent.role == SceneRole::Subject};
        instance.setTransform(fileToModel * placement.transform.value_or(glm::dmat4(1)) * shape.toShape);
        const bool isPrototype = added.insert(instance.mesh.get()).second;
        model_.addInstance(std::move(instance), isPrototype);
        model_.surfaceArea += extent.area;
      }
    }
  }

  Asset& asset_;
  const LoadSettings& settings_;
  const ModelUse& use_;
  Model& model_;
  /// The path tracer and the baking of normal maps use the file's tangents.
  FlattenOptions options_ = {
      .keepsTangents = use_.materials == MaterialDetail::All || (use_.materials == MaterialDetail::Surface &&
                                                                 use_.geometry == GeometryDetail::WithSource),
      .keepsSource = use_.geometry == GeometryDetail::WithSource};
  std::vector<SharedShape> shared_;
  std::vector<bool> isInBatch_;            ///< Whether each placement is flattened. Empty if all are.
  std::vector<std::uint32_t> firstFaces_;  ///< The file's number for the first face of each placement.
  Memo answers_;
};

}  // namespace

std::shared_ptr<const Model> buildModel(Asset asset, const LoadSettings& settings, TextureCache* textures) {
  if (asset.rig) return buildAnimatedModel(std::move(asset), settings, textures);
  if (settings.animation || settings.time) {
    if (!asset.clips.empty() || ((asset.features & kAnimations) != 0 && asset.format != "fbx")) {
      asset.warnings.emplace_back(
          "its animation is not played; only the meshes of glTF and FBX files can be animated");
    } else {
      asset.hints.emplace_back("it has no animation for --animation or --time");
    }
  }
  return buildStaticModel(std::move(asset), settings, textures);
}

std::shared_ptr<const Model> buildStaticModel(Asset asset, const LoadSettings& settings,
                                              TextureCache* textures) {
  auto model = std::make_shared<Model>();
  try {
    ModelBuilder(asset, settings, *model).run(textures);
  } catch (const FileError& error) {
    throwUnusableModel(asset.name, error.what());
  }
  if (settings.strict) failOnWarnings(asset.name, model->warnings);
  return model;
}

std::string modelDisplayName(const std::filesystem::path& file) {
  return file == "-" ? "standard input" : file.string();
}

void throwUnusableModel(const std::filesystem::path& name, std::string_view cause) {
  throw FileError(fmt::format("cannot use '{}' as a model: {}", modelDisplayName(name), cause));
}

void failOnWarnings(const std::filesystem::path& name, const std::vector<std::string>& warnings) {
  if (warnings.empty()) return;
  throw FileError(
      fmt::format("{}: {} (an error under --strict)", modelDisplayName(name), join(warnings, "; ")));
}

}  // namespace ssao
