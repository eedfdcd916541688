// The pipelines, each of which runs the stages that a kind of pass needs and shades their results into an
// image.
#pragma once

#include "render/pipeline/stages.h"

namespace ssao {

/// Renders passes of a plan, reusing whatever the cache holds. They must all have the same strips, each of
/// which is then carried through all of them. The images have no recipes yet.
std::vector<Rendering> renderPictures(StageCache& cache, const std::shared_ptr<const Model>& model,
                                      const Plan& plan, std::span<const PassPlan> passes,
                                      const RenderContext& context);

/// Runs Pipeline::Ssao, which is the default: G-buffer, SSAO, blur, lighting. The methods gtao and rays
/// replace only its second stage.
Image renderSsao(Stages& stages, const Shading& shading);

/// Runs Pipeline::Pbr, which shades with physically based materials, an environment map and shadows.
Image renderPbr(Stages& stages, const Shading& shading);

/// Runs Pipeline::Channel, which shows one channel of the G-buffer, such as depth or normals.
Image renderGBufferChannel(Stages& stages, const Shading& shading);

/// Runs Pipeline::Ids, which shows the id of the object, the material or the face, or the UVs, at each pixel.
Image renderIds(Stages& stages, const Shading& shading);

/// Runs Pipeline::BentNormals, which traces rays, and shows the mean unoccluded direction in view space.
Image renderBentNormals(Stages& stages, const Shading& shading);

/// Runs Pipeline::Paths, which traces paths, denoises the result and composites it.
Image renderPathTraced(Stages& stages, const Shading& shading);

/// Runs Pipeline::Materials, which shows roughness, metalness or emission.
Image renderMaterialChannel(Stages& stages, const Shading& shading);

/// Runs Pipeline::Edges, which shows the lines of --edges alone.
Image renderEdges(Stages& stages, const Shading& shading);

/// Returns the environment map, if there is one, with its rotation for the plan's camera.
OrientedEnvironment orientEnvironment(const Stages& stages);

}  // namespace ssao
