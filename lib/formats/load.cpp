#include "formats/load.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/common/exporter.h"
#include "formats/format.h"
#include "scene/analysis/opacity.h"
#include "scene/analysis/stacking.h"
#include "scene/analysis/subject.h"
#include "scene/materials/materials.h"
#include "scene/materials/paint.h"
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

[[noreturn]] void refuse(const fs::path& file, std::string_view cause) {
  throw FileError(fmt::format("cannot use '{}' as a model: {}", displayName(file), cause));
}

template <typename Reader>
auto runReader(const Reader& reader, std::string_view bytes, const fs::path& file,
               const LoadSettings& settings) {
  AssetFinder finder(settings.assetRoot);
  Exclusions exclusions(settings.excluded);
  try {
    // Standard input has no folder of its own, so what it names is looked for in the root, if there is one.
    return reader(bytes, Reading{file == "-" ? settings.assetRoot : file.parent_path(), finder, settings,
                                 exclusions, bytes.size()});
  } catch (const ReadError& error) {
    if (error.line == 0) refuse(file, error.cause);
    throw FileError(fmt::format("{}:{}: {}", displayName(file), error.line, error.cause));
  }
}

/// Leaves out what the settings do not want of the contents. Gives any hints.
std::vector<std::string> select(Contents& contents, const LoadSettings& settings, Exclusions& exclusions) {
  if (!contents.plateCount && settings.plate.number > 1) refusePlate(settings.plate, {1});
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
    hints.emplace_back("--exclude matches none of its names; 'ssao-render info' shows them");
  return hints;
}

double trustInUp(const Format& format, const Contents& contents, const Exporter& exporter) {
  if (format.specifiesUp || contents.up) return std::numeric_limits<double>::infinity();
  if (exporter.up == Exporter::Up::Unknown) return 2;
  return exporter.up == Exporter::Up::OftenZ && format.up != UpAxis::Z ? 1.25 : 4;
}

void keepOrigins(Contents& contents, const Triangles& triangles, Origins& origins) {
  const Corners& corners = triangles.corners;
  const auto byCorner = [](const Buffer<glm::vec2>& texcoords, const Buffer<std::uint32_t>& indices) {
    Buffer<glm::vec2> set(texcoords.empty() ? 0 : indices.size());
    for (std::size_t i = 0; i < set.size(); ++i)
      set[i] = indices[i] < texcoords.size() ? texcoords[indices[i]] : kNoUv;
    return set;
  };
  origins.vertices = corners.position;
  if (corners.colour.empty()) origins.colours = triangles.colours;
  origins.instances = std::move(contents.instances);
  for (const Buffer<glm::vec2>& set : contents.uvSets)
    origins.uvSets.push_back(byCorner(set, corners.position));
  if (contents.uvSets.empty()) origins.uvSets.push_back(byCorner(triangles.texcoords, corners.texcoord));
}

void finishMesh(Triangles& triangles, const LoadSettings& settings, Model& model) {
  model.geometryHash = hashGeometry(triangles);
  if (!settings.noMaterials) model.materialsHash = hashMaterials(triangles, model);
  const bool isTextured = std::ranges::any_of(model.materials, &Material::hasTextures);
  const auto isBrushed = [](const Material& material) {
    return material.layers && material.layers->anisotropy > 0;
  };
  if (!isTextured && std::ranges::none_of(model.materials, isBrushed)) {
    release(triangles.texcoords);
    release(triangles.corners.texcoord);
  }
  model.mesh = buildMesh(triangles, settings.normals);
  // On a model of one colour, nobody can tell which of two faces in one plane shows.
  const bool glows = model.hasSurfaceMaps &&
                     std::any_of(model.materials.begin(), model.materials.end(),
                                 [](const Material& material) { return material.emission != glm::vec3(0); });
  if (isTextured || glows || !uniformColour(model, {}))
    model.mesh.stacking = findStacks(triangles, model.mesh.hasDoubledFaces());
  addCopies(triangles, model.mesh);
}

