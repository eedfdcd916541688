// The OpenGL geometry pass, which draws the G-buffer with shaders/geometry.vert and shaders/geometry.frag.
// For gtao, it also draws a guard band and peels the depth layers. render/raster/draw.cpp is the C++
// counterpart.

#include <epoxy/gl.h>

#include <algorithm>

#include "render/gl/passes/passes.h"
#include "render/raster/rasterise.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::gl {
namespace {

bool hasClipControl() {
  return epoxy_has_gl_extension("GL_ARB_clip_control");
}

/// Returns the guard band's width in pixels: a fifth of the frame's height, if the device's size limit
/// allows. It does not depend on the radius, so a sweep over radii draws the G-buffer only once.
int guardBandWidth(const GeometryParams& params, int maxSize) {
  const glm::ivec2 size = params.camera.lens.size;
  return params.hasGuardBandAndLayers
             ? std::min(size.y / 5, (std::min(maxSize, kMaxImageSide) - std::max(size.x, size.y)) / 2)
             : 0;
}

/// Returns the projection of the frame widened by `guard` pixels on each side. It uses reversed Z, from 1 at
/// the near plane to 0 at the far plane, which suits a float depth buffer.
glm::dmat4 makeProjectionMatrix(const Camera& camera, int guard) {
  const glm::dvec2 scale = 2.0 * camera.lens.focalLength / glm::dvec2(camera.lens.size + 2 * guard);
  const double depthRange = camera.farPlane - camera.nearPlane;
  glm::dmat4 matrix(0);
  matrix[0][0] = scale.x;
  matrix[1][1] = scale.y;
  if (camera.lens.ortho) {
    matrix[2][2] = 1 / depthRange;
    matrix[3][2] = camera.farPlane / depthRange;
    matrix[3][3] = 1;
  } else {
    matrix[2][2] = camera.nearPlane / depthRange;
    matrix[3][2] = camera.nearPlane * camera.farPlane / depthRange;
    matrix[2][3] = -1;
  }
  return matrix;
}

/// Draws the instances of a model into the bound framebuffer, with the right shader variant for each
/// material.
class GeometryPass {
 public:
  GeometryPass(ProgramCache& programs, const Model& model, const DeviceModel& deviceModel,
               const GeometryParams& params)
      : programs_(programs),
        model_(model),
        deviceModel_(deviceModel),
        params_(params),
        guard_(guardBandWidth(params, deviceModel.maxSize)) {
    // A software driver spends most of its time setting up triangles, even those that cover no sample. If the
    // mesh is dense, cull those first.
    const bool isDense = 3 * model.triangleCount >
                         static_cast<std::size_t>(params.camera.lens.size.x) * params.camera.lens.size.y;
    if (isDense && model.isFlat() && programs.isOnSoftware() && !params.hasGuardBandAndLayers &&
        !programs.sources().changesGeometry())
      subset_.emplace(model, raster::findSampledTriangles(model, params.camera));
  }

  /// Switches to depth peeling: later draws write only the depth of the nearest surface behind `layer`.
  void peelBehind(const Texture& layer) {
    peeledLayer_ = &layer;
    layerFacing_ = -layerFacing_;
  }

  /// Draws an instance. If it has coplanar faces, a first pass marks each sample's coplanar group in the
  /// stencil buffer. A second pass draws each group's upper layers again, biased towards the eye. The stencil
  /// limits them to where their group is visible, so that the bias cannot bring a box's underside through its
  /// sides.
  void drawInstance(const MeshInstance& instance, Cull cull) {
    instance_ = &instance;
    const bool hasCoplanarGroups = !instance.mesh->coplanarOrders.empty() && peeledLayer_ == nullptr;
    if (!hasCoplanarGroups) return drawFrontsAndBacks(cull, DrawStep::All);
    const GLint zero = 0;
    if (!std::exchange(isStencilCleared_, true)) glClearBufferiv(GL_STENCIL, 0, &zero);
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);
    drawFrontsAndBacks(cull, DrawStep::MarkGroups);
    drawFrontsAndBacks(cull, DrawStep::UpperFaces);
    glDisable(GL_STENCIL_TEST);
  }

