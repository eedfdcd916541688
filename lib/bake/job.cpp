#include "bake/job.h"

#include <fmt/format.h>

#include <map>

#include "bake/texels.h"
#include "bake/vertices.h"
#include "base/encoding.h"
#include "base/failure.h"
#include "base/hash.h"
#include "base/parallel.h"
#include "base/stopwatch.h"
#include "image/pixels.h"
#include "render/devices.h"
#include "render/plan.h"
#include "settings/recipe.h"
#include "settings/table.h"

namespace ssao::bake {
namespace {

bool isNearlyBlack(const Texels& texels) {
  constexpr float kBlack = 0.1F;
  Mean open;
  for (std::size_t i = 0; i < texels.states.size(); ++i)
    open.add(texels.values[i], texels.states[i] & Texels::kKnown);
  return open.value() < kBlack;
}

/// From what the texels hold to what an image stores.
void finishValues(Texels& texels, Pass pass, float power, SampleType type) {
  parallelRanges(texels.states.size(), 1U << 16U, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      float* value = &texels.values[i * texels.channels];
      if (pass == Pass::Ao && power != 1) *value = std::pow(std::max(*value, 0.0F), power);
      if (pass != Pass::BentNormal) continue;
      glm::vec3 normal = glm::vec3(value[0], value[1], value[2]) - 0.5F;
      normal /= std::max(glm::length(normal), 1e-6F);
      for (int c = 0; c < 3; ++c) value[c] = type == SampleType::Float ? normal[c] : normal[c] / 2 + 0.5F;
    }
  });
}

}  // namespace

void checkCanBake() {
  if (!RayScene::version())
    throw UsageError(
        "baking needs Embree, and this ssao-render was built without it; install libembree-dev and build "
        "again");
}

std::string materialName(const Model& model, std::uint32_t material) {
  const auto plainName = [&](std::uint32_t index) {
    return model.materials[index].name.empty() ? "default" : model.materials[index].name;
  };
  const auto& parts = model.mesh.parts;
  const bool isShared = std::any_of(parts.begin(), parts.end(), [&](const Part& part) {
    return model.wholeMaterial(part.material) < material && plainName(part.material) == plainName(material);
  });
  return isShared ? fmt::format("{}.{}", plainName(material), material) : plainName(material);
}

Job::Job(std::shared_ptr<const Model> model, Settings settings, Report& report)
    : model_(std::move(model)), settings_(std::move(settings)), report_(report) {
  checkCanBake();
  const OcclusionSettings& given = settings_.occlusion;
  const double radius = given.radius.inSceneUnits(model_->placement.diagonal);
  rays_ = {std::max(inModelUnits(radius, model_->placement), 1e-15F), *given.samples, given.seed};
  report.triangles = model_->mesh.triangleCount();
  report.resolved = {{"radius", rounded(radius, radius)}};
  report.notes.insert(report.notes.end(), model_->hints.begin(), model_->hints.end());
}

const Gauge& Job::gauge() {
  if (gauge_) return *gauge_;
  const Stopwatch stopwatch;
  std::optional<Ground> ground;
  if (settings_.surface.ground)
    ground = groundUnder(model_->placement, upAxisOf(*model_, settings_.camera.up));
  gauge_.emplace(*model_, ground, settings_.bake.side);
  report_.times.geometry += stopwatch.milliseconds();

  Mean reversed;
  for (std::size_t triangle = 0; triangle < model_->mesh.triangleCount(); ++triangle)
    reversed.add(gauge_->isReversed(triangle) && !gauge_->isHull(triangle) ? 1 : 0,
                 model_->mesh.areaOf(triangle));
  if (settings_.bake.side == Side::Auto && reversed.value() >= kWorthMention &&
      !model_->mesh.hasDoubledFaces()) {
    report_.notes.push_back(
        fmt::format("{:.0f}% of the surface is wound inside out, so its back is baked; for the inside of a "
                    "room, give --side front",
                    std::max(100 * reversed.value(), 1.0F)));
  }
  return *gauge_;
}

std::string Job::remedies(const std::vector<Atlas>& atlases) const {
  std::vector<std::string> ways;
  const std::size_t tried = atlases.empty() ? 0 : atlases[0].uvSet;
  if (model_->mesh.parts.size() > 1 && atlases.size() == 1 &&
      unusableShare(atlasesByMaterial(*model_, tried)) <= kMostUnusable)
    ways.emplace_back("put {material} into the name, for one map each");
  std::string otherSet = "export it as glTF with a second UV set, and give --uv-set 1";
  for (std::size_t set = model_->origins.uvSets.size(); set-- > 0;) {
    if (set != tried && !model_->origins.uvSets[set].empty())
      otherSet = fmt::format("try another UV set with --uv-set {}", set);
  }
  ways.insert(ways.end(), {otherSet, "bake at the vertices with -o FILE.glb --to vertices, or -o FILE.ply",
                           "or unwrap it first, with xatlas or Blender's Smart UV Project"});
  return join(ways, "; ");
}

