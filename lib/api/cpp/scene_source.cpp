#include "api/cpp/scene_source.h"

#include <fmt/format.h>

#include <glm/gtc/type_ptr.hpp>
#include <map>

#include "core/base/text.h"
#include "core/settings/settings.h"
#include "core/settings/table.h"
#include "formats/common/exclusions.h"
#include "formats/load.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

/// Returns the current working folder, or an empty path if that folder has been removed.
fs::path workingFolder() {
  std::error_code removed;
  return fs::current_path(removed);
}

/// The few most recently used values of something that is slow to compute.
template <typename Key, typename Value>
class RecentValues {
 public:
  template <typename Compute>
  std::shared_ptr<const Value> get(const Key& key, const Compute& compute) {
    constexpr std::size_t kCapacity = 3;
    const std::scoped_lock lock(mutex_);
    const auto found = std::ranges::find_if(entries_, [&](const auto& entry) { return entry.first == key; });
    if (found != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, found);
    } else {
      entries_.emplace_front(key, compute());
      if (entries_.size() > kCapacity) entries_.pop_back();
    }
    return entries_.front().second;
  }

 private:
  std::mutex mutex_;
  std::list<std::pair<Key, std::shared_ptr<const Value>>> entries_;
};

/// Returns the defaults that a surface with this material needs in order to show.
Assignments impliedBy(const MaterialOverride& material) {
  return material.opacity.value_or(1) < 1 ? Assignments{{"transparency", "true"}} : Assignments();
}

}  // namespace

/// A source that holds a parsed asset.
class SceneSource::Parsed : public SceneSource {
 public:
  explicit Parsed(const Assignments& given) : SceneSource(given) {}

  /// Takes the asset, and builds the model for the settings that the scene is created with.
  void start(Asset asset, const LoadSettings& settings) {
    asset_ = std::move(asset);
    const auto first = Parsed::modelFor(settings, {});
    if (settings.strict) failOnWarnings(asset_.name, first->warnings);
    warnings_ = first->warnings;
    vertexCount_ = first->fileVertexCount;
  }

  [[nodiscard]] std::shared_ptr<const Model> modelFor(const LoadSettings& wanted,
                                                      const Assignments& /*call*/) const override {
    const LoadSettings settings = normalised(wanted);
    const auto build = [&](const LoadSettings& chosen) {
      return models_.get(chosen, [&] { return buildModel(assetFor(chosen), chosen, &textures_); });
    };
    if (!settings.time || settings.use.geometry != GeometryDetail::Instanced) return build(settings);
    return frames_.get(settings, [&] { return frameAt(build(settings.atClipStart()), settings.time); });
  }

  [[nodiscard]] std::shared_ptr<const DeformableModel> deformableFor(LoadSettings wanted) const {
    wanted.use.geometry = GeometryDetail::WithSource;
    return deformables_.get(normalised(wanted), [&] {
      return std::make_shared<const DeformableModel>(modelFor(wanted, {}), wanted.normals);
    });
  }

  [[nodiscard]] std::size_t vertexCount() const { return vertexCount_; }

 protected:
  /// Removes from the settings what cannot change the model, so that more calls share one.
  [[nodiscard]] virtual LoadSettings normalised(LoadSettings settings) const {
    settings.strict = false;
    return settings;
  }
  [[nodiscard]] virtual Asset assetFor(const LoadSettings& /*settings*/) const { return asset_; }

  Asset asset_;

 private:
  std::size_t vertexCount_ = 0;
  mutable TextureCache textures_;
  mutable RecentValues<LoadSettings, Model> models_;
  mutable RecentValues<LoadSettings, Model> frames_;
  mutable RecentValues<LoadSettings, DeformableModel> deformables_;
};

/// A model's file, with a snapshot of the files that it refers to. It is parsed again only for other
/// ReadSettings, such as another --exclude, and never reads the disk again.
class SceneSource::File final : public Parsed {
 public:
  File(fs::path file, FileBytes bytes, const Assignments& given, const std::optional<FileSnapshot>& others)
      : Parsed(given),
        file_(std::move(file)),
        bytes_(std::move(bytes)),
        others_(others.value_or(FileSnapshot(workingFolder()))) {
    const LoadSettings settings = buildUncheckedSettings(given).load;
    readSettings_ = settings.forReading();
    // A snapshot holds only files that were inside the asset root.
    const fs::path root = std::exchange(readSettings_.assetRoot, {});
    if (!root.empty()) root_ = others_.absolute(root);
    Asset asset = readAsset(view(bytes_), file_, others ? readSettings_ : settings.forReading(),
                            others ? &others_ : nullptr);
    if (!others) takeSnapshot(asset, root);
    start(std::move(asset), settings);
  }

  [[nodiscard]] fs::path file() const override { return file_; }
  [[nodiscard]] std::string_view bytes() const override { return view(bytes_); }
  [[nodiscard]] const FileSnapshot* otherFiles() const override { return &others_; }

