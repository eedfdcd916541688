#pragma once

#include <optional>

#include "mesh/model.h"
#include "settings/settings.h"

namespace ssao {

/// Where no texture or vertex colour applies.
glm::vec3 plainColour(const Material& material, const SurfaceSettings& surface);

/// The colour of the whole model, if it has only one.
std::optional<glm::vec3> uniformColour(const Model& model, const SurfaceSettings& surface);

}  // namespace ssao