void Job::keepUsable(std::vector<Atlas>& atlases) {
  if (std::none_of(atlases.begin(), atlases.end(),
                   [](const Atlas& atlas) { return atlas.report.canHoldBake(); })) {
    const std::string faults = atlases.empty() ? "it has no surface" : combinedReport(atlases).describe();
    throw SceneError(fmt::format(
        "UV set {} of '{}' cannot hold a bake: {}. To go on, {}", atlases.empty() ? 0 : atlases[0].uvSet,
        model_->files.empty() ? "-" : model_->files[0].string(), faults, remedies(atlases)));
  }
  for (const Atlas& atlas : atlases) {
    const std::string name = atlas.material ? materialName(*model_, *atlas.material) : "";
    const std::string subject = (atlas.material ? fmt::format("material '{}': ", excerpt(name)) : "") +
                                (atlas.tile ? fmt::format("tile {}: ", *atlas.tile) : "");
    const std::string faults = atlas.report.describe();
    if (!atlas.report.canHoldBake()) {
      report_.warnings.push_back(fmt::format("{}it gets no map, since {}", subject, faults));
      continue;
    }
    report_.maps.push_back({name, atlas.uvSet, atlas.report, atlas.tile});
    if (!faults.empty())
      report_.warnings.push_back(
          subject + faults +
          (atlas.report.overlapping >= kWorthMention ? "; shared texels are averaged" : ""));
  }
  std::erase_if(atlases, [](const Atlas& atlas) { return !atlas.report.canHoldBake(); });
}

void Job::noteDarkness() {
  const std::string note =
      "a map is nearly black, as of a closed room or a covered surface; lower --radius, give --side, or "
      "--exclude what covers it";
  if (std::count(report_.notes.begin(), report_.notes.end(), note) == 0) report_.notes.push_back(note);
}

void Job::noteInstances() {
  std::map<std::size_t, std::size_t> counts;
  std::size_t most = 0;
  for (const Instance& instance : model_->origins.instances) most = std::max(most, ++counts[instance.shape]);
  if (most > 1)
    report_.notes.push_back(
        fmt::format("a mesh has {} instances, which share one bake: the mean of theirs", most));
}

std::string Job::recipeFor(const Atlas& atlas, Pass pass) const {
  Settings settings = settings_;
  settings.output.passes = {pass};
  return formatRecipe({.settings = recipeAssignments(settings, bakeSettingsTable()),
                       .resolved = report_.resolved + Assignments{{"uv-set", std::to_string(atlas.uvSet)}},
                       .scene = model_->geometryHash,
                       .materials = model_->materialsHash,
                       .shaders = "",
                       .renderer = cpuRenderer(),
                       .uvs = Hash().add(atlas.uvs).add(atlas.triangles).hex()});
}

Image Job::map(const Atlas& atlas, Pass pass, SampleType type, const Progress& progress) {
  const Gauge& measuring = gauge();
  const auto [width, height] = settings_.output.size;
  const bool isFiltered = settings_.occlusion.blur != Blur::None;
  const Stopwatch tracing;
  Texels texels = traceTexels(measuring, atlas, {width, height}, pass, rays_, isFiltered, progress);
  report_.times.occlusion += tracing.milliseconds();

  if (pass == Pass::Ao && isNearlyBlack(texels)) noteDarkness();
  const Stopwatch filtering;
  if (isFiltered) filterTexels(texels, rays_.samples);
  fillTexels(texels, settings_.bake.padding, atlas.repeats);
  finishValues(texels, pass, static_cast<float>(*settings_.occlusion.power), type);
  Image image = {width, height, texels.channels, {}, recipeFor(atlas, pass)};
  if (type == SampleType::Float) {
    image.samples = std::move(texels.values);
  } else {
    auto& bytes = image.samples.emplace<Image::Bytes>(texels.values.size());
    std::transform(texels.values.begin(), texels.values.end(), bytes.begin(), toByte);
  }
  report_.times.blur += filtering.milliseconds();
  return image;
}

BakedVertices Job::vertices(const Progress& progress) {
  const Gauge& measuring = gauge();
  const Stopwatch stopwatch;
  BakedVertices baked = traceVertices(measuring, *model_, rays_, *settings_.occlusion.power, progress);
  report_.target = BakeTarget::Vertices;
  report_.times.occlusion += stopwatch.milliseconds();
  return baked;
}

}  // namespace ssao::bake