 private:
  enum class DrawStep { All, MarkGroups, UpperFaces };

  void drawFrontsAndBacks(Cull cull, DrawStep step) {
    // Where two faces lie back to back, the front-facing one must win, so back faces get a pass of their own.
    const Mesh& mesh = *instance_->mesh;
    const bool frontsFirst =
        mesh.hasDoubledFaces() || std::any_of(mesh.coplanarOrders.begin(), mesh.coplanarOrders.end(),
                                              [](CoplanarOrder entry) { return entry.isBackToBack; });
    for (const MeshPart& part : mesh.parts) {
      if (frontsFirst || isCulled(model_.partMaterial(*instance_, part), cull)) glEnable(GL_CULL_FACE);
      drawPart(part, step, /*drawsBackFaces=*/false);
      glDisable(GL_CULL_FACE);
    }
    if (!frontsFirst) return;
    glEnable(GL_CULL_FACE);
    glCullFace(GL_FRONT);
    for (const MeshPart& part : mesh.parts) {
      if (!isCulled(model_.partMaterial(*instance_, part), cull))
        drawPart(part, step, /*drawsBackFaces=*/true);
    }
    glCullFace(GL_BACK);
    glDisable(GL_CULL_FACE);
  }

  /// Draws one part of the mesh, with a draw call for each run of triangles that need the same depth bias and
  /// stencil value.
  void drawPart(const MeshPart& part, DrawStep step, bool drawsBackFaces) {
    if (model_.partMaterial(*instance_, part).isInvisible) return;
    const Program& program = useMaterial(model_.partMaterial(*instance_, part));
    const Mesh& mesh = *instance_->mesh;
    const std::size_t end = part.firstTriangle + part.triangleCount;
    for (std::size_t first = part.firstTriangle, next = step == DrawStep::All ? end : first; first < end;
         first = next) {
      const CoplanarOrder order = mesh.coplanarOrder(first);
      const bool isPushedBack = drawsBackFaces && order.isBackToBack && step != DrawStep::All;
      const auto sharesDrawCall = [&](CoplanarOrder other) {
        return other.group == order.group && other.layer == order.layer &&
               (!drawsBackFaces || other.isBackToBack == order.isBackToBack);
      };
      while (next < end && sharesDrawCall(mesh.coplanarOrders[next])) ++next;
      const int layer = step == DrawStep::UpperFaces ? order.layer : 0;
      if (step == DrawStep::UpperFaces && layer == 0) continue;
      glStencilFunc(step == DrawStep::UpperFaces ? GL_EQUAL : GL_ALWAYS, order.group, 255);
      // Pull each layer towards the eye, and push back the far side of a back-to-back pair.
      const double depthBias =
          4.0 * CoplanarOrder::kTolerance * layer -
          (isPushedBack ? CoplanarOrder::kBackFaceOffset * model_.placement.surfaceTolerance() : 0);
      // These are glPolygonOffset's factor and units. With reversed Z, a negative offset is further away.
      glm::vec2 offset =
          isPushedBack || (drawsBackFaces && mesh.hasDoubledFaces()) ? glm::vec2(-0.05F, -16) : glm::vec2(0);
      offset.x += 0.02F * static_cast<float>(layer);  // Snapping tilts a triangle by 1/256 of its slope.
      setProjection(program, biasedProjection(depthBias), offset);
      if (offset != glm::vec2(0)) glEnable(GL_POLYGON_OFFSET_FILL);
      glPolygonOffset(offset.x, offset.y);
      deviceModel_.meshes.at(&mesh).draw(*instance_, first, next - first, subset_);
      glDisable(GL_POLYGON_OFFSET_FILL);
    }
  }

  /// Returns a projection with which faces take the depth test as if they were `depthBias` model units
  /// nearer.
  [[nodiscard]] glm::dmat4 biasedProjection(double depthBias) const {
    const Camera& camera = params_.camera;
    glm::dmat4 matrix = makeProjectionMatrix(camera, guard_);
    matrix[3][2] += camera.lens.ortho ? depthBias * matrix[2][2]
                                      : matrix[3][2] * depthBias / std::max(camera.nearestModelDepth, 0.25);
    return matrix;
  }

