#include "formats/3mf/slicers.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/3mf/mixed_filaments.h"

namespace ssao::threemf {
namespace {

/// One part of a slicer's object. PrusaSlicer stores a volume as a range of the object's triangles, while
/// Bambu Studio and OrcaSlicer store it as a component.
struct Volume {
  std::uint32_t component = kNoIndex;
  std::uint32_t firstTriangle = kNoIndex;
  std::uint32_t lastTriangle = kNoIndex;
  bool isPrinted = true;
  Filament filament = 0;
};

struct SlicedObject {
  std::string name;
  Filament filament = 0;
  std::vector<Volume> volumes;
};

struct SlicedPlate {
  std::uint32_t number = kNoIndex;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> instances;  ///< Pairs of object id and instance id.
};

bool isPrintedKind(std::string_view kind) {
  return kind.empty() || kind == "normal_part" || kind == "ModelPart";
}

Filament readFilament(std::string_view text) {
  return trim(text).empty() ? 0 : static_cast<Filament>(std::min<std::uint32_t>(readIndex(text), UINT16_MAX));
}

/// Parses the XML side file that describes the objects and the plates.
class ModelSettings {
 public:
  ModelSettings(Package& package, std::string_view file) {
    package.parseXml(file, {[this](const Element& element) { onElement(element); }});
  }

  std::map<std::uint32_t, SlicedObject> objects;
  std::vector<SlicedPlate> plates;

 private:
  void onElement(const Element& element) {
    path_.resize(element.depth - 1);
    const std::string parent = path_.empty() ? "" : path_.back();
    const std::string_view name = path_.emplace_back(element.name);
    if (name == "object") object_ = &objects[readIndex(element["id"])];
    if (name == "plate") plates.emplace_back();
    if (name == "model_instance" && parent == "plate") plates.back().instances.emplace_back(kNoIndex, 0);
    if ((name == "part" || name == "volume") && parent == "object") {
      object_->volumes.push_back({.component = readIndex(element["id"]),
                                  .firstTriangle = readIndex(element["firstid"]),
                                  .lastTriangle = readIndex(element["lastid"]),
                                  .isPrinted = isPrintedKind(element["subtype"])});
    }
    if (name == "metadata") onMetadata(parent, element["key"], element["value"]);
  }

  void onMetadata(std::string_view owner, std::string_view key, std::string_view value) {
    if (owner == "object") {
      if (key == "name") object_->name = value;
      if (key == "extruder") object_->filament = readFilament(value);
    } else if ((owner == "part" || owner == "volume") && object_ != nullptr && !object_->volumes.empty()) {
      applyVolumeMetadata(object_->volumes.back(), key, value);
    } else if (owner == "plate" && key == "plater_id") {
      plates.back().number = readIndex(value);
    } else if (owner == "model_instance" && !plates.empty() && !plates.back().instances.empty()) {
      if (key == "object_id") plates.back().instances.back().first = readIndex(value);
      if (key == "instance_id") plates.back().instances.back().second = readIndex(value);
    }
  }

  static void applyVolumeMetadata(Volume& volume, std::string_view key, std::string_view value) {
    if (key == "extruder") volume.filament = readFilament(value);
    if (((key == "volume_type" || key == "part_type") && !isPrintedKind(value)) ||
        (key == "modifier" && value == "1"))
      volume.isPrinted = false;
  }

