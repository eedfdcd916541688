// The pipelines, each of which runs the stages that a kind of pass needs and shades their results into an
// image.
#pragma once

#include "render/pipeline/stages.h"

namespace ssao {

/// Renders one pass along the plan's route, reusing whatever the cache holds. The image has no recipe yet.
Rendering renderPicture(StageCache& cache, const std::shared_ptr<const Model>& model, const Plan& plan,
                        Pass pass, SampleType type, const RenderContext& context);

/// Runs Pipeline::Glsl, which shades the G-buffer and the occlusion with the GLSL shaders.
Image renderWithGlsl(Stages& stages, const Shading& shading);

/// Runs Pipeline::BlinnPhong, which shades the G-buffer and the occlusion in C++, as the GLSL lighting shader
/// would.
Image renderBlinnPhong(Stages& stages, const Shading& shading);

/// Runs Pipeline::Pbr, which shades with physically based materials, an environment map and shadows.
Image renderPbr(Stages& stages, const Shading& shading);

/// Runs Pipeline::Channel, which shows one channel of the G-buffer, such as depth or normals.
Image renderGBufferChannel(Stages& stages, const Shading& shading);

/// Runs Pipeline::Ids, which shows the id of the object or the material at each pixel.
Image renderIds(Stages& stages, const Shading& shading);

/// Runs Pipeline::BentNormals, which traces rays, and shows the mean unoccluded direction in view space.
Image renderBentNormals(Stages& stages, const Shading& shading);

/// Runs Pipeline::Paths, which traces paths, denoises the result and composites it.
Image renderPathTraced(Stages& stages, const Shading& shading);

/// Runs Pipeline::Materials, which shows roughness, metalness or emission as the path tracer evaluates them.
Image renderMaterialChannel(Stages& stages, const Shading& shading);

/// Returns the environment map, if there is one, with its rotation for the plan's camera.
OrientedEnvironment orientEnvironment(const Stages& stages);

}  // namespace ssao
