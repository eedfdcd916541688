#include "formats/load.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/common/exporter.h"
#include "formats/format.h"
#include "scene/materials/load_textures.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

/// Calls `reader` with the bytes and a new ReadContext, and turns a ReadError into a FileError.
template <typename Reader>
auto runReader(const Reader& reader, std::string_view bytes, const fs::path& file,
               const ReadSettings& settings, const FileSnapshot* snapshot = nullptr) {
  AssetFinder finder(settings.assetRoot, snapshot);
  Exclusions exclusions(settings.excluded);
  try {
    // Standard input has no folder, so the files that it names are searched for in the asset root, if any.
    return reader(bytes, ReadContext{.folder = file == "-" ? settings.assetRoot : file.parent_path(),
                                     .finder = finder,
                                     .settings = settings,
                                     .exclusions = exclusions,
                                     .fileBytes = bytes.size()});
  } catch (const ReadError& error) {
    if (error.line == 0) throwUnusableModel(file, error.cause);
    throw FileError(fmt::format("{}:{}: {}", modelDisplayName(file), error.line, error.cause));
  }
}

/// Removes the faces whose object or material --exclude matches.
void applyExclusions(Asset& asset, Exclusions& exclusions) {
  const auto dropExcluded = [&](Polygons& polygons) {
    dropFaces(polygons, [&](std::size_t index) {
      const FaceState& state = polygons.states[index];
      return exclusions.match(asset.objectNames[state.object]) ||
             exclusions.match(asset.materials[state.material].name);
    });
  };
  dropExcluded(asset.polygons);
  std::ranges::for_each(asset.shapes, dropExcluded);
  std::erase_if(asset.placements,
                [&](const ShapePlacement& one) { return exclusions.match(asset.objectNames[one.object]); });
  const auto hasFaces = [&](const ShapePlacement& one) { return asset.shapes[one.shape].faceCount() > 0; };
  if (asset.polygons.faceCount() == 0 && std::ranges::none_of(asset.placements, hasFaces))
    throw UsageError("--exclude leaves nothing of the scene; 'ssao-render info' shows its names");
  if (!exclusions.haveMatched())
    asset.hints.emplace_back("--exclude matches none of the scene's names; 'ssao-render info' shows them");
}

/// Throws UsageError if the asset lacks the plate, the clip or the variant that the settings name.
void checkSelection(const Asset& asset, const ReadSettings& settings) {
  if (!asset.hasPlates && settings.plate.number > 1) throwEmptyPlateError(settings.plate, {1});
  if (settings.animation && !asset.clips.empty() && !findClip(asset.clips, *settings.animation)) {
    constexpr std::size_t kMaxListed = 20;
    std::vector<std::string> known;
    for (std::size_t i = 0; i < std::min(asset.clips.size(), kMaxListed); ++i)
      known.push_back(fmt::format("{} '{}'", i, excerpt(asset.clips[i].name)));
    throw UsageError(fmt::format(
        "the scene has no animation '{}'; it has {}{}", excerpt(*settings.animation), join(known, ", "),
        asset.clips.size() > kMaxListed ? ", and more that 'ssao-render info' lists" : ""));
  }
  if (settings.variant && std::ranges::count(asset.variants, *settings.variant) == 0) {
    throw UsageError(fmt::format("the scene has no variant '{}'; it has {}", excerpt(*settings.variant),
                                 asset.variants.empty() ? "none" : "'" + join(asset.variants, "', '") + "'"));
  }
}

/// Returns Model::upOverrideRatio: how many times stronger the evidence for another axis must be before --up
/// guess overrides the format's usual one.
double upAxisConfidence(const Format& format, const Asset& asset, const Exporter& exporter) {
  constexpr double kUnknownExporter = 2;
  constexpr double kExporterOftenDisagrees = 1.25;
  constexpr double kExporterAgrees = 4;
  if (format.specifiesUp || asset.declaredUp) return std::numeric_limits<double>::infinity();
  if (exporter.up == Exporter::Up::Unknown) return kUnknownExporter;
  const bool oftenDisagrees = exporter.up == Exporter::Up::OftenZ && format.up != UpAxis::Z;
  return oftenDisagrees ? kExporterOftenDisagrees : kExporterAgrees;
}

}  // namespace

FileBytes readModelFile(const fs::path& file) {
  return file == "-" ? readStandardInput(kMaxModelBytes)
                     : readFile(file, kMaxModelBytes, FileKinds::AlsoPipes);
}

std::shared_ptr<const Model> loadModel(const fs::path& file, const LoadSettings& settings) {
  return loadModel(readModelFile(file), file, settings);
}

Asset readAsset(std::string_view bytes, const fs::path& file, const ReadSettings& settings,
                const FileSnapshot* snapshot) {
  const Format& format = detectFormat(bytes, file);
  const auto read = [&](std::string_view fileBytes, const ReadContext& context) {
    Asset parsed = format.read(fileBytes, context);
    checkSelection(parsed, settings);
    if (!context.exclusions.empty() && !parsed.isPointCloud) applyExclusions(parsed, context.exclusions);
    return parsed;
  };
  Asset asset = runReader(read, bytes, file, settings, snapshot);
  asset.name = file.string();
  asset.format = format.name;
  asset.conventionalUp = asset.declaredUp.value_or(format.up);
  asset.upOverrideRatio = upAxisConfidence(format, asset, detectExporter(bytes));
  if (file != "-") asset.files.insert(asset.files.begin(), file);
  if (snapshot != nullptr) takeTexturesFrom(*snapshot, asset);
  return asset;
}

void takeTexturesFrom(const FileSnapshot& snapshot, Asset& asset) {
  for (Material& material : asset.materials) {
    for (TextureMap* map : material.editableMaps()) {
      if (!map->file.empty()) map->embedded = snapshot.find(map->file);
    }
  }
}

std::shared_ptr<const Model> loadModel(FileBytes bytes, const fs::path& file, const LoadSettings& settings) {
  Asset asset = readAsset(view(bytes), file, settings.forReading());
  release(bytes);
  return buildModel(std::move(asset), settings);
}

std::vector<fs::path> findAssets(std::string_view bytes, const fs::path& file, const fs::path& assetRoot) {
  const auto reader = detectFormat(bytes, file).readAssetNames;
  if (reader == nullptr) return {};
  Asset contents = runReader(reader, bytes, file, {.assetRoot = assetRoot});
  for (const fs::path& texture : listTextureFiles(contents.materials)) contents.files.push_back(texture);
  return contents.files;
}

BakedFile embedBakeInModelFile(std::string_view bytes, const fs::path& file, const LoadSettings& settings,
                               const BakeEmbedding& embedding) {
  const auto embed = [&](std::string_view fileBytes, const ReadContext& context) {
    return detectFormat(fileBytes, file).embedBake(fileBytes, context, embedding);
  };
  return runReader(embed, bytes, file, settings.forReading());
}

}  // namespace ssao
