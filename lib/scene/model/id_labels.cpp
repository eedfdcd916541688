#include "scene/model/id_labels.h"

namespace ssao {

IdLabels::IdLabels(const Model& model, Pass pass)
    : model_(model),
      labelsObjects_(pass == Pass::ObjectId),
      ids_(labelsObjects_ ? model.objectNames.size() : model.materials.size()) {
  if (labelsObjects_) {
    for (const ObjectRun& run : model.mesh.objects) ids_[run.object] = 1;
  } else {
    for (const MeshPart& part : model.mesh.parts) ids_[model.sourceMaterial(part.material)] = 1;
  }
  // So far, each id only marks whether its object or material is in use.
  std::uint32_t last = 0;
  for (std::uint32_t& id : ids_) id = id == 0 ? 0 : ++last;
}

std::uint32_t IdLabels::triangleId(std::uint32_t triangle) const {
  const Mesh& mesh = model_.mesh;
  if (triangle >= mesh.triangleCount()) return 0;
  return ids_[labelsObjects_ ? Mesh::findRun(mesh.objects, triangle).object
                             : model_.sourceMaterial(mesh.materialIndex(triangle))];
}

std::vector<std::string> IdLabels::names() const {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < ids_.size(); ++i) {
    if (ids_[i] == 0) continue;
    const std::string& name = labelsObjects_ ? model_.objectNames[i] : model_.materials[i].name;
    names.push_back(name.empty() ? "default" : name);
  }
  return names;
}

}  // namespace ssao
