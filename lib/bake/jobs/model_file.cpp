#include "bake/jobs/model_file.h"

#include <fmt/format.h>

#include "bake/jobs/draft.h"
#include "bake/jobs/light_model.h"
#include "bake/jobs/losses.h"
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

std::optional<MapRole> roleOf(const Quantity& quantity) {
  const std::map<Quantity, MapRole> roles = {{Pass::Ao, MapRole::Occlusion},
                                             {Pass::Normal, MapRole::Normal},
                                             {Pass::Albedo, MapRole::Colour},
                                             {Extra::Finish, MapRole::Finish},
                                             {Extra::Emission, MapRole::Emission}};
  return roles.contains(quantity) ? std::optional(roles.at(quantity)) : std::nullopt;
}

Image withAlpha(const Image& colours, const Image& alphas) {
  Image image = {colours.width, colours.height, 4, asRgba(colours), colours.recipe};
  for (std::size_t i = 0; i < pixelCount(image); ++i)
    bytesAt(image, 0, 0)[4 * i + 3] = std::get<Image::Bytes>(alphas.samples)[i];
  return image;
}

std::shared_ptr<const Model> withoutVertexColours(const Model& model) {
  auto copy = std::make_shared<Model>(model);
  release(copy->mesh.colours);
  for (Material& material : copy->materials) material.hasVertexAlpha = false;
  return copy;
}