  std::vector<std::string> path_;  ///< The names of the open elements.
  SlicedObject* object_ = nullptr;
};

/// Gives each component the filament of its volume, and removes the components that are not printed.
void applyToComponents(const std::vector<Volume>& volumes, Object& object) {
  // Two volumes may share a mesh, and therefore an id. Only their order then tells them apart.
  std::map<std::uint32_t, std::vector<Volume>> byId;
  std::for_each(volumes.rbegin(), volumes.rend(),
                [&](const Volume& volume) { byId[volume.component].push_back(volume); });
  for (ObjectReference& component : std::exchange(object.components, {})) {
    std::vector<Volume>& candidates = byId[component.object];
    const Volume volume = candidates.empty() ? Volume() : candidates.back();
    if (candidates.size() > 1) candidates.pop_back();
    component.filament = volume.filament;
    if (volume.isPrinted) object.components.push_back(std::move(component));
  }
}

/// Gives each triangle the filament of its volume, and removes the triangles that are not printed.
void applyToTriangles(std::vector<Volume> volumes, Object& object) {
  if (volumes.size() == 1 && volumes[0].firstTriangle == kNoIndex && object.components.empty() &&
      volumes[0].filament != 0)
    object.filament = volumes[0].filament;
  std::erase_if(volumes, [](const Volume& volume) { return volume.firstTriangle == kNoIndex; });
  std::ranges::sort(volumes,
                    [](const Volume& a, const Volume& b) { return a.firstTriangle > b.firstTriangle; });
  std::size_t keptCount = 0;
  for (std::size_t i = 0; i < object.triangles.size(); ++i) {
    while (!volumes.empty() && volumes.back().lastTriangle < i) volumes.pop_back();
    const Volume volume = !volumes.empty() && volumes.back().firstTriangle <= i ? volumes.back() : Volume();
    if (volume.isPrinted) (object.triangles[keptCount++] = object.triangles[i]).filament = volume.filament;
  }
  object.triangles.resize(keptCount);
}

void readModelSettings(Package& package, std::string_view file, ModelPart& root, SlicerProject& project) {
  constexpr std::size_t kMaxPlates = 1000;
  const ModelSettings settings(package, file);
  for (const auto& [id, sliced] : settings.objects) {
    const auto found = root.objects.find(id);
    if (found == root.objects.end()) continue;
    Object& object = found->second;
    if (!sliced.name.empty()) object.name = sliced.name;
    object.filament = sliced.filament;
    applyToTriangles(sliced.volumes, object);
    applyToComponents(sliced.volumes, object);
  }
  for (const auto& [number, instances] : settings.plates) {
    if (number == 0 || number > kMaxPlates) continue;
    project.plateCount = std::max<std::size_t>(project.plateCount, number);
    for (const auto& instance : instances) project.plateOfInstance.emplace(instance, number);
  }
}

/// Reads the filament colours from the JSON project settings of Bambu Studio or OrcaSlicer.
void readJsonSettings(const std::string& text, SlicerProject& project) {
  using Json = nlohmann::json;
  const auto onlyColours = [](int depth, Json::parse_event_t event, const Json& value) {
    return depth <= 2 && (event != Json::parse_event_t::key || value == "filament_colour" ||
                          value == "mixed_filament_definitions");
  };
  const Json settings = Json::parse(toUtf8(text), onlyColours, /*allow_exceptions=*/false);
  if (!settings.is_object()) throw ReadError{"its JSON is damaged"};
  for (const Json& colour : settings.value("filament_colour", Json()))
    project.colours.push_back(readColour(colour.is_string() ? colour.get<std::string>() : ""));
  if (const Json mixes = settings.value("mixed_filament_definitions", Json()); mixes.is_string())
    addMixedFilaments(mixes.get<std::string>(), project.colours);
}

/// Returns whether `application` is PrusaSlicer 2.9 or later, the versions that have several beds.
bool hasSeveralBeds(const std::string& application) {
  constexpr std::string_view kName = "PrusaSlicer-";
  const std::string_view name = trim(application);
  const auto numbers = split(name.substr(name.starts_with(kName) ? kName.size() : name.size()), '.');
  return numbers.size() >= 2 && std::pair(parseNumber(numbers[0]).value_or(0),
                                          parseNumber(numbers[1]).value_or(0)) >= std::pair(2.0, 9.0);
}

/// Reads the filament colours and the bed shape from PrusaSlicer's settings, which are "; key = value" lines.
void readIniSettings(const std::string& text, const ModelPart& root, SlicerProject& project) {
  std::map<std::string_view, std::string_view> values;
  for (const std::string_view line : split(text, '\n')) {
    const std::size_t equals = line.find('=');
    if (equals != std::string_view::npos && line.starts_with(';'))
      values[trim(line.substr(1, equals - 1))] = trim(line.substr(equals + 1));
  }
  for (const char* key : {"filament_colour", "extruder_colour"}) {
    const auto list = split(values[key], ';');
    project.colours.resize(std::max(project.colours.size(), list.size()), glm::u8vec4(0));
    for (std::size_t i = 0; i < list.size(); ++i) {
      if (const glm::u8vec4 colour = readColour(withoutQuotes(list[i])); colour.a > 0)
        project.colours[i] = colour;
    }
  }
  if (!hasSeveralBeds(root.application)) return;
  for (const std::string_view corner : split(values["bed_shape"], ',')) {
    const auto coordinates = split(corner, 'x');
    if (coordinates.size() == 2 && parseNumber(coordinates[0]) && parseNumber(coordinates[1]))
      project.firstBed.add({*parseNumber(coordinates[0]), *parseNumber(coordinates[1]), 0});
  }
}

}  // namespace

// The grid of beds and the gap between them follow PrusaSlicer's MultipleBeds.cpp.
std::size_t SlicerProject::bedAt(const glm::dvec3& point) const {
  constexpr auto kGrid =
      std::to_array<glm::dvec2>({{0, 0}, {1, 0}, {0, 1}, {1, 1}, {2, 0}, {2, 1}, {0, 2}, {1, 2}, {2, 2}});
  const glm::dvec2 size = firstBed.extent();
  const double gap = std::min(0.3 * firstBed.diagonal(), 100.0);
  const glm::dvec2 step = size + gap;
  for (std::size_t bed = 0; bed < kGrid.size(); ++bed) {
    const glm::dvec2 local = glm::dvec2(point - firstBed.min) - kGrid[bed] * step;
    if (local.x >= 0 && local.y >= 0 && local.x <= size.x && local.y <= size.y) return bed + 1;
  }
  return 0;
}

SlicerProject readSlicerProject(Package& package, ModelPart& root, const ReadContext& context,
                                std::vector<std::string>& warnings) {
  SlicerProject project;
  const auto readFirstOf = [&](std::initializer_list<const char*> files,
                               const std::function<void(const char*)>& read) {
    const auto* file = std::ranges::find_if(files, [&](const char* name) { return package.has(name); });
    try {
      if (file != files.end()) read(*file);
    } catch (const ReadError& error) {
      const bool namesPart = error.cause.starts_with("its part");
      warnings.push_back(fmt::format("a slicer's side file is left out: {}{}",
                                     namesPart ? "" : fmt::format("'{}': ", *file), error.cause));
    }
  };
  readFirstOf({"Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config",
               "Metadata/SuperSlicer_model.config"},
              [&](const char* file) { readModelSettings(package, file, root, project); });
  readFirstOf({"Metadata/Slic3r_PE.config", "Metadata/SuperSlicer.config"},
              [&](const char* file) { readIniSettings(package.read(file), root, project); });
  if (project.colours.empty() && !context.settings.noMaterials)
    readFirstOf({"Metadata/project_settings.config"},
                [&](const char* file) { readJsonSettings(package.read(file), project); });
  return project;
}

}  // namespace ssao::threemf
