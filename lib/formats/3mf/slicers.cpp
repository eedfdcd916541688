#include "formats/3mf/slicers.h"

#include <algorithm>

namespace ssao::threemf {
namespace {

/// PrusaSlicer makes it a range of the object's triangles. Bambu Studio and OrcaSlicer make it a component.
struct Volume {
  std::uint32_t component;
  std::uint32_t firstTriangle;
  std::uint32_t lastTriangle;
  bool isPrinted;
};

struct SlicedObject {
  std::string name;
  std::vector<Volume> volumes;
};

bool isPrintedKind(std::string_view kind) {
  return kind.empty() || kind == "normal_part" || kind == "ModelPart";
}

std::map<std::uint32_t, SlicedObject> readSettings(Package& package, std::string_view file) {
  std::map<std::uint32_t, SlicedObject> objects;
  SlicedObject* object = nullptr;
  package.parseXml(
      file, {[&](std::string_view name, const Attributes& attributes) {
        if (name == "object") object = &objects[readIndex(attributes["id"])];
        if (name == "plate" || name == "assemble") object = nullptr;
        if (object == nullptr) return;
        if (name == "part" || name == "volume") {
          object->volumes.push_back({readIndex(attributes["id"]), readIndex(attributes["firstid"]),
                                     readIndex(attributes["lastid"]), isPrintedKind(attributes["subtype"])});
        }
        if (name != "metadata") return;
        const std::string_view key = attributes["key"];
        const std::string_view value = attributes["value"];
        if (object->volumes.empty()) {
          if (key == "name") object->name = value;
        } else if (((key == "volume_type" || key == "part_type") && !isPrintedKind(value)) ||
                   (key == "modifier" && value == "1")) {
          object->volumes.back().isPrinted = false;
        }
      }});
  return objects;
}

void remove(const std::vector<Volume>& volumes, Object& object) {
  // Two volumes may share a mesh, and so an id; then only their order tells them apart.
  std::map<std::uint32_t, std::vector<bool>> printedById;
  std::vector<std::pair<std::size_t, std::size_t>> ranges;
  std::for_each(volumes.rbegin(), volumes.rend(), [&](const Volume& volume) {
    printedById[volume.component].push_back(volume.isPrinted);
    if (!volume.isPrinted && volume.firstTriangle != kNoIndex)
      ranges.emplace_back(volume.firstTriangle, volume.lastTriangle + std::size_t{1});
  });
  std::vector<Reference> components;
  for (Reference& component : object.components) {
    std::vector<bool>& printed = printedById[component.object];
    if (printed.empty() || printed.back()) components.push_back(std::move(component));
    if (printed.size() > 1) printed.pop_back();
  }
  object.components = std::move(components);

  std::sort(ranges.begin(), ranges.end(), std::greater());
  std::size_t kept = 0;
  for (std::size_t i = 0; i < object.triangles.size(); ++i) {
    while (!ranges.empty() && ranges.back().second <= i) ranges.pop_back();
    if (ranges.empty() || i < ranges.back().first) object.triangles[kept++] = object.triangles[i];
  }
  object.triangles.resize(kept);
}

}  // namespace

void removeSlicerVolumes(Package& package, ModelPart& root) {
  for (const char* file : {"Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config",
                           "Metadata/SuperSlicer_model.config"}) {
    if (!package.has(file)) continue;
    for (const auto& [id, sliced] : readSettings(package, file)) {
      const auto object = root.objects.find(id);
      if (object == root.objects.end()) continue;
      if (!sliced.name.empty()) object->second.name = sliced.name;
      remove(sliced.volumes, object->second);
    }
    return;
  }
}

}  // namespace ssao::threemf
