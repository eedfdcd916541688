#include "scene/model/id_labels.h"

namespace ssao {

IdLabels::IdLabels(const Model& model, Pass pass)
    : model_(model),
      labelsFaces_(pass == Pass::FaceId),
      labelsObjects_(pass == Pass::ObjectId),
      ids_(labelsObjects_ ? model.objectNames.size() : model.materials.size()) {
  if (labelsObjects_) {
    std::ranges::copy(model.findUsedObjects(), ids_.begin());
  } else if (!labelsFaces_) {
    const std::vector<std::size_t> counts = model.countTrianglesByMaterial();
    for (std::uint32_t material = 0; material < counts.size(); ++material) {
      if (counts[material] > 0) ids_[model.sourceMaterial(material)] = 1;
    }
  }
  // So far, each id only marks whether its object or material is in use.
  std::uint32_t last = 0;
  for (std::uint32_t& id : ids_) id = id == 0 ? 0 : ++last;
}

std::uint32_t IdLabels::triangleId(std::uint32_t triangle) const {
  const MeshInstance& instance = model_.instanceOf(triangle);
  if (triangle >= model_.triangleCount || instance.isGround) return 0;
  if (labelsFaces_) return 1 + instance.firstFace + instance.mesh->faceOf(triangle - instance.firstTriangle);
  return ids_[labelsObjects_ ? instance.objectIndex(triangle - instance.firstTriangle)
                             : model_.sourceMaterial(model_.materialIndex(triangle))];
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
