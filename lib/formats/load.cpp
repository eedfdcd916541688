#include "formats/load.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/common/exporter.h"
#include "formats/format.h"
#include "scene/analysis/coplanar.h"
#include "scene/analysis/opacity.h"
#include "scene/analysis/subject.h"
#include "scene/materials/load_textures.h"
#include "scene/materials/texture_evaluator.h"
#include "scene/materials/unstated_alpha.h"
#include "scene/model/fingerprint.h"
#include "scene/model/mesh_builder.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

std::string displayName(const fs::path& file) {
  return file == "-" ? "standard input" : file.string();
}

[[noreturn]] void throwUnusableModel(const fs::path& file, std::string_view cause) {
  throw FileError(fmt::format("cannot use '{}' as a model: {}", displayName(file), cause));
}

/// Calls `reader` with the bytes and a new ReadContext, and turns a ReadError into a FileError.
template <typename Reader>
auto runReader(const Reader& reader, std::string_view bytes, const fs::path& file,
               const LoadSettings& settings) {
  AssetFinder finder(settings.assetRoot);
  Exclusions exclusions(settings.excluded);
  try {
    // Standard input has no folder, so the files that it names are searched for in the asset root, if any.
    return reader(bytes, ReadContext{.folder = file == "-" ? settings.assetRoot : file.parent_path(),
                                     .finder = finder,
                                     .settings = settings,
                                     .exclusions = exclusions,
                                     .fileBytes = bytes.size()});
  } catch (const ReadError& error) {
    if (error.line == 0) throwUnusableModel(file, error.cause);
    throw FileError(fmt::format("{}:{}: {}", displayName(file), error.line, error.cause));
  }
}

/// Checks --plate and --variant against the contents, and removes the faces that --exclude matches. Returns
/// hints for the user about settings that had no effect.
std::vector<std::string> applySelection(FileContents& contents, const LoadSettings& settings,
                                        Exclusions& exclusions) {
  if (!contents.plateCount && settings.plate.number > 1) throwEmptyPlateError(settings.plate, {1});
  if (settings.variant && std::ranges::count(contents.variants, *settings.variant) == 0) {
    throw UsageError(
        fmt::format("the scene has no variant '{}'; it has {}", excerpt(*settings.variant),
                    contents.variants.empty() ? "none" : "'" + join(contents.variants, "', '") + "'"));
  }
  std::vector<std::string> hints;
  if (settings.fileLights && contents.lights.empty())
    hints.emplace_back("it has no lights for --file-lights");
  if (exclusions.empty()) return hints;
  Polygons& polygons = contents.polygons;
  dropFaces(polygons, [&](std::size_t index) {
    const FaceState& state = polygons.states[index];
    return exclusions.match(contents.objectNames[state.object]) ||
           exclusions.match(contents.materials[state.material].name);
  });
  if (polygons.faceCount() == 0)
    throw UsageError("--exclude leaves nothing of the scene; 'ssao-render info' shows its names");
  if (!exclusions.haveMatched())
    hints.emplace_back("--exclude matches none of the scene's names; 'ssao-render info' shows them");
  return hints;
}

/// Returns Model::upOverrideRatio: how many times stronger the evidence for another axis must be before --up
/// guess overrides the format's usual one.
double upAxisConfidence(const Format& format, const FileContents& contents, const Exporter& exporter) {
  constexpr double kUnknownExporter = 2;
  constexpr double kExporterOftenDisagrees = 1.25;
  constexpr double kExporterAgrees = 4;
  if (format.specifiesUp || contents.up) return std::numeric_limits<double>::infinity();
  if (exporter.up == Exporter::Up::Unknown) return kUnknownExporter;
  const bool oftenDisagrees = exporter.up == Exporter::Up::OftenZ && format.up != UpAxis::Z;
  return oftenDisagrees ? kExporterOftenDisagrees : kExporterAgrees;
}