  static void setProjection(const Program& program, const glm::dmat4& matrix, glm::vec2 polygonOffset) {
    program.set("uViewToClip", glm::mat4(matrix));
    program.set("uDepthMapping", glm::vec4(matrix[3][2], -matrix[2][2], polygonOffset));
  }

  /// Makes current the shader variant for a material, and binds the material's colours and textures.
  const Program& useMaterial(const Material& material) {
    Defines defines;
    const ColourSources sources = findColourSources(*instance_->mesh, material);
    if (isUsable(material.cutOutMap())) defines["CUT_OUT"] = 1;
    if (material.hasVertexAlpha) defines["VERTEX_ALPHA"] = 1;
    if (peeledLayer_ == nullptr && sources.texture) defines["COLOUR_MAP"] = 1;
    if (peeledLayer_ == nullptr && sources.vertices) defines["VERTEX_COLOURS"] = 1;
    const double kind =
        material.isUnlit ? 2.0 / 3 : 1;  // This is a SurfaceKind, as a fraction of its two bits.
    const Program& program =
        use(defines, glm::vec4(untexturedColour(material, params_.surface), instance_->isGround ? 0 : kind));
    program.set("uTint", material.tint());
    bindMap(program, &material.colourMap, "uColour", 0);
    bindMap(program, material.cutOutMap(), "uCutOut", 1);
    if (defines.contains("CUT_OUT") || material.hasVertexAlpha) {
      const CutOutDither dither =
          defines.contains("CUT_OUT") ? deviceModel_.cutOutDithers.at(&material) : CutOutDither();
      program.set("uCutOff",
                  glm::vec3(material.alphaCutoff, dither.lastUnditheredLevel, dither.fullCoverageAlpha));
    }
    return program;
  }

  [[nodiscard]] bool isUsable(const TextureMap* map) const {
    return map != nullptr && canSample(*instance_->mesh, *map);
  }

  /// Makes current a variant of the geometry shaders, and sets the uniforms that every variant has.
  const Program& use(Defines defines, const glm::vec4& colour) {
    if (peeledLayer_ != nullptr) defines["PEEL"] = 1;
    const Camera& camera = params_.camera;
    // Without clip control, OpenGL maps the depths to the range from 0.5 to 1, where a float cannot tell
    // distant surfaces apart. The shader then writes the depth itself.
    if (!hasClipControl_ && !camera.lens.ortho) defines["WRITES_DEPTH"] = 1;
    const Program& program = programs_.use("geometry.frag", defines, "geometry.vert");
    program.set("uModelToView", glm::mat4(camera.view * instance_->transform()));
    program.set("uNormalToView", glm::mat4(glm::dmat3(camera.view) * glm::dmat3(instance_->normalMatrix)));
    setProjection(program, makeProjectionMatrix(camera, guard_), {});
    program.set("uSubpixels", glm::vec2(camera.lens.size + 2 * guard_) * 128.0F);
    program.set("uColour", colour);
    program.set("uFacing", instance_->mesh->doubledFraction > 0.5 ? layerFacing_ : 0);
    if (peeledLayer_ != nullptr) program.set("uPeeled", *peeledLayer_, 2);
    return program;
  }

  /// Binds a texture map, and sets the uniforms whose names start with `prefix`.
  void bindMap(const Program& program, const TextureMap* map, const std::string& prefix, int unit) const {
    if (!isUsable(map)) return;
    deviceModel_.textures->uploaded.at(map->texture.get())
        .bindFiltered(unit, map->wrap, map->magnifiesNearest);
    program.set((prefix + "Map").c_str(), unit);
    // Images are stored top row first, and v counts from the bottom.
    program.set((prefix + "Transform").c_str(),
                glm::vec4(map->scale.x, -map->scale.y, map->offset.x, 1 - map->offset.y));
    program.set((prefix + "Turn").c_str(), glm::vec2(map->shear.x, -map->shear.y));
  }

