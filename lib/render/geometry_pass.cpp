#include "render/geometry_pass.h"

#include <algorithm>

namespace ssao {
namespace {

constexpr float kGroundAlbedo = 0.75F;

/// Exporters write a black Kd, or none, beside a texture or vertex colours that are meant to show as they are.
glm::vec3 tintOf(const Material& material) {
  return material.diffuse && *material.diffuse != glm::vec3(0) ? *material.diffuse : glm::vec3(1);
}

class Painter {
 public:
  Painter(gl::Programs& programs, const Model& model, const DeviceModel& onDevice, const GeometryParams& params)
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
             return isUsable(&model_.materials[part.material].colourMap) || baseColour(part) != baseColour(parts[0]);
           });
  }

  void drawModel() {
    for (const Part& part : model_.mesh.parts) {
      const Material& material = model_.materials[part.material];
      gl::Defines defines;
      if (isUsable(material.cutOut())) defines["CUT_OUT"] = 1;
      if (isUsable(&material.colourMap)) {
        defines["COLOUR_MAP"] = 1;
      } else if (!model_.mesh.colours.empty()) {
        defines["VERTEX_COLOURS"] = 1;
      }
      const gl::Program& program = use(defines, glm::vec4(baseColour(part), 1));
      program.set("uTint", tintOf(material));
      bindMap(program, &material.colourMap, "uColourMap", "uColourTransform", 0);
      bindMap(program, material.cutOut(), "uCutOutMap", "uCutOutTransform", 1);
      onDevice_.mesh.draw(part);
    }
  }

  void drawGround(const Ground& ground) {
    Mesh square;
    square.positions.assign(ground.corners.begin(), ground.corners.end());
    square.normals.assign(4, ground.normal);
    square.indices = {0, 1, 2, 0, 2, 3};
    use({}, glm::vec4(glm::vec3(kGroundAlbedo), 0));
    DeviceMesh(square).draw({0, 0, 2});
  }

 private:
  [[nodiscard]] bool isUsable(const TextureMap* map) const {
    return map != nullptr && map->texture && !model_.mesh.texcoords.empty();
  }

  const gl::Program& use(const gl::Defines& defines, const glm::vec4& colour) {
    const Camera& camera = params_.camera;
    const gl::Program& program = programs_.use("geometry.frag", defines, "geometry.vert");
    program.set("uModelToView", glm::mat4(camera.view));
    program.set("uViewToClip", glm::mat4(projection(camera, params_.guard)));
    program.set("uColour", colour);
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
};

void setRasterState(Cull cull) {
  // Without this extension, depth is squeezed into 0.5 to 1: the picture is right, but z-fights sooner.
  if (epoxy_has_gl_extension("GL_ARB_clip_control")) glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_GREATER);
  glDisable(GL_DITHER);
  glDisable(GL_CULL_FACE);
  if (cull == Cull::Back) glEnable(GL_CULL_FACE);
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
  std::vector<const gl::Texture*> targets = {&gbuffer.depth, &gbuffer.normal};
  if (gbuffer.albedo) targets.push_back(&gbuffer.albedo);
  const auto framebuffer = gl::makeFramebuffer(targets, &zBuffer);

  setRasterState(params.surface.cull);
  const glm::vec4 background(kBackgroundDepth);
  const glm::vec4 zero(0);
  glClearBufferfv(GL_DEPTH, 0, &zero.x);
  glClearBufferfv(GL_COLOR, 0, &background.x);  // Nothing looks at the normal or albedo of the background.

  const auto query = gl::Object<gl::Kind::Query>::generate();
  glBeginQuery(GL_ANY_SAMPLES_PASSED, query.get());
  painter.drawModel();
  glEndQuery(GL_ANY_SAMPLES_PASSED);
  if (params.camera.ground) painter.drawGround(*params.camera.ground);
  GLuint drawn = 0;
  glGetQueryObjectuiv(query.get(), GL_QUERY_RESULT, &drawn);
  gbuffer.showsModel = drawn != 0;
  return gbuffer;
}

}  // namespace ssao
