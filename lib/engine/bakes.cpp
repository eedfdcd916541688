// The Engine's functions that bake into texture maps and vertices.

#include "engine/engine.h"
#include "ssao/error.h"

namespace ssao {
namespace {

/// Loads the high-poly model of --from, or returns an empty one without that flag. Throws UsageError for
/// settings that need a model file as the output.
bake::HighPoly loadHighPolyIfGiven(const Model& model, const Settings& settings, bake::Report& report) {
  if (settings.bake.makesUvs())
    throw UsageError("--unwrap and --simplify make a new model, so they need a GLB file to write");
  return settings.bake.from ? bake::loadHighPoly(model, settings, report.warnings, report.notes)
                            : bake::HighPoly();
}

}  // namespace

void Engine::bakeMaps(std::shared_ptr<const Model> model, const Settings& settings, const MapRequest& request,
                      bake::Report& report, const Progress& progress) {
  bake::HighPoly highPoly = loadHighPolyIfGiven(*model, settings, report);
  const int uvSet = settings.bake.uvSet.value_or(0);
  auto atlases = request.byMaterial ? bake::makeAtlasesByMaterial(*model, uvSet)
                                    : std::vector{bake::makeAtlas(*model, uvSet, std::nullopt)};
  if (request.byTile) {
    for (const bake::Atlas& whole : std::exchange(atlases, {})) {
      for (bake::Atlas& tile : bake::splitByUdimTile(*model, whole)) atlases.push_back(std::move(tile));
    }
  }
  bake::Job job(std::move(model), std::move(highPoly), settings, report);
  job.dropUnusableAtlases(atlases);
  job.noteSharedInstances();
  request.beforeBaking();
  const std::vector<Pass>& passes = settings.output.passes;
  const std::size_t count = atlases.size() * passes.size();
  for (std::size_t i = 0; i < count; ++i)
    request.onMap(job.bakeMap(atlases[i / passes.size()], passes[i % passes.size()], request.type,
                              progressOfStep(progress, i, count)));
}

std::vector<float> Engine::bakeVertices(const std::shared_ptr<const Model>& model, const Settings& settings,
                                        bake::Report& report, const Progress& progress) {
  const BakedVertices means =
      bake::Job(model, loadHighPolyIfGiven(*model, settings, report), settings, report)
          .bakeVertices(progress);
  std::vector<float> values(means.size());
  std::transform(means.begin(), means.end(), values.begin(), std::mem_fn(&WeightedMean::value));
  if (model->source.instances.empty()) return values;
  // The model may lack the file's vertices that no triangle uses. Those get the value 1, for unoccluded.
  std::vector<float> stored;
  for (const PrimitiveInstance& instance : model->source.instances) {
    const std::size_t first = stored.size();
    stored.resize(first + instance.primitiveVertexCount, 1);
    for (std::size_t i = 0; i < instance.vertexCount; ++i)
      stored[first + instance.indexInPrimitive(i)] = values[instance.firstVertex + i];
  }
  return stored;
}

}  // namespace ssao
