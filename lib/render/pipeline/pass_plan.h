// The PassPlan: every decision about how one pass of a Plan is rendered. The stages only carry it out.
#pragma once

#include "render/pipeline/plan.h"
#include "render/pipeline/stage_backends.h"
#include "render/pipeline/strips.h"
#include "render/shading/lines.h"
#include "render/shading/shading.h"

namespace ssao {

struct PassRequest {
  Pass pass;
  SampleType type;
};

/// The function that makes the image of a pass. pictures/pictures.h declares them.
enum class Pipeline { Ssao, Pbr, Channel, Ids, BentNormals, Paths, Materials, Edges };

/// How much of a large frame's intermediate results is kept for later pictures, at the price of memory.
enum class Caching {
  None,   ///< No later picture has the same camera.
  Usual,  ///< Only the largest frames are rendered in strips.
  All,    ///< Every stage keeps its whole result, since pictures may differ in only a late stage.
};

/// How the model that the stages draw differs from the one that was loaded.
struct ModelChanges {
  std::optional<Section> section;
  bool expandsPoints = false;  ///< Whether each point of a cloud becomes triangles, which OpenGL needs.
  /// Whether the instances are merged into one mesh, because the user's own geometry shaders may rely on
  /// positions in model space.
  bool flattens = false;
  bool operator==(const ModelChanges&) const = default;
};

struct PassPlan {
  Pipeline pipeline = Pipeline::Ssao;
  Route route;
  StageBackends backends;
  ModelChanges modelChanges;
  GeometryParams geometry;
  OcclusionParams occlusion;
  Blur blur = Blur::None;  ///< It is None for a pass that shows the raw occlusion.
  /// Whether the blur overwrites the raw occlusion, which saves memory if no pass shows that.
  bool blursInPlace = false;
  Shading shading;
  std::optional<LineParams> lines;  ///< Set if the pass shows edges.
  std::vector<Strip> strips = {};   ///< It is empty if the frame is rendered whole.
};

/// Decides how a pass is rendered. This is a pure function, which needs no device.
PassPlan planPass(const Model& model, const Plan& plan, PassRequest request, Caching caching);

}  // namespace ssao