/// Records how the mesh's corners relate to the file's vertices and UV sets, which baking needs.
void recordSourceGeometry(FileContents& contents, const Triangles& triangles, SourceGeometry& source) {
  const CornerIndices& corners = triangles.corners;
  const auto gatherPerCorner = [](const Buffer<glm::vec2>& texcoords, const Buffer<std::uint32_t>& indices) {
    Buffer<glm::vec2> set(texcoords.empty() ? 0 : indices.size());
    for (std::size_t i = 0; i < set.size(); ++i)
      set[i] = indices[i] < texcoords.size() ? texcoords[indices[i]] : kNoUv;
    return set;
  };
  source.vertices = corners.position;
  if (corners.colour.empty()) source.colours = triangles.colours;
  source.instances = std::move(contents.instances);
  for (const Buffer<glm::vec2>& set : contents.uvSets)
    source.uvSets.push_back(gatherPerCorner(set, corners.position));
  if (contents.uvSets.empty())
    source.uvSets.push_back(gatherPerCorner(triangles.texcoords, corners.texcoord));
}

/// Builds the mesh that is drawn, with its normals, coplanar order and instances, and the model's hashes.
void finishMesh(Triangles& triangles, const LoadSettings& settings, Model& model) {
  model.geometryHash = hashGeometry(triangles);
  if (!settings.noMaterials) model.materialsHash = hashMaterials(triangles, model);
  const bool isTextured = std::ranges::any_of(model.materials, &Material::hasTextures);
  const auto isAnisotropic = [](const Material& material) {
    return material.extensions && material.extensions->anisotropy > 0;
  };
  if (!isTextured && std::ranges::none_of(model.materials, isAnisotropic)) {
    release(triangles.texcoords);
    release(triangles.corners.texcoord);
  }
  model.mesh = buildMesh(triangles, settings.normals);
  const auto isEmissive = [](const Material& material) { return material.emission != glm::vec3(0); };
  const bool hasEmission = model.hasSurfaceMaps && std::ranges::any_of(model.materials, isEmissive);
  // On a model of one colour it makes no difference which of two coplanar faces shows.
  if (isTextured || hasEmission || !findUniformColour(model, {}))
    model.mesh.coplanarOrders = findCoplanarOrder(triangles, model.mesh.hasDoubledFaces());
  addMeshInstances(triangles, model.mesh);
}

/// Completes `model`, whose format fields are already set, from what a reader returned. It decodes the
/// textures, resolves opacity, triangulates the polygons and builds the mesh.
std::shared_ptr<const Model> assembleModel(std::shared_ptr<Model> model, FileContents contents,
                                           const fs::path& file, const LoadSettings& settings) {
  model->hasSurfaceMaps = settings.withSurfaceMaps;
  static_cast<SceneMetadata&>(*model) = std::move(static_cast<SceneMetadata&>(contents));
  if (file != "-") model->files.insert(model->files.begin(), file);
  model->plateCount = contents.plateCount.value_or(1);
  model->fileVertexCount = contents.polygons.positions.size();
  model->fileFaceCount = contents.polygons.faceCount();
  measureInstances(contents.polygons);
  contents.polygons.instancing.forEachCopy(
      [&](const Instancing::Occurrence& /*copy*/, const Instancing::FaceRange& range) {
        model->fileVertexCount += range.positionCount;
        model->fileFaceCount += range.faceCount;
      });
  const bool keepsSource = settings.withSourceGeometry && contents.polygons.instancing.empty();
  if (keepsSource) model->source.positions = contents.polygons.positions;
  if (!settings.noMaterials) {
    try {
      loadTextures(*model, settings.textureAlpha);
    } catch (const FileError& error) {
      throwUnusableModel(file, error.what());
    }
    if (settings.textureAlpha == TextureAlpha::Auto)
      appendUnique(model->hints, resolveUnstatedAlpha(contents.polygons, model->materials));
    resolveOpacity(contents.polygons, settings.transparency, model->materials);
    markInvisibleAsScenery(contents.polygons, model->materials, settings.framing == Framing::Subject);
  }
  if (settings.framing == Framing::Subject) markScenery(contents.polygons);
  Triangles triangles;
  try {
    triangles = makeTriangles(contents.polygons, model->warnings);
  } catch (const FileError& error) {
    throwUnusableModel(file, error.what());
  }
  if (triangles.count() == 0) throwUnusableModel(file, "no face is usable: " + join(model->warnings, "; "));
  model->placement = triangles.placement;
  model->surfaceArea = triangles.surfaceArea;
  model->framedSubset = std::move(triangles.framedSubset);
  triangles.instancing.checkFaceCount(triangles.count());
  if (keepsSource) recordSourceGeometry(contents, triangles, model->source);

  if (settings.noMaterials) release(triangles.colours);
  if (settings.strict) failOnWarnings(file, model->warnings);

  if (settings.metadataOnly) {
    model->mesh = buildBareMesh(std::move(triangles));
  } else {
    finishMesh(triangles, settings, *model);
    const Buffer<glm::vec4>& tangents = contents.polygons.tangents;
    for (std::size_t i = 0; !tangents.empty() && i < triangles.corners.position.size(); ++i)
      model->mesh.tangents.push_back(tangents[triangles.corners.position[i]]);
  }
  return model;
}

}  // namespace

