#include "bake/jobs/working_file.h"

#include "core/base/stopwatch.h"
#include "formats/load.h"
#include "render/pipeline/plan.h"

namespace ssao::bake {

void WorkingFile::reload() {
  const Stopwatch stopwatch;
  model = loadModel(FileBytes(bytes.begin(), bytes.end()), file, settings.load);
  report.times.load += stopwatch.milliseconds();
}

glm::dmat3 WorkingFile::toGltfSpace() const {
  return glm::dmat3(modelToEnvironment(resolveUpAxis(*model, settings.camera.up), nullptr, 0)) *
         model->metresPerUnit.value_or(1);
}

void WorkingFile::convertToGlb(const Model& source) {
  const Stopwatch stopwatch;
  const double scale = model->metresPerUnit.value_or(1);
  fromOriginal = toGltfSpace();
  bytes = formatForExtension(".glb").writeModel(source, fromOriginal);
  for (const std::string& hint : model->hints) report.note(hint);
  for (Length* length : {&settings.occlusion.radius, settings.bake.cage ? &*settings.bake.cage : nullptr}) {
    if (length != nullptr && !length->percent) length->value *= scale;
  }
  settings.load.excluded.clear();
  settings.load.plate = {};
  settings.camera.up = UpAxis::Y;
  report.times.load += stopwatch.milliseconds();
  reload();
}

BakedFile WorkingFile::withBake(const BakeData& bake, const std::filesystem::path& output) {
  BakedFile result = embedBakeInModelFile(bytes, file, settings.load, {*model, bake, output});
  for (const std::string& warning : result.warnings) report.warn(warning);
  return result;
}

std::size_t WorkingFile::applyBake(const BakeData& bake) {
  BakedFile result = withBake(bake);
  bytes = std::move(result.bytes);
  reload();
  return result.uvSet;
}

unwrap::Layout unwrapModelUvs(const Model& model, const Settings& settings, bool shareInstanceUvs,
                              Report& report, const Progress& progress) {
  const SourceGeometry& source = model.source;
  std::vector<bool> hasOwnUvs;
  std::set<std::pair<std::size_t, std::size_t>> seen;
  for (const PrimitiveInstance& instance : source.instances) {
    // Instances with the same key share the UVs of the first.
    const auto key = shareInstanceUvs ? std::pair(instance.shape, instance.shape)
                                      : std::pair(instance.node, instance.primitive);
    hasOwnUvs.push_back(seen.insert(key).second);
  }
  std::vector<std::uint32_t> triangles;
  for (std::uint32_t triangle = 0; triangle < model.mesh().triangleCount(); ++triangle) {
    if (hasOwnUvs.empty() || hasOwnUvs[source.findInstance(triangle)]) triangles.push_back(triangle);
  }
  const Stopwatch stopwatch;
  unwrap::Layout layout =
      unwrap::unwrap(model, triangles, {settings.output.size, settings.bake.padding}, progress);
  report.times.geometry += stopwatch.milliseconds();
  report.unwrapping =
      UnwrapStats{.charts = layout.chartCount, .coverage = layout.coverage, .stretch = layout.stretch};
  return layout;
}

}  // namespace ssao::bake