 private:
  void takeSnapshot(Asset& asset, const fs::path& root) {
    std::vector<fs::path> files = asset.files;
    for (const fs::path& texture : listTextureFiles(asset.materials)) files.push_back(texture);
    // Other settings may read materials that these did not.
    if (readSettings_.noMaterials || !readSettings_.excluded.empty() || !asset.variants.empty()) {
      for (const fs::path& other : findAssets(view(bytes_), file_, root)) files.push_back(other);
    }
    for (const fs::path& other : files) {
      if (other != file_) others_.addFromDisk(other);
    }
    takeTexturesFrom(others_, asset);
  }

  [[nodiscard]] LoadSettings normalised(LoadSettings settings) const override {
    if (!settings.assetRoot.empty() &&
        (others_.absolute(settings.assetRoot) == root_ || others_.files().empty()))
      settings.assetRoot.clear();
    if (asset_.plateCount == 1 && settings.plate.number <= 1) settings.plate = readSettings_.plate;
    return Parsed::normalised(std::move(settings));
  }

  [[nodiscard]] Asset assetFor(const LoadSettings& settings) const override {
    const ReadSettings wanted = settings.forReading();
    if (wanted == readSettings_) return asset_;
    // The texture cache tells embedded images apart by their addresses, so every parsed asset keeps its
    // images.
    Asset asset = readAsset(view(bytes_), file_, wanted, &others_);
    for (const Material& material : asset.materials) {
      for (const TextureMap* map : material.maps()) {
        if (map->embedded && map->file.empty()) keptImages_.emplace_back(map->embedded);
      }
    }
    return asset;
  }

  fs::path file_;
  FileBytes bytes_;
  FileSnapshot others_;
  ReadSettings readSettings_;  ///< The settings that `asset_` was read with, less the asset root.
  fs::path root_;              ///< That asset root, as an absolute path.
  /// A weak pointer frees an image's bytes, but keeps its address from being used again.
  mutable std::vector<std::weak_ptr<const std::string>> keptImages_;
};

class SceneSource::Deformed final : public SceneSource {
 public:
  Deformed(std::shared_ptr<const Parsed> rest, Buffer<glm::dvec3> positions, Buffer<glm::vec3> normals)
      : SceneSource({}),
        rest_(std::move(rest)),
        positions_(std::move(positions)),
        normals_(std::move(normals)) {
    warnings_ = rest_->warnings();
    loadAssignments_ = rest_->withLoadSettings({});
  }

  [[nodiscard]] std::shared_ptr<const Model> modelFor(const LoadSettings& wanted,
                                                      const Assignments& /*call*/) const override {
    return models_.get(wanted, [&] {
      const auto deformable = rest_->deformableFor(wanted);
      if (deformable->vertexCount() != positions_.size())
        throw UsageError("these settings change the number of vertices; give them when the scene is loaded");
      try {
        return deformable->deform(positions_, normals_, wanted.use.geometry);
      } catch (const FileError& error) {
        throw UsageError(fmt::format("cannot use the new vertices: {}", error.what()));
      }
    });
  }

  [[nodiscard]] const std::shared_ptr<const Parsed>& rest() const { return rest_; }

 private:
  std::shared_ptr<const Parsed> rest_;
  Buffer<glm::dvec3> positions_;
  Buffer<glm::vec3> normals_;
  mutable RecentValues<LoadSettings, Model> models_;
};

class SceneSource::Composed final : public SceneSource {
 public:
  Composed(std::vector<Part> parts, const Assignments& given) : SceneSource(given), parts_(std::move(parts)) {
    ownAssignments_ = loadAssignments_;
    PartNamer namer;
    for (const Part& part : parts_) {
      if (part.placement.name) namer.reserve(*part.placement.name);
    }
    bool needsTransparency = false;
    for (Part& part : parts_) {
      if (!part.placement.name && dynamic_cast<const Composed*>(part.source.get()) == nullptr)
        part.placement.name = namer.nameAfter(part.source->file());
      appendUnique(warnings_, part.source->warnings());
      for (const auto& [name, value] : part.source->withLoadSettings(impliedBy(part.placement.material)))
        needsTransparency = needsTransparency || (name == "transparency" && value == "true");
    }
    if (needsTransparency) loadAssignments_.insert(loadAssignments_.begin(), {"transparency", "true"});
  }

  [[nodiscard]] std::shared_ptr<const Model> modelFor(const LoadSettings& wanted,
                                                      const Assignments& call) const override {
    const Assignments forParts = ownAssignments_ + call;
    std::map<const SceneSource*, std::shared_ptr<const Model>> models;
    Exclusions exclusions(wanted.excluded);
    std::vector<const Part*> included;
    for (const Part& part : parts_) {
      if (part.placement.name && exclusions.match(*part.placement.name)) continue;
      included.push_back(&part);
      std::shared_ptr<const Model>& model = models[part.source.get()];
      if (!model) model = part.source->modelFor(settingsForPart(*part.source, wanted, forParts), forParts);
    }
    if (included.empty()) throw UsageError("--exclude leaves nothing of the scene");
    return models_.get({wanted, models}, [&] {
      std::vector<ModelPart> parts;
      parts.reserve(included.size());
      for (const Part* part : included) parts.push_back({models.at(part->source.get()), part->placement});
      return composeModels(parts, wanted, exclusions.haveMatched());
    });
  }