  ProgramCache& programs_;
  const Model& model_;
  const DeviceModel& deviceModel_;
  const GeometryParams& params_;
  int guard_;
  bool hasClipControl_ = hasClipControl();
  std::optional<TriangleSubset> subset_;
  const MeshInstance* instance_ = nullptr;  ///< The instance that is being drawn.
  bool isStencilCleared_ = false;
  const Texture* peeledLayer_ = nullptr;
  float layerFacing_ = 1;  ///< Alternates between 1 and -1 with each depth layer. See uFacing.
};

void setRasterState() {
  if (hasClipControl()) glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_GREATER);
  glDisable(GL_DITHER);
  glDisable(GL_CULL_FACE);
}

/// Clears the depth buffer and these colour outputs. Nothing reads the background's normal or albedo, so only
/// the outputs that hold depths need clearing.
void clearDepths(std::initializer_list<int> outputs) {
  const glm::vec4 background(kBackgroundDepth);
  const float farthest = 0;
  glClearBufferfv(GL_DEPTH, 0, &farthest);
  for (const int output : outputs) glClearBufferfv(GL_COLOR, output, &background.x);
}

/// Fills all layers after the first by depth peeling (Everitt 2001): each pass keeps the nearest surface
/// behind the previous layer.
void peelLayers(GeometryPass& pass, const Model& model, const std::vector<Texture>& layers,
                const Texture& zBuffer) {
  for (std::size_t i = 1; i < layers.size(); ++i) {
    const auto framebuffer = makeFramebuffer({&layers[i]}, &zBuffer);
    clearDepths({0});
    pass.peelBehind(layers[i - 1]);
    for (const MeshInstance& instance : model.instances) pass.drawInstance(instance, Cull::None);
  }
}

}  // namespace

GBuffer rasterise(ProgramCache& programs, const Model& model, const DeviceModel& deviceModel,
                  const GeometryParams& params) {
  GeometryPass pass(programs, model, deviceModel, params);
  const int guard = guardBandWidth(params, deviceModel.maxSize);
  const auto constantAlbedo = findUniformColour(model, params.surface);
  const glm::ivec2 size = params.camera.lens.size + 2 * guard;
  GBuffer gbuffer{.lens = params.camera.lens,
                  .guard = guard,
                  .depth = Texture(size, kR32f),
                  .normal = Texture(size, kRg16),
                  .albedo = constantAlbedo ? Texture() : Texture(size, kRgb10A2),
                  .constantAlbedo = constantAlbedo.value_or(glm::vec3(0)),
                  .sceneScale = model.placement.scale,
                  .clipPlanes = {params.camera.nearPlane, params.camera.farPlane}};
  const Texture zBuffer(size, model.hasCoplanarFaces() ? kDepth32fStencil8 : kDepth32f);
  for (int i = 0; params.hasGuardBandAndLayers && i < kDepthLayers; ++i)
    gbuffer.layers.emplace_back(size, kR32f);
  const Texture none;
  const auto framebuffer = makeFramebuffer({&gbuffer.depth, &gbuffer.normal, &gbuffer.albedo,
                                            params.hasGuardBandAndLayers ? gbuffer.layers.data() : &none},
                                           &zBuffer);

  const auto query = Object<ObjectKind::Query>::generate();
  programs.timer().measure([&] {
    setRasterState();
    clearDepths({0, 3});  // The outputs oDepth and oLayer.
    glBeginQuery(GL_ANY_SAMPLES_PASSED, query.get());
    for (const MeshInstance& instance : model.instances) {
      if (!instance.isGround) pass.drawInstance(instance, params.surface.cull);
    }
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    if (model.hasGround()) pass.drawInstance(model.instances.back(), Cull::None);
    peelLayers(pass, model, gbuffer.layers, zBuffer);
  });
  GLuint drawn = 0;
  glGetQueryObjectuiv(query.get(), GL_QUERY_RESULT, &drawn);
  gbuffer.showsModel = drawn != 0;
  return gbuffer;
}

}  // namespace ssao::gl
