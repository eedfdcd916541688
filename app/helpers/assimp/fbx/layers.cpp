#include "helpers/assimp/fbx/layers.h"

#include <algorithm>

namespace ssao::helper::fbx {

LayerElement::LayerElement(const Record& record, std::size_t width, std::string_view values,
                           std::string_view indices)
    : name_(record["Name"].text()), width_(width) {
  const std::string_view mapping = record["MappingInformationType"].text();
  // Exporters write both "ByVertex" and "ByVertice".
  if (mapping.starts_with("ByVert") || mapping == "ByControlPoint") mapping_ = &Corner::controlPoint;
  if (mapping == "ByPolygon") mapping_ = &Corner::polygon;
  if (mapping == "ByPolygonVertex") mapping_ = &Corner::polygonVertex;
  if (mapping_ == nullptr && mapping != "AllSame") return;
  values_ = record[values].numbers();
  if (!empty() && record["ReferenceInformationType"].text() != "Direct") indices_ = record[indices].indices();
}

glm::dvec3 LayerElement::at(const Corner& corner, double fallback) const {
  glm::dvec3 value(fallback);
  std::int64_t index = mapping_ != nullptr ? corner.*mapping_ : 0;
  if (!indices_.empty()) index = index < std::ssize(indices_) ? indices_[index] : -1;
  if (index < 0 || static_cast<std::size_t>(index) >= values_.size() / width_) return value;
  for (std::size_t i = 0; i < std::min<std::size_t>(width_, 3); ++i) value[i] = values_[index * width_ + i];
  return value;
}

}  // namespace ssao::helper::fbx
