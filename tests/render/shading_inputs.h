// Builds by hand what the studio and the path tracer shade, for tests that call them without the pipeline.

#pragma once

#include <memory>
#include <string_view>

#include "render/pipeline/plan.h"
#include "render/raster/rasterise.h"
#include "render/shading/radiance.h"
#include "support/support.h"

namespace ssao::test {

/// A model's G-buffer, surfaces and lights under the given settings.
struct ShadingInputs {
  ShadingInputs(const Model& given, std::string_view settings)
      : plan(makePlan(given, buildSettings(parse(settings)))), model(addGround(given, plan.camera.ground)) {
    if (const auto& name = plan.settings.lighting.environment) {
      environment = {std::make_shared<Environment>(loadEnvironmentMap(*name)),
                     modelToEnvironment(plan.settings.camera.up, &plan.camera, /*rotationDegrees=*/30)};
    }
    textures.readsSurfaceMaps = environment.prefiltered != nullptr;
  }

  [[nodiscard]] Shading shadingFor(Pass pass, SampleType type) const {
    return prepareShading(model->placement, plan.camera, plan.settings, plan.power, pass, type);
  }

  Plan plan;
  ModelPtr model;
  Mipmaps mipmaps{*model};
  GeometryParams geometry = {.camera = plan.camera, .surface = plan.settings.surface, .storesHits = true};
  GBuffer gbuffer = raster::rasterise(*model, mipmaps, geometry);
  RayScene rayScene{*model};
  TextureEvaluator textures{mipmaps, plan.settings.surface};
  SampleSurfaces surfaces{rayScene, textures, gbuffer, geometry};
  OrientedEnvironment environment;
};

}  // namespace ssao::test
