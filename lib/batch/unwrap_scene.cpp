#include "batch/unwrap_scene.h"

#include <fmt/format.h>

#include "batch/output_guard.h"
#include "batch/scene_job.h"
#include "engine/engine.h"
#include "formats/load.h"
#include "image/image_file.h"
#include "image/pixels.h"

namespace ssao {
namespace fs = std::filesystem;

Json toJson(const bake::Unwrapping& unwrapping) {
  const auto brief = [](double value) { return std::round(value * 1e4) / 1e4; };
  return {{"charts", unwrapping.charts},
          {"coverage", brief(unwrapping.coverage)},
          {"stretch", brief(unwrapping.stretch)}};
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

  const FileBytes bytes = reader.bytesOf(task.model);
  auto model = loadModel(bytes, task.model, settings.load);
  report.warnings = model->warnings;
  const bake::UnwrappedFile file = Engine::unwrapModel(std::move(model), view(bytes), task.model, task.output,
                                                       settings, drawsLayout, report, progress);
  if (settings.load.strict) refuseWarnings(task.model, report.warnings);

  Json files = {task.output.native()};
  if (!file.materials.empty()) {
    const fs::path library = bake::materialsFileFor(task.output);
    check(library);
    writeFile(library, file.materials);
    files.push_back(library.native());
  }
  writeFile(task.output, file.bytes);
  if (drawsLayout) {
    writeOutput(convertSamples(file.layout, sampleTypeFor(task.layoutImage)), task.layoutImage,
                settings.output.quality);
    files.push_back(task.layoutImage.native());
  }
  Json facts = {{"scene", task.model.native()},
                {"files", files},
                {"triangles", report.triangles},
                {"uv_set", file.uvSet}};
  facts.update(toJson(report.unwrapping.value_or(bake::Unwrapping())));
  return facts;
}

}  // namespace ssao
