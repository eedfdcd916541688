// Cuts a model with a plane, for --section.
#pragma once

#include "scene/model/model.h"

namespace ssao {

/// Returns the plane of a section in model space, as the coefficients of a function that is positive on the
/// side that is cut away.
glm::dvec4 sectionPlane(const Placement& placement, const Section& section);

/// Returns what lies behind a plane, with a cap on each closed solid that the plane cuts. It keeps the
/// model's placement, and shares the meshes that the plane misses.
std::shared_ptr<Model> cutModel(const Model& model, const glm::dvec4& plane);

}  // namespace ssao
