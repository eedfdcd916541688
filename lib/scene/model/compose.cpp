#include "scene/model/compose.h"

#include <fmt/format.h>

#include <glm/matrix.hpp>

#include "core/base/encoding.h"
#include "core/base/hash.h"
#include "core/base/text.h"
#include "scene/analysis/up_axis.h"
#include "scene/geometry/outer_points.h"
#include "scene/model/flatten.h"
#include "scene/model/polygons.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Returns the bounds of a part's framed vertices under its pose.
Aabb measurePartBounds(const Model& model, const glm::dmat4& pose) {
  const glm::dmat3 rows = glm::transpose(glm::dmat3(pose));
  const auto hasOneEntry = [&](int row) { return std::count(&rows[row].x, &rows[row].x + 3, 0.0) == 2; };
  if (hasOneEntry(0) && hasOneEntry(1) && hasOneEntry(2)) {
    // The pose keeps the axes, so the part's own bounds give the exact result.
    Aabb bounds;
    bounds.add(pose * glm::dvec4(model.placement.boundsMin, 1));
    bounds.add(pose * glm::dvec4(model.placement.boundsMax, 1));
    return bounds;
  }
  const glm::dmat4 fromModel = pose * model.placement.modelToFile();
  const glm::dmat3 linear(fromModel);
  const glm::dvec3 slopes =
      glm::dvec3(glm::length(rows[0]), glm::length(rows[1]), glm::length(rows[2])) / model.placement.scale;
  const auto extremes = model.maxOverClip<6>(
      Model::Vertices::Framed, {slopes.x, slopes.y, slopes.z, slopes.x, slopes.y, slopes.z},
      [&](const glm::dvec3& position) {
        const glm::dvec3 point = linear * position;
        return std::array{-point.x, -point.y, -point.z, point.x, point.y, point.z};
      });
  const glm::dvec3 offset = fromModel[3];
  return {offset - glm::dvec3(extremes[0], extremes[1], extremes[2]),
          offset + glm::dvec3(extremes[3], extremes[4], extremes[5])};
}

/// Returns the axis that a part seems to stand along, if its pose leaves that axis pointing the same way.
/// Otherwise it returns the part's conventional axis.
UpAxis guessPosedUpAxis(const ModelPart& part) {
  constexpr double kMinCosine = 0.9;
  const UpAxis guess = guessUpAxis(*part.model);
  const int axis = static_cast<int>(guess) % 3;
  return glm::normalize(glm::dvec3(part.placement.pose[axis]))[axis] > kMinCosine
             ? guess
             : part.model->conventionalUp;
}

class ModelComposer {
 public:
  ModelComposer(const LoadSettings& settings, Model& out) : settings_(settings), out_(out) {
    out_.materials.clear();
    out_.objectNames.clear();
  }

  void add(const ModelPart& part) {
    const Model& model = *part.model;
    const PartPlacement& placement = part.placement;
    const auto [firstMaterial, areMaterialsNew] = findOrAddMaterials(model, placement);
    const auto firstObject = static_cast<std::uint32_t>(out_.objectNames.size());
    if (placement.name) {
      out_.objectNames.push_back(*placement.name);
    } else {
      out_.objectNames.insert(out_.objectNames.end(), model.objectNames.begin(), model.objectNames.end());
    }

    const glm::dmat4 toOut = out_.placement.fileToModel() * placement.pose * model.placement.modelToFile();
    auto nextPrototype = model.prototypes.begin();
    for (std::size_t i = 0; i < model.instances.size(); ++i) {
      MeshInstance instance = model.instances[i];
      instance.setTransform(toOut * instance.transform());
      instance.firstMaterial += firstMaterial;
      instance.firstObject = firstObject + (placement.name ? 0 : instance.firstObject);
      instance.isOneObject = instance.isOneObject || placement.name;
      const bool isPrototype = nextPrototype != model.prototypes.end() && *nextPrototype == i;
      if (isPrototype) ++nextPrototype;
      out_.addInstance(std::move(instance), isPrototype && areMaterialsNew);
    }

    // This area is exact only for a uniform scale, until a flattened model measures its own.
    const double scale = std::cbrt(glm::determinant(glm::dmat3(placement.pose)));
    out_.surfaceArea += model.surfaceArea * scale * scale;
    out_.fileVertexCount += model.fileVertexCount;
    out_.fileFaceCount += model.fileFaceCount;
    addCamerasAndLights(model, placement.pose);
    if (settings_.use.geometry == GeometryDetail::WithSource) addSourceGeometry(model.source, placement.pose);
    geometryHash_.add(model.geometryHash).add(std::array{placement.pose});
    const auto& [colour, roughness, metallic, opacity] = placement.material;
    materialsHash_.add(model.materialsHash).add(std::array{colour.value_or(glm::vec3(-1))});
    materialsHash_.add(std::array{roughness.value_or(-1), metallic.value_or(-1), opacity.value_or(-1)});
  }

