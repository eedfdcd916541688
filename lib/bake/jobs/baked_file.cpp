#include "bake/jobs/baked_file.h"

#include <fmt/format.h>

#include "bake/jobs/input_warnings.h"
#include "bake/jobs/low_poly.h"
#include "bake/jobs/working_file.h"
#include "core/base/stopwatch.h"
#include "core/image/pixels.h"
#include "core/image/png.h"
#include "core/settings/syntax.h"
#include "render/pipeline/plan.h"
#include "ssao/error.h"

namespace ssao::bake {
namespace fs = std::filesystem;
namespace {

bool holdsTextures(const fs::path& output) {
  return extensionOf(output) != ".ply";
}

/// Returns the glTF texture slot that holds a kind of map, or nothing if glTF has none for it.
std::optional<MapRole> mapRoleFor(const MapKind& kind) {
  const std::map<MapKind, MapRole> roles = {{Pass::Ao, MapRole::Occlusion},
                                            {Pass::Normal, MapRole::Normal},
                                            {Pass::Albedo, MapRole::Colour},
                                            {ExtraMap::MetallicRoughness, MapRole::MetallicRoughness},
                                            {ExtraMap::Emission, MapRole::Emission}};
  return roles.contains(kind) ? std::optional(roles.at(kind)) : std::nullopt;
}

Image withAlpha(const Image& colours, const Image& alphas) {
  Image image = {.width = colours.width,
                 .height = colours.height,
                 .channels = 4,
                 .samples = expandToRgba(colours),
                 .recipe = colours.recipe};
  for (std::size_t i = 0; i < pixelCount(image); ++i)
    bytesAt(image, 0, 0)[4 * i + 3] = std::get<Image::Bytes>(alphas.samples)[i];
  return image;
}

std::shared_ptr<const Model> withoutVertexColours(const Model& model) {
  auto copy = std::make_shared<Model>(model);
  auto mesh = std::make_shared<Mesh>(model.mesh());
  release(mesh->colours);
  copy->instances[0].mesh = std::move(mesh);
  for (Material& material : copy->materials) material.hasVertexAlpha = false;
  return copy;
}

/// Returns, for each of the model's materials, the index of the usable atlas that covers it, if any.
std::vector<std::optional<std::size_t>> mapMaterialsToAtlases(const Model& model,
                                                              const std::vector<Atlas>& atlases) {
  std::vector<std::optional<std::size_t>> result(model.materials.size());
  for (std::size_t i = 0; i < atlases.size(); ++i) {
    for (std::uint32_t material = 0; material < result.size(); ++material) {
      if (atlases[i].report.canHoldBake() && atlases[i].material.value_or(material) == material)
        result[material] = i;
    }
  }
  return result;
}

/// Takes a model file through the steps of a bake: convert or simplify, unwrap, add tangents, bake and embed.
class ModelBaker {
 public:
  ModelBaker(WorkingFile working, const Progress& progress)
      : working_(std::move(working)), report_(working_.report), progress_(progress) {
    if (settings().bake.from)
      highPoly_ = loadHighPoly(*working_.model, settings(), report_.warnings, report_.notes);
  }

  std::string toPly(const fs::path& output) {
    if (working_.model->format != formatForExtension(".ply").name)
      working_.bytes = formatForExtension(".ply").writeModel(*working_.model, glm::dmat3(1));
    return working_.withBake(makeJob().bakeVertices(progress_), output).bytes;
  }

  std::string toGlb() {
    if (bakesBeforeConverting()) {
      const BakeData baked = bakeTexturesOrVertices();
      return formatForExtension(".glb").writeWithOcclusion(*working_.model, working_.toGltfSpace(), baked);
    }
    // Converting to GLB changes the vertices, the up axis and the unit, so the converted model is the one to
    // bake.
    if (settings().bake.simplify) {
      simplify();
    } else if (working_.model->format != formatForExtension(".glb").name) {
      working_.convertToGlb(*working_.model);
    }
    highPoly_.fromTarget *= glm::inverse(working_.fromOriginal);
    const BakeData baked = bakeTexturesOrVertices();
    // Report the resolved lengths in the input file's unit.
    for (Assignment& length : report_.resolved) {
      const double inOriginalUnits =
          parseNumber(length.value).value_or(0) / glm::length(working_.fromOriginal[0]);
      length.value = formatRounded(inOriginalUnits, inOriginalUnits);
    }
    return working_.withBake(baked).bytes;
  }

 private:
  /// Unwrapping counts as the first of this many progress steps, because it takes about as long as one map.
  static constexpr std::size_t kProgressSteps = 4;

  Settings& settings() { return working_.settings; }
  Job makeJob() { return {working_.model, highPoly_, settings(), report_}; }
  bool wants(Pass pass) { return std::ranges::count(settings().output.passes, pass) > 0; }

