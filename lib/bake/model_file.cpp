#include "bake/model_file.h"

#include <fmt/format.h>

#include "base/stopwatch.h"
#include "formats/format.h"
#include "formats/load.h"
#include "image/png.h"
#include "render/plan.h"
#include "ssao/error.h"

namespace ssao::bake {
namespace fs = std::filesystem;
namespace {

const Format& formatFor(const fs::path& output) {
  return *std::find_if(formats().begin(), formats().end(), [&](const Format& format) {
    return std::count(format.extensions.begin(), format.extensions.end(), extensionOf(output)) > 0;
  });
}

bool holdsTextures(const fs::path& output) {
  return extensionOf(output) != ".ply";
}

BakedMaps bakeMaps(Job& job, const Model& model, std::vector<Atlas> atlases, const Progress& progress) {
  job.keepUsable(atlases);
  BakedMaps baked = {{}, std::vector<std::optional<std::size_t>>(model.materials.size()), atlases[0].uvSet};
  for (const Atlas& atlas : atlases) {
    for (std::uint32_t material = 0; material < model.materials.size(); ++material) {
      if (atlas.material.value_or(material) == material) baked.mapOfMaterial[material] = baked.maps.size();
    }
    const Progress step = stepOf(progress, baked.maps.size(), atlases.size());
    baked.maps.push_back({encodePng(job.map(atlas, Pass::Ao, SampleType::Byte, step)), atlas.repeats});
  }
  return baked;
}

Bake bakeAsFits(const std::shared_ptr<const Model>& model, const fs::path& output, const Settings& settings,
                Report& report, const Progress& progress) {
  Job job(model, settings, report);
  if (!holdsTextures(output)) return job.vertices(progress);
  job.noteInstances();
  if (settings.bake.to == BakeTarget::Vertices) return job.vertices(progress);
  std::vector<Atlas> atlases = chooseAtlases(*model, settings.bake.uvSet);
  if (settings.bake.to == BakeTarget::Texture || unusableShare(atlases) <= kMostUnusable)
    return bakeMaps(job, *model, std::move(atlases), progress);
  report.notes.push_back("it cannot take a texture, since " + combinedReport(atlases).describe());
  return job.vertices(progress);
}

}  // namespace

bool isModelOutput(const fs::path& output) {
  return extensionOf(output) == ".glb" || extensionOf(output) == ".ply";
}

void checkOutputKind(const fs::path& output, const Settings& settings) {
  if (extensionOf(output) == ".gltf" || extensionOf(output) == ".obj" || extensionOf(output) == ".stl" ||
      extensionOf(output) == ".3mf")
    throw UsageError(
        fmt::format("cannot write '{}': a baked model is a .glb or a .ply file", output.string()));
  if (!isModelOutput(output) && settings.bake.to == BakeTarget::Vertices)
    throw UsageError("an image cannot hold --to vertices; end the name of -o in .glb or .ply");
  if (!holdsTextures(output) && settings.bake.to == BakeTarget::Texture)
    throw UsageError("a PLY file cannot hold --to texture; end the name of -o in .glb or .png");
  if (isModelOutput(output) && settings.output.passes != std::vector{Pass::Ao})
    throw UsageError("a model holds only --pass ao; bake the other passes into images");
}

std::string bakeIntoModel(std::shared_ptr<const Model> model, std::string_view bytes, const fs::path& file,
                          const fs::path& output, Settings settings, Report& report,
                          const Progress& progress) {
  const Format& format = formatFor(output);
  std::string plain;
  Assignments resolved;  // In the source's unit, if the bake has another.
  if (model->format != format.name) {
    const Stopwatch stopwatch;
    const double scale = format.specifiesUp ? model->metresInUnit.value_or(1) : 1;
    bytes = plain =
        format.write(*model, glm::dmat3(skyAxes(upAxisOf(*model, settings.camera.up), nullptr, 0)) * scale);
    // A GLB has other vertices, another axis and another unit than its source, so it is the one to bake.
    if (holdsTextures(output)) {
      report.notes = model->hints;
      const double radius = settings.occlusion.radius.inSceneUnits(model->placement.diagonal);
      if (scale != 1) resolved = {{"radius", rounded(radius, radius)}};
      if (!settings.occlusion.radius.percent) settings.occlusion.radius.value *= scale;
      settings.load.excluded.clear();
      settings.load.plate = {};
      model = loadModel(FileBytes(plain.begin(), plain.end()), file, settings.load);
      settings.camera.up = format.up;
    }
    report.times.load += stopwatch.milliseconds();
  }
  const Bake baked = bakeAsFits(model, output, settings, report, progress);
  if (!resolved.empty()) report.resolved = resolved;
  Amended amended = amendModel(bytes, file, settings.load, {*model, baked, output});
  for (const std::string& warning : amended.warnings) {
    if (std::count(report.warnings.begin(), report.warnings.end(), warning) == 0)
      report.warnings.push_back(warning);
  }
  return std::move(amended.bytes);
}

}  // namespace ssao::bake