  void finish() {
    out_.geometryHash = geometryHash_.hex();
    if (!settings_.noMaterials) out_.materialsHash = materialsHash_.hex();
    if (settings_.use.geometry == GeometryDetail::Instanced) return;
    flatten(out_);
    out_.surfaceArea = 0;
    for (std::size_t triangle = 0; triangle < out_.triangleCount; ++triangle)
      out_.surfaceArea += out_.triangleArea(triangle);
    out_.surfaceArea /= out_.placement.scale * out_.placement.scale;
    SourceGeometry& source = out_.source;
    if (!source.colours.empty()) source.colours.resize(source.positions.size(), glm::u8vec4(0));
    for (Buffer<glm::vec2>& set : source.uvSets) set.resize(set.empty() ? 0 : source.vertices.size(), kNoUv);
  }

 private:
  /// The materials that parts with the same model, override and handedness share.
  struct MaterialSet {
    const Model* model;
    MaterialOverride changes;
    bool isMirrored;
    std::uint32_t first;
  };

  /// Returns the index of a part's first material, and whether its materials were added just now.
  std::pair<std::uint32_t, bool> findOrAddMaterials(const Model& model, const PartPlacement& placement) {
    constexpr std::size_t kMaxSetsSearched =
        64;  // This keeps the time linear if every instance has its own colour.
    const MaterialOverride changes = settings_.noMaterials ? MaterialOverride() : placement.material;
    const bool isMirrored = glm::determinant(glm::dmat3(placement.pose)) < 0;
    // A flattened mesh may use each material for only one run of triangles.
    const std::size_t searched = settings_.use.geometry == GeometryDetail::Instanced
                                     ? std::min(materialSets_.size(), kMaxSetsSearched)
                                     : 0;
    for (const MaterialSet& set : std::span(materialSets_).last(searched)) {
      if (set.model == &model && set.changes == changes && set.isMirrored == isMirrored)
        return {set.first, false};
    }
    const auto first = static_cast<std::uint32_t>(out_.materials.size());
    materialSets_.push_back({&model, changes, isMirrored, first});
    for (const Material& given : model.materials) {
      Material& material = out_.materials.emplace_back(given);
      changes.applyTo(material, settings_.transparency);
      if (material.udimParent) *material.udimParent += first;
    }
    if (std::ranges::count(described_, &model) == 0) {
      described_.push_back(&model);
      out_.files.insert(out_.files.end(), model.files.begin(), model.files.end());
      appendUnique(out_.warnings, model.warnings);
      if (out_.clips.empty()) out_.clips = model.clips;
      // A hint that a flag finds nothing to act on holds only if every part has it.
      const auto isAboutFlag = [](const std::string& hint) {
        return hint.starts_with("--exclude") || hint.ends_with("--file-lights") || hint.ends_with("--time");
      };
      std::erase_if(out_.hints, [&](const std::string& hint) {
        return isAboutFlag(hint) && std::ranges::count(model.hints, hint) == 0;
      });
      for (const std::string& hint : model.hints) {
        if (described_.size() == 1 || !isAboutFlag(hint)) appendUnique(out_.hints, {hint});
      }
    }
    return {first, true};
  }

