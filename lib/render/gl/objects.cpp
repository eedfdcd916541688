#include "render/gl/objects.h"

#include <epoxy/gl.h>
#include <fmt/format.h>

#include <algorithm>

#include "ssao/error.h"

namespace ssao::gl {
namespace {

thread_local bool abandoning = false;

/// These are in the order of the enumerators of Wrap.
constexpr std::array kWrapModes = {GL_REPEAT, GL_CLAMP_TO_EDGE, GL_MIRRORED_REPEAT};

/// Throws DeviceError if the GPU was reset, or if OpenGL has recorded an error.
void checkErrors(const char* activity) {
  const GLenum error = glGetError();
  if (error == GL_CONTEXT_LOST || wasReset()) {
    throw ResetError(
        fmt::format("the GPU was reset while {}, and the image is lost; lower --size, --supersample or "
                    "--samples, or use a software device",
                    activity));
  }
  if (error == GL_NO_ERROR) return;
  for (int pending = 0; pending < 8; ++pending) glGetError();  // Clear them for the next render.
  if (error == GL_OUT_OF_MEMORY) {
    throw DeviceError(fmt::format(
        "the OpenGL device ran out of memory while {}; lower --size or --supersample, or allow more memory",
        activity));
  }
  throw DeviceError(fmt::format("OpenGL error {:#x} while {}", error, activity));
}

}  // namespace

const Format kR8 = {GL_R8, GL_RED, GL_UNSIGNED_BYTE};
const Format kRgba8 = {GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE};
const Format kSrgba8 = {GL_SRGB8_ALPHA8, GL_RGBA, GL_UNSIGNED_BYTE};
const Format kRg16 = {GL_RG16, GL_RG, GL_UNSIGNED_SHORT};
const Format kRgb10A2 = {GL_RGB10_A2, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV};
const Format kR32f = {GL_R32F, GL_RED, GL_FLOAT};
const Format kRg32f = {GL_RG32F, GL_RG, GL_FLOAT};
const Format kRgba32f = {GL_RGBA32F, GL_RGBA, GL_FLOAT};
const Format kDepth32f = {GL_DEPTH_COMPONENT32F, GL_DEPTH_COMPONENT, GL_FLOAT};
const Format kDepth32fStencil8 = {GL_DEPTH32F_STENCIL8, GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV};

GLuint generateObject(ObjectKind kind) {
  GLuint name = 0;
  if (kind == ObjectKind::Texture) glGenTextures(1, &name);
  if (kind == ObjectKind::Buffer) glGenBuffers(1, &name);
  if (kind == ObjectKind::VertexArray) glGenVertexArrays(1, &name);
  if (kind == ObjectKind::Framebuffer) glGenFramebuffers(1, &name);
  if (kind == ObjectKind::Query) glGenQueries(1, &name);
  if (kind == ObjectKind::Program) name = glCreateProgram();
  return name;
}

AbandonScope::AbandonScope() {
  abandoning = true;
}

AbandonScope::~AbandonScope() {
  abandoning = false;
}

void deleteObject(ObjectKind kind, GLuint name) {
  if (abandoning) return;
  if (kind == ObjectKind::Texture) glDeleteTextures(1, &name);
  if (kind == ObjectKind::Buffer) glDeleteBuffers(1, &name);
  if (kind == ObjectKind::VertexArray) glDeleteVertexArrays(1, &name);
  if (kind == ObjectKind::Framebuffer) glDeleteFramebuffers(1, &name);
  if (kind == ObjectKind::Query) glDeleteQueries(1, &name);
  if (kind == ObjectKind::Shader) glDeleteShader(name);
  if (kind == ObjectKind::Program) glDeleteProgram(name);
}

bool wasReset() {
  GLint major = 0;
  glGetIntegerv(GL_MAJOR_VERSION, &major);
  if (major == 0) return true;  // A lost context answers no query, not even about its extensions.
  return epoxy_has_gl_extension("GL_ARB_robustness") && glGetGraphicsResetStatusARB() != GL_NO_ERROR;
}

void finish(const char* activity) {
  glFinish();
  checkErrors(activity);
}

Texture::Texture(glm::ivec2 size, Format format, const void* pixels, int stride)
    : object_(Object<ObjectKind::Texture>::generate()), size_(size), format_(format) {
  bind(0);
  // Set the filters before the upload, so that the driver does not reserve memory for mip levels.
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  uploadNextLevel(pixels, stride);
}

void Texture::addLevel(const void* pixels) {
  bind(0);
  uploadNextLevel(pixels, 0);
}

void Texture::uploadNextLevel(const void* pixels, int stride) {
  glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
  glPixelStorei(GL_UNPACK_ROW_LENGTH, stride);
  glTexImage2D(GL_TEXTURE_2D, levels_, format_.internal, std::max(1, size_.x >> levels_),
               std::max(1, size_.y >> levels_), 0, format_.channels, format_.type, pixels);
  ++levels_;
  checkErrors("making a texture");
}

void Texture::bind(int unit) const {
  glActiveTexture(GL_TEXTURE0 + unit);
  glBindTexture(GL_TEXTURE_2D, name());
}

void Texture::bindFiltered(int unit, const std::array<Wrap, 2>& wrap, bool magnifiesNearest) const {
  bind(unit);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, magnifiesNearest ? GL_NEAREST : GL_LINEAR);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, kWrapModes.at(static_cast<std::size_t>(wrap[0])));
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, kWrapModes.at(static_cast<std::size_t>(wrap[1])));
}

