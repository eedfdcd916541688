#include "render/geometry_pass.h"

#include <algorithm>

namespace ssao {
namespace {

constexpr float kGroundAlbedo = 0.75F;

/// Exporters write a black Kd, or none, beside a texture or vertex colours that are meant to show as they
/// are.
glm::vec3 tintOf(const Material& material) {
  return material.diffuse && *material.diffuse != glm::vec3(0) ? *material.diffuse : glm::vec3(1);
}

class Painter {
 public:
  Painter(gl::Programs& programs, const Model& model, const DeviceModel& onDevice,
          const GeometryParams& params)
      : programs_(programs), model_(model), onDevice_(onDevice), params_(params) {}

  [[nodiscard]] glm::vec3 baseColour(const Part& part) const {
    const Triple& plain = params_.surface.color;
    return model_.materials[part.material].diffuse.value_or(glm::vec3(plain[0], plain[1], plain[2]));
  }

  /// If not, the G-buffer needs no albedo texture.
  [[nodiscard]] bool albedoVaries() const {
    const std::vector<Part>& parts = model_.mesh.parts;
    return params_.camera.ground || !model_.mesh.colours.empty() ||
           std::any_of(parts.begin(), parts.end(), [&](const Part& part) {
             return isUsable(&model_.materials[part.material].colourMap) ||
                    baseColour(part) != baseColour(parts[0]);
           });
  }

  /// From now on, draws only the depth of what lies behind `layer`.
  void peelBehind(const gl::Texture& layer) {
    peeled_ = &layer;
    parity_ = -parity_;
  }

  void drawModel(Cull cull) {
    // Where a face lies on its own reverse, the one that faces the eye must win. That takes a second pass.
    const bool frontsFirst = model_.mesh.doubledShare > 0.001;
    if (cull == Cull::Back || frontsFirst) glEnable(GL_CULL_FACE);
    drawParts();
    if (cull == Cull::None && frontsFirst) {
      glCullFace(GL_FRONT);
      glEnable(GL_POLYGON_OFFSET_FILL);
      glPolygonOffset(-0.05F, -16);
      drawParts();
      glDisable(GL_POLYGON_OFFSET_FILL);
      glCullFace(GL_BACK);
    }
    glDisable(GL_CULL_FACE);
  }

  void drawGround() {
    if (!params_.camera.ground) return;
    const Ground& ground = *params_.camera.ground;
    Mesh square;
    square.positions.assign(ground.corners.begin(), ground.corners.end());
    square.normals.assign(4, ground.normal);
    square.indices = {0, 1, 2, 0, 2, 3};
    use({}, glm::vec4(glm::vec3(kGroundAlbedo), 0));
    DeviceMesh(square).draw({0, 0, 2});
  }

 private:
  void drawParts() {
    for (const Part& part : model_.mesh.parts) {
      const Material& material = model_.materials[part.material];
      gl::Defines defines;
      if (isUsable(material.cutOut())) defines["CUT_OUT"] = 1;
      if (peeled_ == nullptr && isUsable(&material.colourMap)) {
        defines["COLOUR_MAP"] = 1;
      } else if (peeled_ == nullptr && !model_.mesh.colours.empty()) {
        defines["VERTEX_COLOURS"] = 1;
      }
      const gl::Program& program = use(defines, glm::vec4(baseColour(part), 1));
      program.set("uTint", tintOf(material));
      bindMap(program, &material.colourMap, "uColourMap", "uColourTransform", 0);
      bindMap(program, material.cutOut(), "uCutOutMap", "uCutOutTransform", 1);
      onDevice_.mesh.draw(part);
    }
  }

  [[nodiscard]] bool isUsable(const TextureMap* map) const {
    return map != nullptr && map->texture && !model_.mesh.texcoords.empty();
  }