  void addCamerasAndLights(const Model& model, const glm::dmat4& pose) {
    const glm::dmat3 linear(pose);
    const double scale = std::cbrt(std::abs(glm::determinant(linear)));
    for (FileCamera camera : model.cameras) {
      camera.index = out_.cameras.size();
      camera.position = pose * glm::dvec4(camera.position, 1);
      camera.forward = glm::normalize(linear * camera.forward);
      camera.up = linear * camera.up;
      if (camera.ortho) camera.halfHeight *= scale;
      out_.cameras.push_back(std::move(camera));
    }
    for (FileLight light : model.lights) {
      light.position = pose * glm::dvec4(light.position, 1);
      light.forward = normaliseOrZero(linear * light.forward);
      light.range *= scale;
      out_.lights.push_back(light);
    }
  }

  void addSourceGeometry(const SourceGeometry& given, const glm::dmat4& pose) {
    SourceGeometry& source = out_.source;
    const auto firstPosition = static_cast<std::uint32_t>(source.positions.size());
    const std::size_t firstCorner = source.vertices.size();
    // A mirrored instance has the last two corners of each triangle swapped.
    const bool isMirrored = glm::determinant(glm::dmat3(pose)) < 0;
    const auto givenCorner = [&](std::size_t corner) {
      return isMirrored && corner % 3 != 0 ? corner + 3 - 2 * (corner % 3) : corner;
    };
    for (const glm::dvec3& position : given.positions)
      source.positions.emplace_back(pose * glm::dvec4(position, 1));
    for (std::size_t corner = 0; corner < given.vertices.size(); ++corner)
      source.vertices.push_back(firstPosition + given.vertices[givenCorner(corner)]);
    if (!given.colours.empty()) source.colours.resize(firstPosition, glm::u8vec4(0));
    source.colours.insert(source.colours.end(), given.colours.begin(), given.colours.end());
    source.uvSets.resize(std::max(source.uvSets.size(), given.uvSets.size()));
    for (std::size_t set = 0; set < given.uvSets.size(); ++set) {
      const Buffer<glm::vec2>& uvs = given.uvSets[set];
      if (!uvs.empty()) source.uvSets[set].resize(firstCorner, kNoUv);
      for (std::size_t corner = 0; corner < uvs.size(); ++corner)
        source.uvSets[set].push_back(uvs[givenCorner(corner)]);
    }
  }

  const LoadSettings& settings_;
  Model& out_;
  std::vector<MaterialSet> materialSets_;
  std::vector<const Model*> described_;  ///< The models whose files, warnings and hints have been added.
  Hash geometryHash_;
  Hash materialsHash_;
};

/// Returns the outermost points of a model, or of its whole clip, in its file's coordinates.
std::vector<glm::dvec3> findOuterPointsOf(const Model& model, Model::Vertices which) {
  const bool onlyFramed = which == Model::Vertices::Framed;
  if (model.playback) return onlyFramed ? model.playback->framedPoints : model.playback->allPoints;
  return model.memo.get(onlyFramed ? "framed outer points" : "outer points", [&] {
    std::vector<glm::dvec3> points;
    for (const MeshInstance& instance : model.instances) {
      if (onlyFramed && !instance.isFramed) continue;
      const Buffer<glm::vec3>& positions =
          onlyFramed ? instance.mesh->framedPositions() : instance.mesh->positions;
      for (const glm::vec3& position : positions)
        points.push_back(model.placement.toFileSpace(instance.transformPoint(position)));
      if (points.size() > 1'000'000) points = findOuterPoints(points, 48);
    }
    return findOuterPoints(points, 48);
  });
}

