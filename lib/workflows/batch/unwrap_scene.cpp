#include "workflows/batch/unwrap_scene.h"

#include <fmt/format.h>

#include <fstream>

#include "core/image/image_file.h"
#include "core/image/pixels.h"
#include "engine/engine.h"
#include "formats/load.h"
#include "workflows/batch/output_guard.h"
#include "workflows/batch/scene_job.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

/// Returns whether the first 64 KiB of an OBJ file, where its mtllib lines are, contain the MTL file's name.
bool objMentionsLibrary(const fs::path& model, const fs::path& library) {
  if (std::error_code ignored; !fs::is_regular_file(model, ignored)) return false;
  std::string head(std::size_t{1} << 16U, '\0');
  std::ifstream(model, std::ios::binary).read(head.data(), std::ssize(head));
  return asciiLower(head).find(asciiLower(library.filename().string())) != std::string::npos;
}

/// An existing MTL file may be replaced only if it belongs to the OBJ file that is being replaced, and to no
/// other.
bool mayReplaceLibrary(const fs::path& library, const fs::path& output) {
  std::error_code error;
  if (!fs::exists(library, error)) return true;
  if (!objMentionsLibrary(output, library)) return false;
  for (const auto& entry : fs::directory_iterator(output.parent_path() / ".", error)) {
    const fs::path& other = entry.path();
    if (extensionOf(other) == ".obj" && other.filename() != output.filename() &&
        objMentionsLibrary(other, library))
      return false;
  }
  return true;
}

/// Returns the name of the MTL file for an OBJ output. That is NAME.mtl, unless another model uses that file.
/// Otherwise it is the first free name of NAME-2.mtl, NAME-3.mtl and so on.
fs::path chooseMaterialLibrary(const fs::path& output) {
  fs::path library = fs::path(output).replace_extension(".mtl");
  for (int number = 2; extensionOf(output) == ".obj" && !mayReplaceLibrary(library, output); ++number)
    library.replace_filename(fmt::format("{}-{}.mtl", output.stem().string(), number));
  return library;
}

}  // namespace

Json toJson(const bake::UnwrapStats& unwrapping) {
  const auto roundToFourPlaces = [](double value) { return std::round(value * 1e4) / 1e4; };
  return {{"charts", unwrapping.charts},
          {"coverage", roundToFourPlaces(unwrapping.coverage)},
          {"stretch", roundToFourPlaces(unwrapping.stretch)}};
}

Json unwrapScene(const UnwrapTask& task, const Settings& settings, bake::Report& report,
                 const Progress& progress) {
  if (extensionOf(task.output) != ".glb" && extensionOf(task.output) != ".obj")
    throw UsageError(
        fmt::format("cannot write '{}': an unwrapped model is a .glb or an .obj file", task.output.string()));
  const bool drawsLayout = !task.layoutImage.empty();
  if (drawsLayout && !isImageName(task.layoutImage))
    throw UsageError(
        fmt::format("cannot write '{}': end the name of --layout-image in .png, .jpg, .webp or .exr",
                    task.layoutImage.string()));
  SceneReader reader;
  OutputGuard guard(reader);
  guard.addScene(task.model, settings.load.assetRoot);
  for (const fs::path& file : task.otherInputs) guard.addFile(file);
  const auto check = [&](const fs::path& file) {
    guard.check(file);
    checkWritable(file);
  };
  check(task.output);
  if (drawsLayout) check(task.layoutImage);

  const FileBytes bytes = reader.readBytes(task.model);
  auto model = loadModel(bytes, task.model, settings.load);
  report.warnings = model->warnings;
  const fs::path library = chooseMaterialLibrary(task.output);
  const bake::UnwrappedFile file = Engine::unwrapModel(std::move(model), view(bytes), task.model, task.output,
                                                       library, settings, drawsLayout, report, progress);
  if (settings.load.strict) failOnWarnings(task.model, report.warnings);

  Json files = {task.output.native()};
  if (file.materials.empty()) {
    writeFile(task.output, file.bytes);
  } else {
    guard.check(fs::path(task.output).replace_extension(".mtl"));
    check(library);
    writeFileAndCompanion(task.output, file.bytes, library, file.materials);
    files.push_back(library.native());
  }
  if (drawsLayout) {
    writeOutput(convertSamples(file.layoutImage, sampleTypeFor(task.layoutImage)), task.layoutImage,
                settings.output.quality);
    files.push_back(task.layoutImage.native());
  }
  Json summary = {{"scene", task.model.native()},
                  {"files", files},
                  {"triangles", report.triangles},
                  {"uv_set", file.uvSet}};
  summary.update(toJson(report.unwrapping.value_or(bake::UnwrapStats())));
  return summary;
}

}  // namespace ssao
