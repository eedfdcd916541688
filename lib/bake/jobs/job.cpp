#include "bake/jobs/job.h"

#include <fmt/format.h>

#include <map>

#include "bake/maps/vertices.h"
#include "bake/uv/uv_raster.h"
#include "core/base/encoding.h"
#include "core/base/failure.h"
#include "core/base/hash.h"
#include "core/base/parallel.h"
#include "core/base/srgb.h"
#include "core/base/stopwatch.h"
#include "core/image/pixels.h"
#include "core/settings/recipe.h"
#include "core/settings/table.h"
#include "render/pipeline/devices.h"
#include "render/pipeline/plan.h"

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
void finishValues(Texels& texels, const Quantity& quantity, float power, SampleType type) {
  const auto is = [&](const Quantity& other) { return quantity == other; };
  const bool isRaised = is(Pass::Ao) && power != 1;
  const bool isSrgb =
      (is(Pass::Albedo) || is(Pass::Irradiance) || is(Extra::Emission)) && type == SampleType::Byte;
  const bool isDirection = is(Pass::BentNormal) || is(Pass::Normal);
  parallelRanges(texels.states.size(), 1U << 16U, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      float* value = &texels.values[i * texels.channels];
      if (isRaised) *value = std::pow(std::max(*value, 0.0F), power);
      for (int c = 0; isSrgb && c < 3; ++c) value[c] = static_cast<float>(linearToSrgb(value[c]));
      if (!isDirection) continue;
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
  const bool isShared = std::ranges::any_of(parts, [&](const Part& part) {
    return model.wholeMaterial(part.material) < material && plainName(part.material) == plainName(material);
  });
  return isShared ? fmt::format("{}.{}", plainName(material), material) : plainName(material);
}

Job::Job(std::shared_ptr<const Model> model, Detail detail, Settings settings, Report& report)
    : model_(std::move(model)), detail_(std::move(detail)), settings_(std::move(settings)), report_(report) {
  checkCanBake();
  const OcclusionSettings& given = settings_.occlusion;
  const double radius = given.radius.inSceneUnits(model_->placement.diagonal);
  rays_ = {std::max(inModelUnits(radius, model_->placement), 1e-15F), *given.samples, given.seed};
  report.triangles = model_->mesh.triangleCount();
  report.resolved = {{"radius", rounded(radius, radius)}};
  addNew(report.notes, model_->hints);
}

Meter& Job::meter() {
  if (meter_) return *meter_;
  const Stopwatch stopwatch;
  const Gauge& gauge = meter_.emplace(*model_, detail_, settings_).target();
  report_.times.geometry += stopwatch.milliseconds();
  if (const auto cage = meter_->cage()) report_.resolved.push_back({"cage", rounded(*cage, *cage)});

  Mean reversed;
  for (std::size_t triangle = 0; triangle < model_->mesh.triangleCount(); ++triangle)
    reversed.add(gauge.isReversed(triangle) && !gauge.isHull(triangle) ? 1 : 0,
                 model_->mesh.areaOf(triangle));
  if (settings_.bake.side == Side::Auto && !detail_.ownSide && reversed.value() >= kWorthMention &&
      !model_->mesh.hasDoubledFaces()) {
    report_.note(
        fmt::format("{:.0f}% of the surface is wound inside out, so its back is baked; for the inside of a "
                    "room, give --side front",
                    std::max(100 * reversed.value(), 1.0F)));
  }
  return *meter_;
}

bool Job::sharesUnlikeTexels(const Atlas& atlas) {
  constexpr int kSide = 2 * UvRaster::kTileSide;
  constexpr int kRays = 32;
  constexpr float kUnlike = 0.15F;  // Three times the noise of the difference, at its worst.
  constexpr double kWorthUnwrapping = 0.01;
  const UvRaster raster(atlas.uvs, atlas.triangles, {kSide, kSide}, 0);
  Meter& measuring = meter();
  const auto width = static_cast<float>(std::sqrt(atlas.area) / kSide);
  return std::ranges::any_of(settings_.output.passes, [&](Pass pass) {
    measuring.prepare(pass, atlas.uvSet);
    std::vector<Mean> tiles(raster.tileCount());
    parallelFor(tiles.size(), [&](std::size_t tile) {
      std::map<std::pair<int, int>, std::vector<Site>> texels;
      for (const Touch& touch : raster.touches(tile)) {
        if (touch.distance == 0)
          texels[{touch.texel.x, touch.texel.y}].push_back(
              {touch.triangle, touch.weights, touch.texel, width});
      }
      for (const auto& [texel, sites] : texels) {
        std::vector<Measure> measures;
        if (sites.size() > 1) measures = measuring.measure(sites, pass, {rays_.radius, kRays, rays_.seed});
        std::erase_if(measures, [](const Measure& one) { return one.isBuried || one.isMissed; });
        const bool differ = std::ranges::any_of(measures, [&](const Measure& one) {
          return glm::any(glm::greaterThan(glm::abs(one.value - measures[0].value), glm::vec3(kUnlike)));
        });
        tiles[tile].add(differ ? 1 : 0, static_cast<double>(sites.size()));
      }
    });
    Mean unlike;
    for (const Mean& tile : tiles) unlike.add(tile);
    return unlike.sum > kWorthUnwrapping * unlike.weight;
  });
}

std::string Job::remedies(const std::vector<Atlas>& atlases) const {
  std::vector<std::string> ways = {"give it new UVs with --unwrap -o FILE.glb"};
  const std::size_t tried = atlases.empty() ? 0 : atlases[0].uvSet;
  if (model_->mesh.parts.size() > 1 && atlases.size() == 1 &&
      unusableShare(atlasesByMaterial(*model_, tried)) <= kMostUnusable)
    ways.emplace_back("put {material} into the name, for one map each");
  for (std::size_t set = 0; set < model_->origins.uvSets.size(); ++set) {
    if (set == tried || model_->origins.uvSets[set].empty()) continue;
    ways.push_back(fmt::format("try another UV set with --uv-set {}", set));
    break;
  }
  ways.emplace_back("or bake at the vertices with -o FILE.glb --to vertices, or -o FILE.ply");
  return join(ways, "; ");
}

void Job::keepUsable(std::vector<Atlas>& atlases) {
  if (std::ranges::none_of(atlases, [](const Atlas& atlas) { return atlas.report.canHoldBake(); })) {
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

void Job::warnOfMisses(const Mean& missed) {
  // Along open rims, which the two models never quite share, and on hidden parts, which keep little of their
  // shape.
  constexpr double kUsualAfterSimplifying = 0.1;
  const auto cage = meter().cage();
  if (!cage || missed.weight == 0) return;
  missed_.add(missed);
  report_.missed = missed_.value();
  if (missed_.sum == missed_.weight && counted_.size() == report_.maps.size())
    throw SceneError(fmt::format(
        "nothing of the detailed model lies within --cage {} of the scene; raise that, or leave it out",
        rounded(*cage, *cage)));
  std::erase(report_.warnings, warningOfMisses_);
  if (missed_.value() <= (settings_.bake.simplify ? kUsualAfterSimplifying : 0)) return;
  warningOfMisses_ = fmt::format(
      "{} ({:.2f}%) found nothing of the detailed model within --cage {}, and are filled from their "
      "neighbours",
      report_.target == BakeTarget::Texture ? counted(static_cast<std::size_t>(missed_.sum), "texel")
                                            : "parts of the surface",
      100 * missed_.value(), rounded(*cage, *cage));
  report_.warn(warningOfMisses_);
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
  return formatRecipe(
      {.settings = recipeAssignments(settings, bakeSettingsTable()),
       .resolved = report_.resolved + Assignments{{"uv-set", std::to_string(atlas.uvSet)}},
       .scene = model_->geometryHash + (detail_.model ? " from " + detail_.model->geometryHash : ""),
       .materials = (detail_.model ? detail_.model : model_)->materialsHash,
       .shaders = "",
       .renderer = cpuRenderer(),
       .panorama = pass == Pass::Irradiance && meter_ ? meter_->panoramaHash() : "",
       .uvs = Hash().add(atlas.uvs).add(atlas.triangles).hex()});
}

Image Job::map(const Atlas& atlas, const Quantity& quantity, SampleType type, const Progress& progress) {
  Meter& measuring = meter();
  const auto [width, height] = settings_.output.size;
  const bool isFiltered = settings_.occlusion.blur != Blur::None && isTraced(quantity);
  const Stopwatch tracing;
  measuring.prepare(quantity, atlas.uvSet);
  Texels texels = traceTexels(measuring, atlas, {width, height}, quantity, rays_, isFiltered, progress);
  report_.times.occlusion += tracing.milliseconds();

  if (detail_.model && counted_.insert(&atlas).second) {
    Mean missed;
    for (const std::uint8_t state : texels.states)
      missed.add((state & Texels::kMissed) != 0 ? 1 : 0, state & Texels::kKnown);
    warnOfMisses(missed);
  }
  if (quantity == Quantity(Pass::Ao) && isNearlyBlack(texels)) {
    report_.note(
        "a map is nearly black, as of a closed room or a covered surface; lower --radius, give --side, or "
        "--exclude what covers it");
  }
  const Stopwatch filtering;
  if (isFiltered) filterTexels(texels, rays_.samples, quantity == Quantity(Pass::Irradiance));
  fillTexels(texels, settings_.bake.padding, atlas.repeats);
  finishValues(texels, quantity, static_cast<float>(*settings_.occlusion.power), type);
  const Pass* pass = std::get_if<Pass>(&quantity);
  Image image = {width, height, texels.channels, {}, pass != nullptr ? recipeFor(atlas, *pass) : ""};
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
  const Meter& measuring = meter();
  const Stopwatch stopwatch;
  Mean missed;
  BakedVertices baked = traceVertices(measuring, rays_, *settings_.occlusion.power, missed, progress);
  report_.target = BakeTarget::Vertices;
  warnOfMisses(missed);
  report_.times.occlusion += stopwatch.milliseconds();
  return baked;
}

}  // namespace ssao::bake