/// For each of the model's materials.
std::vector<std::optional<std::size_t>> atlasOfMaterial(const Model& model,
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

class ModelBaker {
 public:
  ModelBaker(Draft draft, const Progress& progress)
      : draft_(std::move(draft)), report_(draft_.report), progress_(progress) {
    if (settings().bake.from)
      detail_ = loadDetail(*draft_.model, settings(), report_.warnings, report_.notes);
  }

  std::string toPly(const fs::path& output) {
    if (draft_.model->format != formatWith(".ply").name)
      draft_.bytes = formatWith(".ply").write(*draft_.model, glm::dmat3(1));
    return draft_.amended(job().vertices(progress_), output).bytes;
  }

  std::string toGlb() {
    if (bakesBeforeConverting()) {
      const Bake baked = bakeAsFits();
      return formatWith(".glb").writeWithOcclusion(*draft_.model, draft_.axesOfGlb(), baked);
    }
    // A GLB has other vertices, another axis and another unit than its source, so it is the one to bake.
    if (settings().bake.simplify) {
      simplify();
    } else if (draft_.model->format != formatWith(".glb").name) {
      draft_.becomeGlb(*draft_.model);
    }
    detail_.axes *= glm::inverse(draft_.axes);
    const Bake baked = bakeAsFits();
    for (Assignment& length : report_.resolved) {
      const double inFirstUnit = parseNumber(length.value).value_or(0) / glm::length(draft_.axes[0]);
      length.value = rounded(inFirstUnit, inFirstUnit);
    }
    return draft_.amended(baked).bytes;
  }

 private:
  /// Of the progress. Unwrapping takes about as long as a map.
  static constexpr std::size_t kSteps = 4;

  Settings& settings() { return draft_.settings; }
  Job job() { return {draft_.model, detail_, settings(), report_}; }
  bool wants(Pass pass) { return std::ranges::count(settings().output.passes, pass) > 0; }
  /// Converting a model to a GLB and reading that back costs several times the bake itself, if it has a great
  /// many meshes. Occlusion alone needs nothing of the GLB, so for such a model it is baked first and written
  /// once.
  bool bakesBeforeConverting() {
    constexpr std::size_t kManyMeshes = 2000;
    const Mesh& mesh = draft_.model->mesh;
    return std::max(mesh.parts.size(), mesh.objects.size()) > kManyMeshes &&
           draft_.model->format != formatWith(".glb").name && !settings().bake.makesUvs() &&
           settings().output.passes == std::vector{Pass::Ao};
  }

  bool keepsVertexColours() { return wants(Pass::Albedo) && !draft_.model->variants.empty(); }

  void simplify() {
    if (!detail_.model) detail_.model = draft_.model;
    const auto light =
        lightModelOf(*draft_.model, detail_, settings(), report_, stepOf(progress_, 0, kSteps));
    settings().load.normals = Normals::Auto;
    settings().bake.uvSet = 0;
    draft_.becomeGlb(*light);
    if (wants(Pass::Albedo)) extras_ = extrasFor(*detail_.model);
  }

  bool needsNewUvs(const std::vector<Atlas>& atlases) {
    const UvReport faults = combinedReport(atlases);
    if (atlases.empty() || !std::ranges::all_of(atlases, &UvReport::canHoldBake, &Atlas::report) ||
        faults.missing + faults.parked + faults.tiled >= kWorthMention)
      return true;
    std::set<std::size_t> shapes;
    for (const Instance& instance : draft_.model->origins.instances) shapes.insert(instance.shape);
    if (faults.overlapping < kWorthMention && shapes.size() == draft_.model->origins.instances.size())
      return false;
    Job probe = job();
    return std::ranges::any_of(atlases, [&](const Atlas& atlas) { return probe.sharesUnlikeTexels(atlas); });
  }

  void unwrap() {
    // Each instance that gets texels of its own is stored anew, which a forest must not be.
    constexpr std::size_t kMostVerticesAdded = 1'000'000;
    std::set<std::size_t> shapes;
    std::size_t added = 0;
    for (const Instance& instance : draft_.model->origins.instances)
      added += shapes.insert(instance.shape).second ? 0 : instance.vertexCount;
    unwrap::Layout layout =
        layOut(*draft_.model, settings(), added > kMostVerticesAdded, report_, stepOf(progress_, 0, kSteps));
    settings().bake.uvSet = static_cast<int>(draft_.amend(NewUvs{std::move(layout.uvs)}));
  }

  std::vector<Atlas> atlases() {
    if (report_.unwrapping)
      return {makeAtlas(*draft_.model, settings().bake.uvSet.value_or(0), std::nullopt)};
    return chooseAtlases(*draft_.model, settings().bake.uvSet);
  }

  /// A normal map holds only with the normals and tangents that a viewer will have.
  void addTangents(const std::vector<Atlas>& chosen) {
    NewTangents tangents = {chosen[0].uvSet, {}};
    for (const auto& atlas : atlasOfMaterial(*draft_.model, chosen))
      tangents.isWanted.push_back(atlas.has_value());
    settings().bake.uvSet = static_cast<int>(tangents.uvSet);
    settings().load.withTangents = true;
    settings().load.normals = Normals::Auto;
    draft_.amend(tangents);
  }

  Bake bakeAsFits() {
    const bool atVertices = settings().bake.to == BakeTarget::Vertices;
    std::vector<Atlas> chosen = atVertices ? std::vector<Atlas>() : atlases();
    if (settings().bake.unwrap && !report_.unwrapping) {
      if (needsNewUvs(chosen)) {
        unwrap();
        chosen = atlases();
      } else {
        report_.note(
            "its own UVs hold the bake, so it is not unwrapped; 'ssao-render unwrap' adds a set in any case");
      }
    }
    if (wants(Pass::Normal) && std::ranges::any_of(chosen, &UvReport::canHoldBake, &Atlas::report)) {
      addTangents(chosen);
      chosen = atlases();
    }
    // Vertex colours belong to all variants of a material, so they stay in the file, and out of the map.
    if (keepsVertexColours()) draft_.model = withoutVertexColours(*draft_.model);
    Job baking = job();
    baking.noteInstances();
    if (atVertices) return baking.vertices(progress_);
    if (settings().bake.to == BakeTarget::Texture || settings().output.passes != std::vector{Pass::Ao} ||
        unusableShare(chosen) <= kMostUnusable)
      return bakeMaps(baking, chosen);
    report_.note("it cannot take a texture, since " + combinedReport(chosen).describe() +
                 "; --unwrap would give it one");
    return baking.vertices(progress_);
  }

  /// Of the colours. A material keeps its own holes, and a simplified one takes those of the original.
  std::optional<Extra> alpha() {
    if (std::ranges::count(extras_, Extra::Coverage) > 0) return Extra::Coverage;
    const bool usesAlpha = std::ranges::any_of(draft_.model->materials, [](const Material& material) {
      return material.hasVertexAlpha ||
             (material.colourMap.texture && material.colourMap.texture->leastAlpha < 1 &&
              material.alphaMode != AlphaMode::Opaque);
    });
    return usesAlpha ? std::optional(Extra::OwnAlpha) : std::nullopt;
  }

  BakedMaps bakeMaps(Job& baking, std::vector<Atlas>& chosen) {
    baking.keepUsable(chosen);
    BakedMaps baked = {{}, atlasOfMaterial(*draft_.model, chosen), chosen[0].uvSet, {}};
    baked.keepsVertexColours = keepsVertexColours();
    baked.emissionStrength = detail_.model ? emissionStrengthOf(*detail_.model) : 1;
    std::vector<Quantity> quantities(settings().output.passes.begin(), settings().output.passes.end());
    std::ranges::copy_if(extras_, std::back_inserter(quantities),
                         [](Extra extra) { return roleOf(extra).has_value(); });
    for (const Quantity& quantity : quantities)
      baked.roles.push_back(roleOf(quantity).value_or(MapRole::Occlusion));
    const std::size_t before =
        report_.unwrapping ? (chosen.size() * quantities.size() + kSteps - 2) / (kSteps - 1) : 0;
    for (const Atlas& atlas : chosen) {
      for (const Quantity& quantity : quantities) {
        const Progress step =
            stepOf(progress_, before + baked.maps.size(), before + chosen.size() * quantities.size());
        Image image = baking.map(atlas, quantity, SampleType::Byte, step);
        if (const auto extra = quantity == Quantity(Pass::Albedo) ? alpha() : std::nullopt)
          image = withAlpha(image, baking.map(atlas, *extra, SampleType::Byte, {}));
        baked.maps.push_back({encodePng(image), atlas.repeats});
      }
    }
    return baked;
  }

  Draft draft_;
  Report& report_;
  const Progress& progress_;
  Detail detail_;
  std::vector<Extra> extras_;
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
  if (!std::ranges::all_of(settings.output.passes, [](Pass pass) { return roleOf(pass).has_value(); }))
    throw UsageError("a model holds only --pass ao, normal and albedo; bake the other passes into images");
}

std::string bakeIntoModel(std::shared_ptr<const Model> model, std::string_view bytes, const fs::path& file,
                          const fs::path& output, Settings settings, Report& report,
                          const Progress& progress) {
  // Where only its shape counts, the file's bytes are not needed.
  const bool isKept = !settings.bake.simplify && model->format == formatWith(extensionOf(output)).name;
  if (settings.bake.makesUvs()) warnOfStrayVertices(*model, report);
  // Simplifying bakes the maps of a glTF material anew, and needs no other UVs for them.
  const Features rebaked = model->format == formatWith(".glb").name ? kNormalMaps | kOtherMaps : Features{};
  if (!isKept) warnOfLostFeatures(*model, settings.bake.simplify ? rebaked | kFurtherUvSets : 0, report);
  ModelBaker baker({std::string(isKept ? bytes : ""), std::move(model), file, std::move(settings), report},
                   progress);
  return holdsTextures(output) ? baker.toGlb() : baker.toPly(output);
}

}  // namespace ssao::bake
