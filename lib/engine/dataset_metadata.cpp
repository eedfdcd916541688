#include "engine/dataset_metadata.h"

#include <fmt/format.h>

#include <glm/matrix.hpp>
#include <nlohmann/json.hpp>

#include "scene/model/id_labels.h"

namespace ssao {
namespace {

/// Returns the coordinates in which output is given: those of the file, or the unit cube of --normalize.
Placement outputPlacement(const Model& model, const Settings& settings) {
  return settings.output.normalize ? model.placement.normalised() : model.placement;
}

Json transformToJsonRows(const glm::dmat3& rotation, const glm::dvec3& translation) {
  Json rows = Json::array();
  for (int row = 0; row < 3; ++row) {
    // Adding zero turns -0 into 0.
    rows.push_back(
        {rotation[0][row] + 0.0, rotation[1][row] + 0.0, rotation[2][row] + 0.0, translation[row] + 0.0});
  }
  rows.push_back({0.0, 0.0, 0.0, 1.0});
  return rows;
}

}  // namespace

Json describeLens(const Model& model, const Plan& plan) {
  const Lens& lens = plan.camera.lens;
  const auto [width, height] = plan.settings.output.size;
  const double supersample = plan.settings.output.supersample;
  const double focalX =
      lens.focalLength / supersample * (lens.ortho ? outputPlacement(model, plan.settings).scale : 1);
  const double focalY = focalX * lens.focalRatio;
  Json object = {{"camera_model", lens.ortho ? "ORTHOPHOTO" : "PINHOLE"},
                 {"w", width},
                 {"h", height},
                 {"fl_x", focalX},
                 {"fl_y", focalY},
                 {"cx", width / 2.0 + lens.shift.x / supersample},
                 {"cy", height / 2.0 - lens.shift.y / supersample}};
  if (!lens.ortho) object["camera_angle_x"] = 2 * std::atan(width / 2.0 / focalX);
  return object;
}

Json describePose(const Model& model, const Plan& plan) {
  const glm::dvec3 eye = outputPlacement(model, plan.settings).toFileSpace(plan.camera.eye);
  const glm::dmat3 axes = glm::transpose(glm::dmat3(plan.camera.view));
  const glm::dmat3 toOpenCv = glm::transpose(glm::dmat3(axes[0], -axes[1], -axes[2]));
  return {{"transform_matrix", transformToJsonRows(axes, eye)},
          {"world_to_camera", transformToJsonRows(toOpenCv, -(toOpenCv * eye))}};
}

Json describeValues(const Model& model, const Settings& settings) {
  Json object = Json::object();
  if (settings.output.normalize) {
    const double scale = model.placement.scale / model.placement.normalised().scale;
    const glm::dvec3 offset = 0.0 - model.placement.centre * scale;
    object["normalization"] = {{"scale", scale}, {"offset", {offset.x, offset.y, offset.z}}};
  }
  for (const Pass pass : settings.output.passes) {
    if (pass != Pass::ObjectId && pass != Pass::MaterialId) continue;
    Json& list = object[pass == Pass::ObjectId ? "objects" : "materials"];
    for (const std::string& name : IdLabels(model, pass).names()) {
      const auto id = static_cast<std::uint32_t>(list.size() + 1);
      list.push_back({{"id", id}, {"name", name}, {"color", fmt::format("#{:06x}", IdLabels::idColour(id))}});
    }
  }
  return object;
}

}  // namespace ssao