FileBytes readModelFile(const fs::path& file) {
  return file == "-" ? readStandardInput(kMaxModelBytes)
                     : readFile(file, kMaxModelBytes, FileKinds::AlsoPipes);
}

std::shared_ptr<const Model> loadModel(const fs::path& file, const LoadSettings& settings) {
  return loadModel(readModelFile(file), file, settings);
}

std::shared_ptr<const Model> loadModel(FileBytes bytes, const fs::path& file, const LoadSettings& settings) {
  const Format& format = detectFormat(view(bytes), file);
  auto model = std::make_shared<Model>();
  const auto read = [&](std::string_view fileBytes, const ReadContext& context) {
    FileContents fileContents = format.read(fileBytes, context);
    model->hints = applySelection(fileContents, settings, context.exclusions);
    return fileContents;
  };
  FileContents contents = runReader(read, view(bytes), file, settings);
  model->format = format.name;
  model->conventionalUp = contents.up.value_or(format.up);
  model->upOverrideRatio = upAxisConfidence(format, contents, detectExporter(view(bytes)));
  // A model with instances keeps the bytes, because it may have to be read again without instancing.
  if (contents.polygons.instancing.empty()) release(bytes);
  try {
    return assembleModel(std::move(model), std::move(contents), file, settings);
  } catch (const CannotInstance&) {
    LoadSettings withoutInstancing = settings;
    withoutInstancing.keepsInstances = false;
    return loadModel(std::move(bytes), file, withoutInstancing);
  }
}

std::shared_ptr<const Model> makeModel(FileContents contents, const LoadSettings& settings) {
  return assembleModel(std::make_shared<Model>(), std::move(contents), "the arrays", settings);
}

std::vector<fs::path> findAssets(std::string_view bytes, const fs::path& file, const fs::path& assetRoot) {
  const auto reader = detectFormat(bytes, file).readAssetNames;
  if (reader == nullptr) return {};
  FileContents contents = runReader(
      reader, bytes, file, {.assetRoot = assetRoot, .withSurfaceMaps = true, .withMaterialExtensions = true});
  for (const fs::path& texture : listTextureFiles(contents.materials)) contents.files.push_back(texture);
  return contents.files;
}

BakedFile embedBakeInModelFile(std::string_view bytes, const fs::path& file, const LoadSettings& settings,
                               const BakeEmbedding& embedding) {
  const auto embed = [&](std::string_view fileBytes, const ReadContext& context) {
    return detectFormat(fileBytes, file).embedBake(fileBytes, context, embedding);
  };
  return runReader(embed, bytes, file, settings);
}

void failOnWarnings(const fs::path& file, const std::vector<std::string>& warnings) {
  if (warnings.empty()) return;
  throw FileError(fmt::format("{}: {} (an error under --strict)", displayName(file), join(warnings, "; ")));
}

}  // namespace ssao