  /// Returns whether to bake the input as it is, and write the GLB only once. For a model with very many
  /// meshes, converting to GLB and reloading costs several times as much as the bake, and occlusion alone
  /// does not need the converted model.
  bool bakesBeforeConverting() {
    constexpr std::size_t kManyMeshes = 2000;
    const Mesh& mesh = working_.model->mesh();
    return std::max(mesh.parts.size(), mesh.objects.size()) > kManyMeshes &&
           working_.model->format != formatForExtension(".glb").name && !settings().bake.makesUvs() &&
           settings().output.passes == std::vector{Pass::Ao};
  }

  bool keepsVertexColours() { return wants(Pass::Albedo) && !working_.model->variants.empty(); }

  void simplify() {
    if (!highPoly_.model) highPoly_.model = working_.model;
    const auto lowPoly = makeLowPoly(*working_.model, highPoly_, settings(), report_,
                                     progressOfStep(progress_, 0, kProgressSteps));
    settings().load.normals = Normals::Auto;
    settings().bake.uvSet = 0;
    working_.convertToGlb(*lowPoly);
    if (wants(Pass::Albedo)) extraMaps_ = findExtraMaps(*highPoly_.model);
  }

  /// Returns whether --unwrap must add a UV set, because the existing UVs are faulty or their overlaps
  /// conflict.
  bool needsNewUvs(const std::vector<Atlas>& atlases) {
    const UvReport uvReport = combineUvReports(atlases);
    if (atlases.empty() || !std::ranges::all_of(atlases, &UvReport::canHoldBake, &Atlas::report) ||
        uvReport.missing + uvReport.parked + uvReport.tiled >= kMinReportedFraction)
      return true;
    std::set<std::size_t> shapes;
    for (const PrimitiveInstance& instance : working_.model->source.instances) shapes.insert(instance.shape);
    if (uvReport.overlapping < kMinReportedFraction &&
        shapes.size() == working_.model->source.instances.size())
      return false;
    Job probe = makeJob();
    return std::ranges::any_of(atlases,
                               [&](const Atlas& atlas) { return probe.hasConflictingOverlap(atlas); });
  }

  void unwrap() {
    // An instance with its own texels needs its own copy of the vertices. That is too costly for a model such
    // as a forest, whose instances therefore share their UVs.
    constexpr std::size_t kMaxAddedVertices = 1'000'000;
    std::set<std::size_t> shapes;
    std::size_t added = 0;
    for (const PrimitiveInstance& instance : working_.model->source.instances)
      added += shapes.insert(instance.shape).second ? 0 : instance.vertexCount;
    const bool shareInstanceUvs = added > kMaxAddedVertices;
    unwrap::Layout layout = unwrapModelUvs(*working_.model, settings(), shareInstanceUvs, report_,
                                           progressOfStep(progress_, 0, kProgressSteps));
    settings().bake.uvSet = static_cast<int>(working_.applyBake(NewUvs{std::move(layout.uvs)}));
  }

  std::vector<Atlas> selectAtlases() {
    if (report_.unwrapping)
      return {makeAtlas(*working_.model, settings().bake.uvSet.value_or(0), std::nullopt)};
    return chooseAtlases(*working_.model, settings().bake.uvSet);
  }

  /// Stores tangents in the file and reloads it. A normal map is correct only if it is baked with the same
  /// normals and tangents that a viewer will use.
  void addTangents(const std::vector<Atlas>& chosen) {
    NewTangents tangents = {chosen[0].uvSet, {}};
    for (const auto& atlas : mapMaterialsToAtlases(*working_.model, chosen))
      tangents.isWanted.push_back(atlas.has_value());
    settings().bake.uvSet = static_cast<int>(tangents.uvSet);
    settings().bake.tangentUvSet = tangents.uvSet;
    settings().load.normals = Normals::Auto;
    working_.applyBake(tangents);
  }

  BakeData bakeTexturesOrVertices() {
    const bool atVertices = settings().bake.to == BakeTarget::Vertices;
    std::vector<Atlas> chosen = atVertices ? std::vector<Atlas>() : selectAtlases();
    if (settings().bake.unwrap && !report_.unwrapping) {
      if (needsNewUvs(chosen)) {
        unwrap();
        chosen = selectAtlases();
      } else {
        report_.note(
            "its own UVs can hold the bake, so it is not unwrapped; 'ssao-render unwrap' always adds a new "
            "set");
      }
    }
    if (wants(Pass::Normal) && std::ranges::any_of(chosen, &UvReport::canHoldBake, &Atlas::report)) {
      addTangents(chosen);
      chosen = selectAtlases();
    }
    // All material variants share the vertex colours, so those stay in the file and are not baked into the
    // map.
    if (keepsVertexColours()) working_.model = withoutVertexColours(*working_.model);
    Job job = makeJob();
    job.noteSharedInstances();
    if (atVertices) return job.bakeVertices(progress_);
    if (settings().bake.to == BakeTarget::Texture || settings().output.passes != std::vector{Pass::Ao} ||
        unusableFraction(chosen) <= kMaxUnusableFraction)
      return bakeMaps(job, chosen);
    report_.note("it is baked at the vertices, since " + combineUvReports(chosen).describe() +
                 "; --unwrap would allow a texture");
    return job.bakeVertices(progress_);
  }

