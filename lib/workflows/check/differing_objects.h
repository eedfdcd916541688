// Finds the objects of a scene on which the differing pixels of a failed comparison lie.

#pragma once

#include "engine/engine.h"
#include "workflows/check/result.h"

namespace ssao {

/// Renders the ids of the plan's view, and counts the flagged pixels on each object. If the model is a single
/// object, it counts them by material. The result is empty in a build without Embree, which has no id passes.
std::vector<DifferingObject> findDifferingObjects(Engine& engine, const std::shared_ptr<const Model>& model,
                                                  const Plan& plan, const PixelFlags& differing);

/// Returns `settings` with the camera and the radius that the recipe of a golden records, or nothing if the
/// settings do not choose their camera automatically.
std::optional<Settings> withCameraOfGolden(Settings settings, std::string_view goldenRecipe);

/// Returns a sentence such as "the differing pixels lie 92% on 'table_leg', 8% on 'floor'".
std::string describeDifferingObjects(const std::vector<DifferingObject>& objects);

}  // namespace ssao