void Texture::setWrap(Wrap wrap) const {
  bind(0);
  for (const GLenum axis : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T})
    glTexParameteri(GL_TEXTURE_2D, axis, kWrapModes.at(static_cast<std::size_t>(wrap)));
}

void Texture::read(void* pixels, int stride, int margin) const {
  const auto framebuffer = makeFramebuffer({this});
  glPixelStorei(GL_PACK_ALIGNMENT, 1);
  glPixelStorei(GL_PACK_ROW_LENGTH, stride);
  glReadPixels(margin, margin, size_.x - 2 * margin, size_.y - 2 * margin, format_.channels, format_.type,
               pixels);
  checkErrors("reading pixels");
}

Object<ObjectKind::Buffer> makeBuffer(GLenum target, const void* bytes, std::size_t count) {
  auto buffer = Object<ObjectKind::Buffer>::generate();
  glBindBuffer(target, buffer.get());
  glBufferData(target, static_cast<GLsizeiptr>(count), bytes, GL_STATIC_DRAW);
  checkErrors("making a buffer");
  return buffer;
}

Object<ObjectKind::Framebuffer> makeFramebuffer(const std::vector<const Texture*>& colours,
                                                const Texture* depth) {
  auto framebuffer = Object<ObjectKind::Framebuffer>::generate();
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer.get());
  std::vector<GLenum> attachments;
  for (const Texture* colour : colours) {
    attachments.push_back(*colour ? GL_COLOR_ATTACHMENT0 + static_cast<GLenum>(attachments.size()) : GL_NONE);
    if (*colour) glFramebufferTexture2D(GL_FRAMEBUFFER, attachments.back(), GL_TEXTURE_2D, colour->name(), 0);
  }
  if (depth != nullptr) {
    const GLenum attachment =
        depth->format().channels == GL_DEPTH_STENCIL ? GL_DEPTH_STENCIL_ATTACHMENT : GL_DEPTH_ATTACHMENT;
    glFramebufferTexture2D(GL_FRAMEBUFFER, attachment, GL_TEXTURE_2D, depth->name(), 0);
  }
  glDrawBuffers(static_cast<GLsizei>(attachments.size()), attachments.data());
  const glm::ivec2 size = colours.front()->size();
  if (const GLenum status = glCheckFramebufferStatus(GL_FRAMEBUFFER); status != GL_FRAMEBUFFER_COMPLETE) {
    throw DeviceError(
        fmt::format("the OpenGL device cannot draw into {}x{} pixels (status {:#x}); lower --size "
                    "or --supersample",
                    size.x, size.y, status));
  }
  glViewport(0, 0, size.x, size.y);
  return framebuffer;
}

void drawFullscreen(const Texture& target, std::size_t pixelsPerDraw) {
  const auto framebuffer = makeFramebuffer({&target});
  const auto noAttributes = Object<ObjectKind::VertexArray>::generate();
  glBindVertexArray(noAttributes.get());
  glDisable(GL_DEPTH_TEST);
  glDisable(GL_CULL_FACE);
  const glm::ivec2 size = target.size();
  const auto rows = static_cast<int>(std::clamp<std::size_t>(pixelsPerDraw / size.x, 1, size.y));
  if (rows < size.y) glEnable(GL_SCISSOR_TEST);
  for (int y = 0; y < size.y; y += rows) {
    if (y > 0) glFlush();
    glScissor(0, y, size.x, rows);
    glDrawArrays(GL_TRIANGLES, 0, 3);
  }
  glDisable(GL_SCISSOR_TEST);
}

}  // namespace ssao::gl
