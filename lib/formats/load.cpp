#include "formats/load.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "formats/format.h"
#include "mesh/materials.h"
#include "mesh/mesh_builder.h"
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

const Format& formatOf(std::string_view bytes) {
  return *std::find_if(formats().begin(), formats().end(), [&](const Format& format) { return format.recognises(bytes); });
}

Contents runReader(decltype(Format::read) reader, std::string_view bytes, const fs::path& file,
                   const LoadSettings& settings) {
  AssetFinder finder(settings.assetRoot);
  try {
    // Standard input has no folder of its own, so what it names is looked for in the root, if there is one.
    return reader(bytes, {file == "-" ? settings.assetRoot : file.parent_path(), finder, !settings.noMaterials});
  } catch (const ReadError& error) {
    if (error.line == 0) refuse(file, error.cause);
    throw FileError(fmt::format("{}:{}: {}", displayName(file), error.line, error.cause));
  }
}

}  // namespace

FileBytes readScene(const fs::path& file) {
  return file == "-" ? readStandardInput(kMaxModelBytes) : readFile(file, kMaxModelBytes, FileKinds::AlsoPipes);
}

std::shared_ptr<const Model> loadModel(const fs::path& file, const LoadSettings& settings) {
  return loadModel(readScene(file), file, settings);
}

std::shared_ptr<const Model> loadModel(FileBytes bytes, const fs::path& file, const LoadSettings& settings) {
  Contents contents = runReader(formatOf(view(bytes)).read, view(bytes), file, settings);
  release(bytes);

  auto model = std::make_shared<Model>();
  model->files = std::move(contents.files);
  if (file != "-") model->files.insert(model->files.begin(), file);
  model->warnings = std::move(contents.warnings);
  model->materials = std::move(contents.materials);
  model->objectNames = std::move(contents.objectNames);
  model->fileVertices = contents.polygons.positions.size();
  model->fileFaces = contents.polygons.faceSizes.size();
  Triangles triangles;
  try {
    triangles = makeTriangles(contents.polygons, model->warnings);
  } catch (const FileError& error) {
    refuse(file, error.what());
  }
  if (triangles.count() == 0) refuse(file, "no face is usable: " + join(model->warnings, "; "));
  model->placement = triangles.placement;
  model->surfaceArea = triangles.surfaceArea;
  model->geometryHash = hashGeometry(triangles);

  if (settings.noMaterials) {
    release(triangles.colours);
  } else {
    loadTextures(*model);
    model->materialsHash = hashMaterials(triangles, model->materials);
  }
  if (settings.strict) refuseWarnings(file, model->warnings);

  if (std::none_of(model->materials.begin(), model->materials.end(), [](const Material& material) {
        return material.colourMap.texture || material.opacityMap.texture;
      })) {
    release(triangles.texcoords);
    release(triangles.corners.texcoord);
  }
  model->mesh = buildMesh(triangles, settings.normals);
  return model;
}

std::vector<fs::path> findAssets(std::string_view bytes, const fs::path& file, const fs::path& assetRoot) {
  const auto reader = formatOf(bytes).readNames;
  if (reader == nullptr) return {};
  Contents contents = runReader(reader, bytes, file, {.assetRoot = assetRoot});
  for (const fs::path& texture : textureFiles(contents.materials)) contents.files.push_back(texture);
  return contents.files;
}

void refuseWarnings(const fs::path& file, const std::vector<std::string>& warnings) {
  if (warnings.empty()) return;
  throw FileError(fmt::format("{}: {} (an error under --strict)", displayName(file), join(warnings, "; ")));
}

}  // namespace ssao
