#include "render/gl/program.h"

#include <epoxy/gl.h>
#include <fmt/format.h>

#include <array>
#include <glm/gtc/type_ptr.hpp>

#include "ssao/error.h"

namespace ssao::gl {
namespace {

using Log = std::array<char, 4096>;

Object<ObjectKind::Shader> compile(GLenum stage, const ShaderText& text) {
  Object<ObjectKind::Shader> shader(glCreateShader(stage));
  const char* code = text.code.c_str();
  glShaderSource(shader.get(), 1, &code, nullptr);
  glCompileShader(shader.get());
  GLint compiled = GL_FALSE;
  glGetShaderiv(shader.get(), GL_COMPILE_STATUS, &compiled);
  if (compiled == GL_FALSE) {
    Log log{};
    glGetShaderInfoLog(shader.get(), log.size(), nullptr, log.data());
    throw ShaderError("a shader does not compile:\n" + text.translateLog(log.data()));
  }
  return shader;
}

}  // namespace

Program::Program(const ShaderText& vertex, const ShaderText& fragment)
    : object_(Object<ObjectKind::Program>::generate()) {
  const auto vertexShader = compile(GL_VERTEX_SHADER, vertex);
  const auto fragmentShader = compile(GL_FRAGMENT_SHADER, fragment);
  glAttachShader(object_.get(), vertexShader.get());
  glAttachShader(object_.get(), fragmentShader.get());
  glLinkProgram(object_.get());
  GLint linked = GL_FALSE;
  glGetProgramiv(object_.get(), GL_LINK_STATUS, &linked);
  if (linked == GL_FALSE) {
    Log log{};
    glGetProgramInfoLog(object_.get(), log.size(), nullptr, log.data());
    throw ShaderError(fmt::format("the shaders {} and {} do not link: {}", vertex.origins[0],
                                  fragment.origins[0], log.data()));
  }
}

void Program::use() const {
  glUseProgram(object_.get());
}

GLint Program::location(const char* name) const {
  return glGetUniformLocation(object_.get(), name);
}

void Program::set(const char* name, int value) const {
  glUniform1i(location(name), value);
}

void Program::set(const char* name, float value) const {
  glUniform1f(location(name), value);
}

void Program::set(const char* name, glm::ivec2 value) const {
  glUniform2i(location(name), value.x, value.y);
}

void Program::set(const char* name, glm::vec2 value) const {
  glUniform2f(location(name), value.x, value.y);
}

void Program::set(const char* name, glm::vec3 value) const {
  glUniform3f(location(name), value.x, value.y, value.z);
}

void Program::set(const char* name, std::span<const glm::vec4> values) const {
  if (values.empty()) return;
  glUniform4fv(location(name), static_cast<GLsizei>(values.size()), glm::value_ptr(values.front()));
}

void Program::set(const char* name, const glm::mat4& value) const {
  glUniformMatrix4fv(location(name), 1, GL_FALSE, glm::value_ptr(value));
}

void Program::set(const char* name, const Texture& texture, int unit) const {
  texture.bind(unit);
  set(name, unit);
}

void Program::setBlock(const char* name, const Object<ObjectKind::Buffer>& buffer) const {
  const GLuint block = glGetUniformBlockIndex(object_.get(), name);
  if (block == GL_INVALID_INDEX) return;
  glUniformBlockBinding(object_.get(), block, 0);
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer.get());
}

const Program& ProgramCache::use(const std::string& fragment, const Defines& defines,
                                 const std::string& vertex) {
  auto key = std::tuple(vertex, fragment, defines);
  auto found = programs_.find(key);
  if (found == programs_.end()) {
    // A sweep over sample counts could otherwise keep a thousand variants.
    constexpr std::size_t kMaxCachedPrograms = 32;
    if (programs_.size() == kMaxCachedPrograms) programs_.clear();
    found = programs_
                .try_emplace(std::move(key), sources_.assemble(vertex, defines),
                             sources_.assemble(fragment, defines))
                .first;
    ++buildCount_;
  }
  found->second.use();
  return found->second;
}

}  // namespace ssao::gl