/// Adds what a reader gave to a model that knows its format.
std::shared_ptr<const Model> assemble(std::shared_ptr<Model> model, Contents contents, const fs::path& file,
                                      const LoadSettings& settings) {
  model->hasSurfaceMaps = settings.withSurfaceMaps;
  static_cast<Furnishings&>(*model) = std::move(static_cast<Furnishings&>(contents));
  if (file != "-") model->files.insert(model->files.begin(), file);
  model->plateCount = contents.plateCount.value_or(1);
  model->fileVertices = contents.polygons.positions.size();
  model->fileFaces = contents.polygons.faceCount();
  measureCopies(contents.polygons);
  contents.polygons.repeats.forEachCopy(
      [&](const Repeats::Showing& /*copy*/, const Repeats::Stretch& stretch) {
        model->fileVertices += stretch.positionCount;
        model->fileFaces += stretch.faceCount;
      });
  const bool withOrigins = settings.withOrigins && contents.polygons.repeats.empty();
  if (withOrigins) model->origins.positions = contents.polygons.positions;
  if (!settings.noMaterials) {
    try {
      loadTextures(*model, settings.textureAlpha);
    } catch (const FileError& error) {
      refuse(file, error.what());
    }
    if (settings.textureAlpha == TextureAlpha::Auto)
      addNew(model->hints, judgeUnstatedAlpha(contents.polygons, model->materials));
    settleOpacity(contents.polygons, settings.transparency, model->materials);
    setUnseenAside(contents.polygons, model->materials, settings.framing == Framing::Subject);
  }
  if (settings.framing == Framing::Subject) setSceneryAside(contents.polygons);
  Triangles triangles;
  try {
    triangles = makeTriangles(contents.polygons, model->warnings);
  } catch (const FileError& error) {
    refuse(file, error.what());
  }
  if (triangles.count() == 0) refuse(file, "no face is usable: " + join(model->warnings, "; "));
  model->placement = triangles.placement;
  model->surfaceArea = triangles.surfaceArea;
  model->framed = std::move(triangles.framed);
  triangles.repeats.checkFaces(triangles.count());
  if (withOrigins) keepOrigins(contents, triangles, model->origins);

  if (settings.noMaterials) release(triangles.colours);
  if (settings.strict) refuseWarnings(file, model->warnings);

  if (settings.factsOnly) {
    model->mesh = bareMesh(std::move(triangles));
  } else {
    finishMesh(triangles, settings, *model);
    const Buffer<glm::vec4>& tangents = contents.polygons.tangents;
    for (std::size_t i = 0; !tangents.empty() && i < triangles.corners.position.size(); ++i)
      model->mesh.tangents.push_back(tangents[triangles.corners.position[i]]);
  }
  return model;
}

}  // namespace

FileBytes readScene(const fs::path& file) {
  return file == "-" ? readStandardInput(kMaxModelBytes)
                     : readFile(file, kMaxModelBytes, FileKinds::AlsoPipes);
}

std::shared_ptr<const Model> loadModel(const fs::path& file, const LoadSettings& settings) {
  return loadModel(readScene(file), file, settings);
}

std::shared_ptr<const Model> loadModel(FileBytes bytes, const fs::path& file, const LoadSettings& settings) {
  const Format& format = formatOf(view(bytes), file);
  auto model = std::make_shared<Model>();
  const auto read = [&](std::string_view own, const Reading& reading) {
    Contents all = format.read(own, reading);
    model->hints = select(all, settings, reading.exclusions);
    return all;
  };
  Contents contents = runReader(read, view(bytes), file, settings);
  model->format = format.name;
  model->conventionalUp = contents.up.value_or(format.up);
  model->trustInUp = trustInUp(format, contents, exporterOf(view(bytes)));
  if (contents.polygons.repeats.empty()) release(bytes);
  try {
    return assemble(std::move(model), std::move(contents), file, settings);
  } catch (const CannotKeepCopies&) {
    LoadSettings storingAll = settings;
    storingAll.keepsCopies = false;
    return loadModel(std::move(bytes), file, storingAll);
  }
}

std::shared_ptr<const Model> makeModel(Contents contents, const LoadSettings& settings) {
  return assemble(std::make_shared<Model>(), std::move(contents), "the arrays", settings);
}

std::vector<fs::path> findAssets(std::string_view bytes, const fs::path& file, const fs::path& assetRoot) {
  const auto reader = formatOf(bytes, file).readNames;
  if (reader == nullptr) return {};
  Contents contents =
      runReader(reader, bytes, file, {.assetRoot = assetRoot, .withSurfaceMaps = true, .withLayers = true});
  for (const fs::path& texture : textureFiles(contents.materials)) contents.files.push_back(texture);
  return contents.files;
}

Amended amendModel(std::string_view bytes, const fs::path& file, const LoadSettings& settings,
                   const Amendment& amendment) {
  const auto amend = [&](std::string_view own, const Reading& reading) {
    return formatOf(own, file).amend(own, reading, amendment);
  };
  return runReader(amend, bytes, file, settings);
}

void refuseWarnings(const fs::path& file, const std::vector<std::string>& warnings) {
  if (warnings.empty()) return;
  throw FileError(fmt::format("{}: {} (an error under --strict)", displayName(file), join(warnings, "; ")));
}

}  // namespace ssao
