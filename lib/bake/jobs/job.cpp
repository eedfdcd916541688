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
#include "render/path/open_image_denoise.h"
#include "render/pipeline/devices.h"
#include "render/pipeline/plan.h"

namespace ssao::bake {
namespace {

bool isNearlyBlack(const TexelMap& texels) {
  constexpr float kNearlyBlack = 0.1F;
  WeightedMean meanVisibility;
  for (std::size_t i = 0; i < texels.states.size(); ++i)
    meanVisibility.add(texels.values[i], texels.states[i] & TexelMap::kHasValue);
  return meanVisibility.value() < kNearlyBlack;
}

/// Converts linear texel values to what the image stores: applies --power to occlusion, encodes 8-bit colours
/// as sRGB, and renormalises directions.
void encodeValues(TexelMap& texels, const MapKind& kind, float power, SampleType type) {
  const auto is = [&](const MapKind& other) { return kind == other; };
  const bool appliesPower = is(Pass::Ao) && power != 1;
  const bool isSrgb =
      (is(Pass::Albedo) || is(Pass::Irradiance) || is(ExtraMap::Emission)) && type == SampleType::Byte;
  const bool isDirection = is(Pass::BentNormal) || is(Pass::Normal);
  parallelRanges(texels.states.size(), 1U << 16U, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      float* value = &texels.values[i * texels.channels];
      if (appliesPower) *value = std::pow(std::max(*value, 0.0F), power);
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
  const auto& parts = model.mesh().parts;
  const bool isShared = std::ranges::any_of(parts, [&](const MeshPart& part) {
    return model.sourceMaterial(part.material) < material && plainName(part.material) == plainName(material);
  });
  return isShared ? fmt::format("{}.{}", plainName(material), material) : plainName(material);
}

Job::Job(std::shared_ptr<const Model> model, HighPoly highPoly, Settings settings, Report& report)
    : model_(std::move(model)),
      highPoly_(std::move(highPoly)),
      settings_(std::move(settings)),
      report_(report) {
  checkCanBake();
  const OcclusionSettings& occlusion = settings_.occlusion;
  const double radius = occlusion.radius.inSceneUnits(model_->placement.diagonal);
  rayParams_ = {.radius = std::max(toModelUnits(radius, model_->placement), 1e-15F),
                .samples = *occlusion.samples,
                .seed = occlusion.seed};
  report.triangles = model_->mesh().triangleCount();
  report.resolved = {{"radius", formatRounded(radius, radius)}};
  appendUnique(report.notes, model_->hints);
}

PassEvaluator& Job::passEvaluator() {
  if (evaluator_) return *evaluator_;
  const Stopwatch stopwatch;
  const RayBaker& baker = evaluator_.emplace(*model_, highPoly_, settings_).target();
  report_.times.geometry += stopwatch.milliseconds();
  if (const auto cage = evaluator_->cage()) report_.resolved.push_back({"cage", formatRounded(*cage, *cage)});

  WeightedMean reversed;
  for (std::size_t triangle = 0; triangle < model_->mesh().triangleCount(); ++triangle)
    reversed.add(baker.isReversed(triangle) && !baker.isHull(triangle) ? 1 : 0,
                 model_->mesh().triangleArea(triangle));
  if (settings_.bake.side == Side::Auto && !highPoly_.targetSide &&
      reversed.value() >= kMinReportedFraction && !model_->mesh().hasDoubledFaces()) {
    report_.note(
        fmt::format("{:.0f}% of the surface is wound inside out, so its back is baked; for the inside of a "
                    "room, give --side front",
                    std::max(100 * reversed.value(), 1.0F)));
  }
  return *evaluator_;
}

bool Job::hasConflictingOverlap(const Atlas& atlas) {
  // Bake a small trial map, and compare the values of the points that land on each texel.
  constexpr int kProbeSize = 2 * UvRaster::kTileSide;
  constexpr int kRays = 32;
  constexpr float kMinDifference = 0.15F;  // Three times the worst-case noise of a difference.
  constexpr double kMaxConflictingFraction = 0.01;
  const UvRaster raster(atlas.uvs, atlas.triangles, {kProbeSize, kProbeSize}, /*apron=*/0);
  PassEvaluator& evaluator = passEvaluator();
  const auto texelWidth = static_cast<float>(std::sqrt(atlas.area) / kProbeSize);
  return std::ranges::any_of(settings_.output.passes, [&](Pass pass) {
    evaluator.prepare(pass, atlas.uvSet);
    std::vector<WeightedMean> tiles(raster.tileCount());
    parallelFor(tiles.size(), [&](std::size_t tile) {
      std::map<std::pair<int, int>, std::vector<BakePoint>> texels;
      for (const UvFragment& fragment : raster.rasteriseTile(tile)) {
        if (fragment.distance == 0)
          texels[{fragment.texel.x, fragment.texel.y}].push_back({.triangle = fragment.triangle,
                                                                  .barycentrics = fragment.barycentrics,
                                                                  .gridPosition = fragment.texel,
                                                                  .width = texelWidth});
      }
      for (const auto& [texel, points] : texels) {
        std::vector<BakedValue> values;
        if (points.size() > 1)
          values = evaluator.evaluate(points, pass, {rayParams_.radius, kRays, rayParams_.seed});
        std::erase_if(values, [](const BakedValue& result) { return result.isBuried || result.isMissed; });
        const bool differ = std::ranges::any_of(values, [&](const BakedValue& result) {
          return glm::any(
              glm::greaterThan(glm::abs(result.value - values[0].value), glm::vec3(kMinDifference)));
        });
        tiles[tile].add(differ ? 1 : 0, static_cast<double>(points.size()));
      }
    });
    WeightedMean conflicting;
    for (const WeightedMean& tile : tiles) conflicting.add(tile);
    return conflicting.sum > kMaxConflictingFraction * conflicting.weight;
  });
}

std::string Job::describeRemedies(const std::vector<Atlas>& atlases) const {
  std::vector<std::string> remedies = {"give it new UVs with --unwrap -o FILE.glb"};
  const std::size_t tried = atlases.empty() ? 0 : atlases[0].uvSet;
  if (model_->mesh().parts.size() > 1 && atlases.size() == 1 &&
      unusableFraction(makeAtlasesByMaterial(*model_, tried)) <= kMaxUnusableFraction)
    remedies.emplace_back("put {material} into the name, for one map each");
  for (std::size_t set = 0; set < model_->source.uvSets.size(); ++set) {
    if (set == tried || model_->source.uvSets[set].empty()) continue;
    remedies.push_back(fmt::format("try another UV set with --uv-set {}", set));
    break;
  }
  remedies.emplace_back("or bake at the vertices with -o FILE.glb --to vertices, or -o FILE.ply");
  return join(remedies, "; ");
}

void Job::dropUnusableAtlases(std::vector<Atlas>& atlases) {
  if (std::ranges::none_of(atlases, [](const Atlas& atlas) { return atlas.report.canHoldBake(); })) {
    const std::string faults = atlases.empty() ? "it has no surface" : combineUvReports(atlases).describe();
    throw SceneError(fmt::format(
        "UV set {} of '{}' cannot hold a bake: {}. To go on, {}", atlases.empty() ? 0 : atlases[0].uvSet,
        model_->files.empty() ? "-" : model_->files[0].string(), faults, describeRemedies(atlases)));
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
    report_.maps.push_back({.material = name, .uvSet = atlas.uvSet, .uvs = atlas.report, .tile = atlas.tile});
    if (!faults.empty())
      report_.warnings.push_back(
          subject + faults +
          (atlas.report.overlapping >= kMinReportedFraction ? "; shared texels are averaged" : ""));
  }
  std::erase_if(atlases, [](const Atlas& atlas) { return !atlas.report.canHoldBake(); });
}

void Job::reportMisses(const WeightedMean& missed) {
  // A simplified model always has some misses: along open borders, which the two models never quite share,
  // and on hidden parts, which keep little of their shape.
  constexpr double kExpectedMissesAfterSimplifying = 0.1;
  const auto cage = passEvaluator().cage();
  if (!cage || missed.weight == 0) return;
  missed_.add(missed);
  report_.missedFraction = missed_.value();
  if (missed_.sum == missed_.weight && countedAtlases_.size() == report_.maps.size())
    throw SceneError(fmt::format(
        "nothing of the high-poly model lies within --cage {} of the scene; raise --cage, or leave it out",
        formatRounded(*cage, *cage)));
  std::erase(report_.warnings, missWarning_);
  if (missed_.value() <= (settings_.bake.simplify ? kExpectedMissesAfterSimplifying : 0)) return;
  missWarning_ = fmt::format(
      "{} ({:.2f}%) found nothing of the high-poly model within --cage {}, and are filled from their "
      "neighbours",
      report_.target == BakeTarget::Texture ? formatCount(static_cast<std::size_t>(missed_.sum), "texel")
                                            : "parts of the surface",
      100 * missed_.value(), formatRounded(*cage, *cage));
  report_.warn(missWarning_);
}

void Job::noteSharedInstances() {
  std::map<std::size_t, std::size_t> counts;
  std::size_t maxInstances = 0;
  for (const PrimitiveInstance& instance : model_->source.instances)
    maxInstances = std::max(maxInstances, ++counts[instance.shape]);
  if (maxInstances > 1)
    report_.notes.push_back(fmt::format(
        "a mesh has {} instances, which share one bake that is averaged over them", maxInstances));
}

std::string Job::formatMapRecipe(const Atlas& atlas, Pass pass) const {
  Settings settings = settings_;
  settings.output.passes = {pass};
  return formatRecipe(
      {.settings = recipeAssignments(settings, bakeSettingsTable()),
       .resolved = report_.resolved + Assignments{{"uv-set", std::to_string(atlas.uvSet)}},
       .scene = model_->geometryHash + (highPoly_.model ? " from " + highPoly_.model->geometryHash : ""),
       .materials = (highPoly_.model ? highPoly_.model : model_)->materialsHash,
       .shaders = "",
       .renderer = cpuRendererName(),
       .environmentMap = pass == Pass::Irradiance && evaluator_ ? evaluator_->environmentHash() : "",
       .uvs = Hash().add(atlas.uvs).add(atlas.triangles).hex()});
}

Image Job::bakeMap(const Atlas& atlas, const MapKind& kind, SampleType type, const Progress& progress) {
  PassEvaluator& evaluator = passEvaluator();
  const auto [width, height] = settings_.output.size;
  const bool isFiltered = settings_.occlusion.blur != Blur::None && isTraced(kind);
  const bool isLightmap = kind == MapKind(Pass::Irradiance);
  const bool usesOidn = isFiltered && isLightmap && settings_.occlusion.denoiser == DenoiserKind::Oidn;
  if (usesOidn) path::requireOpenImageDenoise();
  const Stopwatch tracing;
  evaluator.prepare(kind, atlas.uvSet);
  TexelMap texels = traceTexels(evaluator, atlas, {width, height}, kind, rayParams_, isFiltered, progress);
  report_.times.occlusion += tracing.milliseconds();

  if (highPoly_.model && countedAtlases_.insert(&atlas).second) {
    WeightedMean missed;
    for (const std::uint8_t state : texels.states)
      missed.add((state & TexelMap::kMissed) != 0 ? 1 : 0, state & TexelMap::kHasValue);
    reportMisses(missed);
  }
  if (kind == MapKind(Pass::Ao) && isNearlyBlack(texels)) {
    report_.note(
        "a map is nearly black, perhaps because the surface is covered or inside a closed room; lower "
        "--radius, give --side, or --exclude what covers it");
  }
  const Stopwatch filtering;
  if (usesOidn) {
    denoiseLightmap(texels, atlas.repeats);
  } else if (isFiltered) {
    filterTexels(texels, rayParams_.samples, isLightmap);
  }
  fillTexels(texels, settings_.bake.padding, atlas.repeats);
  encodeValues(texels, kind, static_cast<float>(*settings_.occlusion.power), type);
  const Pass* pass = std::get_if<Pass>(&kind);
  Image image = {.width = width,
                 .height = height,
                 .channels = texels.channels,
                 .samples = {},
                 .recipe = pass != nullptr ? formatMapRecipe(atlas, *pass) : ""};
  if (type == SampleType::Float) {
    image.samples = std::move(texels.values);
  } else {
    auto& bytes = image.samples.emplace<Image::Bytes>(texels.values.size());
    std::transform(texels.values.begin(), texels.values.end(), bytes.begin(), toByte);
  }
  report_.times.blur += filtering.milliseconds();
  return image;
}

BakedVertices Job::bakeVertices(const Progress& progress) {
  const PassEvaluator& evaluator = passEvaluator();
  const Stopwatch stopwatch;
  WeightedMean missed;
  BakedVertices baked = traceVertices(evaluator, rayParams_, *settings_.occlusion.power, missed, progress);
  report_.target = BakeTarget::Vertices;
  reportMisses(missed);
  report_.times.occlusion += stopwatch.milliseconds();
  return baked;
}

}  // namespace ssao::bake