  /// Returns the map that supplies the albedo texture's alpha channel, if it needs one. A model keeps its own
  /// alpha, and a simplified model takes the coverage of the original.
  std::optional<ExtraMap> albedoAlphaSource() {
    if (std::ranges::count(extraMaps_, ExtraMap::Coverage) > 0) return ExtraMap::Coverage;
    const bool usesAlpha = std::ranges::any_of(working_.model->materials, [](const Material& material) {
      return material.hasVertexAlpha ||
             (material.colourMap.texture && material.colourMap.texture->minAlpha < 1 &&
              material.alphaMode != AlphaMode::Opaque);
    });
    return usesAlpha ? std::optional(ExtraMap::TargetAlpha) : std::nullopt;
  }

  BakedMaps bakeMaps(Job& job, std::vector<Atlas>& chosen) {
    job.dropUnusableAtlases(chosen);
    BakedMaps baked = {.maps = {},
                       .atlasOfMaterial = mapMaterialsToAtlases(*working_.model, chosen),
                       .uvSet = chosen[0].uvSet,
                       .roles = {}};
    baked.keepsVertexColours = keepsVertexColours();
    baked.emissionStrength = highPoly_.model ? maxEmissionStrength(*highPoly_.model) : 1;
    std::vector<MapKind> kinds(settings().output.passes.begin(), settings().output.passes.end());
    std::ranges::copy_if(extraMaps_, std::back_inserter(kinds),
                         [](ExtraMap extra) { return mapRoleFor(extra).has_value(); });
    for (const MapKind& kind : kinds) baked.roles.push_back(mapRoleFor(kind).value_or(MapRole::Occlusion));
    // Count enough steps as already done to cover the part of the progress that unwrapping has reported.
    const std::size_t unwrapSteps =
        report_.unwrapping ? (chosen.size() * kinds.size() + kProgressSteps - 2) / (kProgressSteps - 1) : 0;
    for (const Atlas& atlas : chosen) {
      for (const MapKind& kind : kinds) {
        const Progress step = progressOfStep(progress_, unwrapSteps + baked.maps.size(),
                                             unwrapSteps + chosen.size() * kinds.size());
        Image image = job.bakeMap(atlas, kind, SampleType::Byte, step);
        if (const auto extra = kind == MapKind(Pass::Albedo) ? albedoAlphaSource() : std::nullopt)
          image = withAlpha(image, job.bakeMap(atlas, *extra, SampleType::Byte, {}));
        baked.maps.push_back({encodePng(image), atlas.repeats});
      }
    }
    return baked;
  }

  WorkingFile working_;
  Report& report_;
  const Progress& progress_;
  HighPoly highPoly_;
  std::vector<ExtraMap> extraMaps_;
};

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
  if (settings.bake.makesUvs() &&
      (extensionOf(output) != ".glb" || settings.bake.to == BakeTarget::Vertices)) {
    throw UsageError(fmt::format("--{} makes new UVs, and {}; ask for a model with its textures: -o FILE.glb",
                                 settings.bake.simplify ? "simplify" : "unwrap",
                                 isModelOutput(output) ? "a bake at the vertices has no use for them"
                                                       : "an image is useless without them"));
  }
  if (!isModelOutput(output)) return;
  if ((!holdsTextures(output) || settings.bake.to == BakeTarget::Vertices) &&
      settings.output.passes != std::vector{Pass::Ao})
    throw UsageError("vertices hold only --pass ao; bake the other passes into images");
  if (!std::ranges::all_of(settings.output.passes, [](Pass pass) { return mapRoleFor(pass).has_value(); }))
    throw UsageError("a model holds only --pass ao, normal and albedo; bake the other passes into images");
}

std::string bakeIntoModel(std::shared_ptr<const Model> model, std::string_view bytes, const fs::path& file,
                          const fs::path& output, Settings settings, Report& report,
                          const Progress& progress) {
  // The input's bytes are needed only if the output amends them. Otherwise it is written from the model.
  const bool amendsInput =
      !settings.bake.simplify && model->format == formatForExtension(extensionOf(output)).name;
  if (settings.bake.makesUvs()) warnAboutStrayVertices(*model, report);
  // Simplifying bakes the maps of a glTF material again, so neither they nor their UV sets count as lost.
  const Features rebaked =
      model->format == formatForExtension(".glb").name ? kNormalMaps | kOtherMaps : Features{};
  if (!amendsInput)
    warnAboutLostFeatures(*model, settings.bake.simplify ? rebaked | kExtraUvSets : 0, report);
  ModelBaker baker({.bytes = std::string(amendsInput ? bytes : ""),
                    .model = std::move(model),
                    .file = file,
                    .settings = std::move(settings),
                    .report = report},
                   progress);
  return holdsTextures(output) ? baker.toGlb() : baker.toPly(output);
}

}  // namespace ssao::bake