  const gl::Program& use(gl::Defines defines, const glm::vec4& colour) {
    if (peeled_ != nullptr) defines["PEEL"] = 1;
    const Camera& camera = params_.camera;
    const gl::Program& program = programs_.use("geometry.frag", defines, "geometry.vert");
    program.set("uModelToView", glm::mat4(camera.view));
    program.set("uViewToClip", glm::mat4(projection(camera, params_.guard)));
    program.set("uSubpixels", glm::vec2(camera.lens.size + 2 * params_.guard) * 128.0F);
    program.set("uColour", colour);
    program.set("uFacing", model_.mesh.doubledShare > 0.5 ? parity_ : 0);
    if (peeled_ != nullptr) program.set("uPeeled", *peeled_, 2);
    return program;
  }

  void bindMap(const gl::Program& program, const TextureMap* map, const char* sampler, const char* transform,
               int unit) const {
    if (!isUsable(map)) return;
    onDevice_.textures.at(map->texture.get()).bindFiltered(unit, map->clamp);
    program.set(sampler, unit);
    // Images are stored top row first, and v counts from the bottom.
    program.set(transform, glm::vec4(map->scale.x, -map->scale.y, map->offset.x, 1 - map->offset.y));
  }

  gl::Programs& programs_;
  const Model& model_;
  const DeviceModel& onDevice_;
  const GeometryParams& params_;
  const gl::Texture* peeled_ = nullptr;
  float parity_ = 1;
};

void setRasterState() {
  // Without this extension, depth is squeezed into 0.5 to 1: the picture is right, but z-fights sooner.
  if (epoxy_has_gl_extension("GL_ARB_clip_control")) glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_GREATER);
  glDisable(GL_DITHER);
  glDisable(GL_CULL_FACE);
}

/// Nothing looks at the normal or albedo of the background, so only depths need clearing.
void clearDepths(std::initializer_list<int> outputs) {
  const glm::vec4 background(kBackgroundDepth);
  const float farthest = 0;
  glClearBufferfv(GL_DEPTH, 0, &farthest);
  for (const int output : outputs) glClearBufferfv(GL_COLOR, output, &background.x);
}

/// Depth peeling (Everitt 2001): each pass keeps the nearest surface behind that of the last.
void peelLayers(Painter& painter, const std::vector<gl::Texture>& layers, const gl::Texture& zBuffer) {
  for (std::size_t i = 1; i < layers.size(); ++i) {
    const auto framebuffer = gl::makeFramebuffer({&layers[i]}, &zBuffer);
    clearDepths({0});
    painter.peelBehind(layers[i - 1]);
    painter.drawModel(Cull::None);
    painter.drawGround();
  }
}

}  // namespace

GBuffer rasterise(gl::Programs& programs, const Model& model, const DeviceModel& onDevice,
                  const GeometryParams& params) {
  Painter painter(programs, model, onDevice, params);
  const glm::ivec2 size = params.camera.lens.size + 2 * params.guard;
  GBuffer gbuffer{params.camera.lens,
                  params.guard,
                  gl::Texture(size, gl::kR32f),
                  gl::Texture(size, gl::kRg16),
                  painter.albedoVaries() ? gl::Texture(size, gl::kRgb10A2) : gl::Texture(),
                  painter.baseColour(model.mesh.parts.front())};
  const gl::Texture zBuffer(size, gl::kDepth32f);
  for (int i = 0; i < params.layers; ++i) gbuffer.layers.emplace_back(size, gl::kR32f);
  const gl::Texture none;
  const auto framebuffer = gl::makeFramebuffer(
      {&gbuffer.depth, &gbuffer.normal, &gbuffer.albedo, params.layers > 0 ? gbuffer.layers.data() : &none},
      &zBuffer);

  setRasterState();
  clearDepths({0, 3});

  const auto query = gl::Object<gl::Kind::Query>::generate();
  glBeginQuery(GL_ANY_SAMPLES_PASSED, query.get());
  painter.drawModel(params.surface.cull);
  glEndQuery(GL_ANY_SAMPLES_PASSED);
  painter.drawGround();
  peelLayers(painter, gbuffer.layers, zBuffer);
  GLuint drawn = 0;
  glGetQueryObjectuiv(query.get(), GL_QUERY_RESULT, &drawn);
  gbuffer.showsModel = drawn != 0;
  return gbuffer;
}

}  // namespace ssao
