#include "bake/jobs/draft.h"

#include "core/base/stopwatch.h"
#include "formats/load.h"
#include "render/pipeline/plan.h"

namespace ssao::bake {

void Draft::reload() {
  const Stopwatch stopwatch;
  model = loadModel(FileBytes(bytes.begin(), bytes.end()), file, settings.load);
  report.times.load += stopwatch.milliseconds();
}

glm::dmat3 Draft::axesOfGlb() const {
  return glm::dmat3(skyAxes(upAxisOf(*model, settings.camera.up), nullptr, 0)) *
         model->metresInUnit.value_or(1);
}

void Draft::becomeGlb(const Model& source) {
  const Stopwatch stopwatch;
  const double scale = model->metresInUnit.value_or(1);
  axes = axesOfGlb();
  bytes = formatWith(".glb").write(source, axes);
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

Amended Draft::amended(const Bake& bake, const std::filesystem::path& output) {
  Amended result = amendModel(bytes, file, settings.load, {*model, bake, output});
  for (const std::string& warning : result.warnings) report.warn(warning);
  return result;
}

std::size_t Draft::amend(const Bake& bake) {
  Amended result = amended(bake);
  bytes = std::move(result.bytes);
  reload();
  return result.uvSet;
}

unwrap::Layout layOut(const Model& model, const Settings& settings, bool sharesInstances, Report& report,
                      const Progress& progress) {
  const Origins& origins = model.origins;
  std::vector<bool> isOwn;
  std::set<std::pair<std::size_t, std::size_t>> seen;
  for (const Instance& one : origins.instances)
    isOwn.push_back(
        seen.insert(sharesInstances ? std::pair(one.shape, one.shape) : std::pair(one.node, one.primitive))
            .second);
  std::vector<std::uint32_t> triangles;
  for (std::uint32_t triangle = 0; triangle < model.mesh.triangleCount(); ++triangle) {
    if (isOwn.empty() || isOwn[origins.instanceOf(triangle)]) triangles.push_back(triangle);
  }
  const Stopwatch stopwatch;
  unwrap::Layout layout =
      unwrap::unwrap(model, triangles, {settings.output.size, settings.bake.padding}, progress);
  report.times.geometry += stopwatch.milliseconds();
  report.unwrapping = {layout.chartCount, layout.coverage, layout.stretch};
  return layout;
}

}  // namespace ssao::bake