/// Plays the animated parts of a composed model together.
class ComposedPlayback final : public Playback {
 public:
  ComposedPlayback(std::span<const ModelPart> parts, LoadSettings settings, bool hasExcludedParts)
      : parts_(parts.begin(), parts.end()),
        settings_(std::move(settings)),
        hasExcludedParts_(hasExcludedParts) {
    for (const auto& [model, placement] : parts) {
      if (model->playback) duration = std::max(duration, model->playback->duration);
      for (const auto& [which, points] :
           {std::pair{Model::Vertices::Framed, &framedPoints}, {Model::Vertices::All, &allPoints}}) {
        for (const glm::dvec3& point : findOuterPointsOf(*model, which))
          points->emplace_back(placement.pose * glm::dvec4(point, 1));
      }
    }
  }

  [[nodiscard]] std::shared_ptr<const Model> frameAt(double time) const override {
    std::vector<ModelPart> parts = parts_;
    for (ModelPart& part : parts) part.model = ssao::frameAt(part.model, time);
    return composeModels(parts, settings_, hasExcludedParts_);
  }

 private:
  std::vector<ModelPart> parts_;
  LoadSettings settings_;
  bool hasExcludedParts_;
};

}  // namespace

std::string PartNamer::nameAfter(const std::filesystem::path& file) {
  const std::string stem = file.empty() ? "mesh" : toUtf8(file.stem().string());
  int& number = lastNumbers_[stem];
  for (;;) {
    std::string name = ++number == 1 ? stem : fmt::format("{} {}", stem, number);
    if (used_.insert(name).second) return name;
  }
}

std::shared_ptr<const Model> composeModels(std::span<const ModelPart> parts, const LoadSettings& settings,
                                           bool hasExcludedParts) {
  Aabb bounds;
  std::size_t triangles = 0;
  for (const auto& [model, placement] : parts) {
    bounds = bounds.unionWith(measurePartBounds(*model, placement.pose));
    triangles += model->triangleCount;
  }
  if (triangles > settings.maxTriangles) {
    throw FileError(fmt::format("the parts have {} triangles together, more than the limit of {}", triangles,
                                settings.maxTriangles));
  }
  auto composed = std::make_shared<Model>();
  try {
    composed->placement = Placement::around(bounds);
  } catch (const FileError& error) {
    throw FileError(fmt::format("the parts cannot be one scene: {}", error.what()));
  }
  const Model& first = *parts[0].model;
  composed->format = "composed";
  composed->materialDetail = settings.use.materials;
  composed->conventionalUp = first.conventionalUp;
  composed->inheritedUp = guessPosedUpAxis(parts[0]);
  composed->facesBackward = first.facesBackward;
  ModelComposer composer(settings, *composed);
  for (const ModelPart& part : parts) composer.add(part);
  composer.finish();
  if (std::ranges::any_of(parts, [](const ModelPart& part) { return part.model->playback != nullptr; }))
    composed->playback = std::make_shared<ComposedPlayback>(parts, settings, hasExcludedParts);
  if (hasExcludedParts)
    std::erase_if(composed->hints, [](const std::string& hint) { return hint.starts_with("--exclude"); });
  return composed;
}

std::shared_ptr<const Model> withGround(const Model& model, const std::array<glm::vec3, 4>& corners,
                                        const glm::vec3& normal, float albedo) {
  auto mesh = std::make_shared<Mesh>();
  mesh->positions.assign(corners.begin(), corners.end());
  mesh->normals.assign(corners.size(), normal);
  mesh->indices = {0, 1, 2, 0, 2, 3};
  mesh->parts = {{.triangleCount = 2}};
  mesh->objects = {{}};

  auto result = std::make_shared<Model>();
  static_cast<SceneMetadata&>(*result) = model;
  result->instances = model.instances;
  result->prototypes = model.prototypes;
  result->triangleCount = model.triangleCount;
  result->placement = model.placement;
  result->surfaceArea = model.surfaceArea;
  result->addInstance({.mesh = std::move(mesh),
                       .firstMaterial = static_cast<std::uint32_t>(model.materials.size()),
                       .isGround = true});
  Material& material = result->materials.emplace_back();
  material.diffuse = glm::vec3(albedo);
  material.roughness = 1;
  material.specular = 0;
  return result;
}

}  // namespace ssao