 private:
  /// A part keeps the settings that it was loaded with, unless the call overrides them.
  static LoadSettings settingsForPart(const SceneSource& part, const LoadSettings& wanted,
                                      const Assignments& call) {
    if (part.withLoadSettings({}).empty()) return wanted;
    LoadSettings settings = buildUncheckedSettings(part.withLoadSettings(call)).load;
    settings.use = wanted.use;
    settings.transparency = wanted.transparency;
    return settings;
  }

  std::vector<Part> parts_;
  Assignments ownAssignments_;  ///< The load settings that were given, without those that the parts imply.
  mutable RecentValues<std::pair<LoadSettings, std::map<const SceneSource*, std::shared_ptr<const Model>>>,
                       Model>
      models_;
};

SceneSource::SceneSource(const Assignments& given) {
  if (given.empty()) return;
  for (const Assignment& assignment : recordedAssignments(buildUncheckedSettings(given))) {
    const Setting& setting = requireSetting(assignment.name);
    // preset, environment and file-lights affect loading, but each render chooses them for itself.
    if (setting.stage != Stage::Load || assignment.name == "preset" || assignment.name == "environment" ||
        assignment.name == "file-lights")
      continue;
    if (assignment.value != setting.format({}) ||
        std::ranges::count(given, assignment.name, &Assignment::name) > 0)
      loadAssignments_.push_back(assignment);
  }
}

SceneSource::Pointer SceneSource::fromFile(fs::path file, FileBytes bytes, const Assignments& given,
                                           const std::optional<FileSnapshot>& others) {
  return std::make_shared<File>(std::move(file), std::move(bytes), given, others);
}

SceneSource::Pointer SceneSource::fromArrays(Asset arrays, const MaterialOverride& material,
                                             const Assignments& given) {
  const Assignments all = impliedBy(material) + given;
  arrays.materialOverride = material;
  auto source = std::make_shared<Parsed>(all);
  source->start(std::move(arrays), buildUncheckedSettings(all).load);
  return source;
}

SceneSource::Pointer SceneSource::compose(std::vector<Part> parts, const Assignments& given) {
  if (parts.empty()) throw UsageError("a composed scene needs at least one part");
  return std::make_shared<Composed>(std::move(parts), given);
}

SceneSource::Pointer SceneSource::withVertices(Pointer original, Buffer<glm::dvec3> positions,
                                               Buffer<glm::vec3> normals) {
  const auto* deformed = dynamic_cast<const Deformed*>(original.get());
  auto rest =
      deformed != nullptr ? deformed->rest() : std::dynamic_pointer_cast<const Parsed>(std::move(original));
  if (!rest)
    throw UsageError(
        "a composed scene has no vertices of its own; move those of a part, and compose the scene again");
  if (positions.size() != rest->vertexCount())
    throw UsageError(
        fmt::format("the scene has {} vertices, and {} were given", rest->vertexCount(), positions.size()));
  if (!normals.empty() && normals.size() != positions.size())
    throw UsageError(fmt::format("there are {} vertices, but {} normals", positions.size(), normals.size()));
  const auto faulty =
      std::ranges::find_if(positions, [](const glm::dvec3& position) { return std::isnan(position.x); });
  if (faulty != positions.end())
    throw UsageError(fmt::format("vertex {} is not finite", faulty - positions.begin()));
  return std::make_shared<Deformed>(std::move(rest), std::move(positions), std::move(normals));
}

bool setMaterialOverride(MaterialOverride& material, std::string_view name, std::string_view value) {
  if (name == "color") {
    const auto [red, green, blue] = syntax::linearColour().read("color", value);
    material.colour = glm::vec3(red, green, blue);
    return true;
  }
  for (const auto& [key, field] : {std::pair{"roughness", &material.roughness},
                                   {"metallic", &material.metallic},
                                   {"opacity", &material.opacity}}) {
    if (name != key) continue;
    *field = static_cast<float>(syntax::number(0, 1).read(key, value));
    return true;
  }
  return false;
}

glm::dmat4 toCheckedPose(std::span<const double, 16> rows) {
  constexpr double kTolerance = 1e-5;
  glm::dmat4 pose = glm::make_mat4(rows.data());
  if (!std::ranges::all_of(rows, [](double value) { return std::isfinite(value); }))
    throw UsageError("a pose must be finite");
  if (glm::distance(pose[3], glm::dvec4(0, 0, 0, 1)) > kTolerance)
    throw UsageError("the last row of a pose must be 0, 0, 0, 1; if its last column is, transpose it");
  pose[3] = {0, 0, 0, 1};
  pose = glm::transpose(pose);
  if (!isInvertible(pose))
    throw UsageError("a pose must not flatten its part: none of its scales may be zero");
  return pose;
}

}  // namespace ssao
