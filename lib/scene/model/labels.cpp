#include "scene/model/labels.h"

namespace ssao {

Labels::Labels(const Model& model, Pass pass)
    : model_(model),
      isOfObjects_(pass == Pass::ObjectId),
      ids_(isOfObjects_ ? model.objectNames.size() : model.materials.size()) {
  if (isOfObjects_) {
    for (const ObjectRun& run : model.mesh.objects) ids_[run.object] = 1;
  } else {
    for (const Part& part : model.mesh.parts) ids_[model.wholeMaterial(part.material)] = 1;
  }
  std::uint32_t last = 0;
  for (std::uint32_t& id : ids_) id = id == 0 ? 0 : ++last;
}

std::uint32_t Labels::idOf(std::uint32_t triangle) const {
  const Mesh& mesh = model_.mesh;
  if (triangle >= mesh.triangleCount()) return 0;
  return ids_[isOfObjects_ ? Mesh::runOf(mesh.objects, triangle).object
                           : model_.wholeMaterial(mesh.materialOf(triangle))];
}

std::vector<std::string> Labels::names() const {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < ids_.size(); ++i) {
    if (ids_[i] == 0) continue;
    const std::string& name = isOfObjects_ ? model_.objectNames[i] : model_.materials[i].name;
    names.push_back(name.empty() ? "default" : name);
  }
  return names;
}

}  // namespace ssao
