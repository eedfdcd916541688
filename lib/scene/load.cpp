#include "scene/load.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/encoding.h"
#include "base/text.h"
#include "scene/materials.h"
#include "scene/mesh_builder.h"
#include "scene/sniff.h"
#include "scene/statements.h"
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

std::string whyNoFaces(const ObjData& obj, std::string_view text) {
  if (trim(text).empty()) return "it is empty";
  if (obj.freeForms > 0) return "it has only free-form (NURBS) surfaces; export them as a polygon mesh";
  if (obj.linesAndPoints > 0) return "it has only lines or points, and no faces";
  if (!obj.positions.empty()) return "it has only points (a point cloud), and no faces";
  if (text.find("newmtl") != std::string_view::npos) return "it seems to be an MTL material library";
  return "it is text with no vertices and no faces";
}

ObjData parse(const FileBytes& bytes, const fs::path& file) {
  const auto wide = decodeWideText(view(bytes));
  const std::string_view text = withoutByteOrderMark(wide ? *wide : view(bytes));
  if (const auto foreign = describeForeignFile(text)) refuse(file, *foreign);
  try {
    ObjData obj = parseObj(text);
    if (obj.faceSizes.empty()) refuse(file, whyNoFaces(obj, text));
    return obj;
  } catch (const StatementError& error) {
    throw FileError(fmt::format("{}:{}: {}", displayName(file), lineNumber(text, error.where), error.cause));
  }
}

}  // namespace

FileBytes readScene(const fs::path& file) {
  return file == "-" ? readStandardInput(kMaxObjBytes) : readFile(file, kMaxObjBytes, FileKinds::AlsoPipes);
}

std::shared_ptr<const Model> loadModel(const fs::path& file, const LoadSettings& settings) {
  return loadModel(readScene(file), file, settings);
}

std::shared_ptr<const Model> loadModel(FileBytes bytes, const fs::path& file, const LoadSettings& settings) {
  AssetFinder finder(settings.assetRoot);
  ObjData obj = parse(bytes, file);
  release(bytes);

  auto model = std::make_shared<Model>();
  if (file != "-") model->files = {file};
  model->warnings = obj.warnings;
  model->fileVertices = obj.positions.size();
  model->fileFaces = obj.faceSizes.size();
  Triangles triangles;
  try {
    triangles = makeTriangles(obj, model->warnings);
  } catch (const FileError& error) {
    refuse(file, error.what());
  }
  if (triangles.count() == 0) refuse(file, "no face is usable: " + join(model->warnings, "; "));
  model->placement = triangles.placement;
  model->surfaceArea = triangles.surfaceArea;
  model->geometryHash = hashGeometry(triangles);

  model->materials.resize(obj.materialNames.size());
  if (settings.noMaterials) {
    release(triangles.colours);
  } else {
    // Standard input has no folder of its own, so its materials are looked for in the root, if there is one.
    loadMaterials(obj, triangles, file == "-" ? settings.assetRoot / file : file, finder, *model);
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
  AssetFinder finder(assetRoot);
  const auto wide = decodeWideText(bytes);
  return findMaterialFiles(withoutByteOrderMark(wide ? *wide : bytes), file == "-" ? assetRoot / file : file,
                           finder);
}

void refuseWarnings(const fs::path& file, const std::vector<std::string>& warnings) {
  if (warnings.empty()) return;
  throw FileError(fmt::format("{}: {} (an error under --strict)", displayName(file), join(warnings, "; ")));
}

}  // namespace ssao
