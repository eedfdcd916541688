#include "render/gl/program.h"

#include <epoxy/gl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/gtc/type_ptr.hpp>

#include "core/base/text.h"
#include "render/gl/glsl_text.h"
#include "render/gl/tutorial_interface.h"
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

enum class Scalar { Float, Int, Uint, Matrix };

struct UniformType {
  GLenum type;
  const char* name;
  Scalar scalar;
  int components;
};

constexpr auto kUniformTypes = std::to_array<UniformType>({
    {GL_FLOAT, "float", Scalar::Float, 1},
    {GL_FLOAT_VEC2, "vec2", Scalar::Float, 2},
    {GL_FLOAT_VEC3, "vec3", Scalar::Float, 3},
    {GL_FLOAT_VEC4, "vec4", Scalar::Float, 4},
    {GL_INT, "int", Scalar::Int, 1},
    {GL_INT_VEC2, "ivec2", Scalar::Int, 2},
    {GL_INT_VEC3, "ivec3", Scalar::Int, 3},
    {GL_INT_VEC4, "ivec4", Scalar::Int, 4},
    {GL_BOOL, "bool", Scalar::Int, 1},
    {GL_BOOL_VEC2, "bvec2", Scalar::Int, 2},
    {GL_BOOL_VEC3, "bvec3", Scalar::Int, 3},
    {GL_BOOL_VEC4, "bvec4", Scalar::Int, 4},
    {GL_UNSIGNED_INT, "uint", Scalar::Uint, 1},
    {GL_UNSIGNED_INT_VEC2, "uvec2", Scalar::Uint, 2},
    {GL_UNSIGNED_INT_VEC3, "uvec3", Scalar::Uint, 3},
    {GL_UNSIGNED_INT_VEC4, "uvec4", Scalar::Uint, 4},
    {GL_FLOAT_MAT2, "mat2", Scalar::Matrix, 4},
    {GL_FLOAT_MAT3, "mat3", Scalar::Matrix, 9},
    {GL_FLOAT_MAT4, "mat4", Scalar::Matrix, 16},
});

/// Returns the description of a numeric type, or null for a sampler or a rare type such as mat2x3.
const UniformType* findUniformType(GLenum type) {
  const auto* found = std::ranges::find(kUniformTypes, type, &UniformType::type);
  return found != kUniformTypes.end() ? found : nullptr;
}

std::string describeUniformType(const ActiveUniform& uniform) {
  const UniformType* type = findUniformType(uniform.type);
  if (type == nullptr) return "a texture";
  return fmt::format("of the type {}{}", type->name,
                     uniform.arraySize > 1 ? fmt::format("[{}]", uniform.arraySize) : "");
}

}  // namespace

Program::Program(const ShaderText& vertex, const ShaderText& fragment)
    : object_(Object<ObjectKind::Program>::generate()), isCustom_(vertex.isCustom || fragment.isCustom) {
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
    throw ShaderError(
        fmt::format("{} does not link with {}: {}", fragment.origins[0], vertex.origins[0], log.data()));
  }
  if (!isCustom_) return;
  findActiveUniforms(vertex, fragment);
  unwrittenInputs_ = findUnwrittenInputs(vertex.code, fragment.code);
}

void Program::findActiveUniforms(const ShaderText& vertex, const ShaderText& fragment) {
  const std::vector<DeclaredUniform> declared = findDeclaredUniforms(vertex.code + fragment.code);
  std::array<char, 1024> name{};
  GLint count = 0;
  glGetProgramiv(object_.get(), GL_ACTIVE_UNIFORMS, &count);
  for (GLint i = 0; i < count; ++i) {
    ActiveUniform uniform;
    glGetActiveUniform(object_.get(), i, name.size(), nullptr, &uniform.arraySize, &uniform.type,
                       name.data());
    if (glGetUniformLocation(object_.get(), name.data()) < 0) continue;  // It is built in, or in a block.
    uniform.name = name.data();
    if (uniform.name.ends_with("[0]")) uniform.name.resize(uniform.name.size() - 3);
    if (const UniformType* type = findUniformType(uniform.type)) uniform.components = type->components;
    const auto declaration = std::ranges::find(
        declared, uniform.name.substr(0, uniform.name.find_first_of(".[")), &DeclaredUniform::name);
    if (declaration == declared.end() || !declaration->hasInitialiser) needingValues_.push_back(uniform.name);
    activeUniforms_.push_back(std::move(uniform));
  }
  glGetProgramiv(object_.get(), GL_ACTIVE_UNIFORM_BLOCKS, &count);
  for (GLint i = 0; i < count; ++i) {
    glGetActiveUniformBlockName(object_.get(), i, name.size(), nullptr, name.data());
    needingValues_.emplace_back(name.data());
    blocks_.emplace_back(name.data());
  }
}

std::vector<std::string> Program::findUnsetUniforms() const {
  std::vector<std::string> unset = needingValues_;
  std::erase_if(unset, [&](const std::string& name) { return offered_.contains(name); });
  return unset;
}

bool Program::setNumbers(const ActiveUniform& uniform, std::span<const double> numbers) const {
  const UniformType* type = findUniformType(uniform.type);
  if (type == nullptr || numbers.size() % type->components != 0) return false;
  // The driver drops the unread elements at the end of an array, so an array may be given more.
  const auto count = static_cast<GLsizei>(numbers.size() / type->components);
  if (count < uniform.arraySize || (count > 1 && uniform.arraySize == 1)) return false;
  if (type->scalar == Scalar::Float || type->scalar == Scalar::Matrix) {
    const std::vector<GLfloat> values(numbers.begin(), numbers.end());
    if (type->scalar == Scalar::Float) {
      const std::array setters = {glUniform1fv, glUniform2fv, glUniform3fv, glUniform4fv};
      setters.at(type->components - 1)(location(uniform.name.c_str()), uniform.arraySize, values.data());
    } else {
      const auto setter = type->components == 4   ? glUniformMatrix2fv
                          : type->components == 9 ? glUniformMatrix3fv
                                                  : glUniformMatrix4fv;
      setter(location(uniform.name.c_str()), uniform.arraySize, GL_FALSE, values.data());
    }
    return true;
  }
  const bool isSigned = type->scalar == Scalar::Int;
  const auto fits = [&](double number) {
    return number == std::floor(number) && number >= (isSigned ? INT32_MIN : 0) &&
           number <= (isSigned ? double{INT32_MAX} : double{UINT32_MAX});
  };
  if (!std::ranges::all_of(numbers, fits)) return false;
  if (isSigned) {
    const std::vector<GLint> values(numbers.begin(), numbers.end());
    const std::array setters = {glUniform1iv, glUniform2iv, glUniform3iv, glUniform4iv};
    setters.at(type->components - 1)(location(uniform.name.c_str()), uniform.arraySize, values.data());
  } else {
    const std::vector<GLuint> values(numbers.begin(), numbers.end());
    const std::array setters = {glUniform1uiv, glUniform2uiv, glUniform3uiv, glUniform4uiv};
    setters.at(type->components - 1)(location(uniform.name.c_str()), uniform.arraySize, values.data());
  }
  return true;
}

void Program::use() const {
  glUseProgram(object_.get());
}

GLint Program::location(const char* name) const {
  if (isCustom_) offered_.insert(name);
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
  if (isCustom_) offered_.insert(name);
  const GLuint block = glGetUniformBlockIndex(object_.get(), name);
  if (block == GL_INVALID_INDEX) return;
  glUniformBlockBinding(object_.get(), block, 0);
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer.get());
}

void ProgramCache::setSources(ShaderSources sources) {
  if (!sources.hasSamePrograms(sources_)) programs_.clear();
  sources_ = std::move(sources);
}

void ProgramCache::setUserUniforms(const Program& program, const std::string& fragment) const {
  for (const ActiveUniform& uniform : program.activeUniforms()) {
    const auto given = sources_.uniforms().find(uniform.name);
    if (given == sources_.uniforms().end()) continue;
    const auto numbers = parseUniformNumbers(given->second);
    // The pass of a tutorial-style shader supplies the inputs that are given by name.
    if (!numbers && sources_.isTutorialStyle(fragment) && findTutorialInput(given->second)) continue;
    if (numbers && program.setNumbers(uniform, *numbers)) continue;
    throw UsageError(fmt::format("--uniform {}={} does not fit that uniform, which is {} in {}", uniform.name,
                                 given->second, describeUniformType(uniform), sources_.label(fragment)));
  }
}

std::vector<std::string> ProgramCache::warnings() const {
  std::vector<std::string> all;
  for (const auto& [key, program] : programs_) {
    const std::string& fragment = std::get<1>(key);
    for (const std::string& input : program.unwrittenInputs()) {
      appendUnique(all, {fmt::format("{} reads '{}' from the vertex shader, which does not write it",
                                     sources_.label(fragment), input)});
    }
    const std::vector<std::string> unset = program.findUnsetUniforms();
    if (unset.empty()) continue;
    std::vector<std::string> provided(program.offeredUniforms().begin(), program.offeredUniforms().end());
    std::erase_if(provided, [&](const std::string& name) { return sources_.uniforms().contains(name); });
    const bool isOne = unset.size() == 1;
    const std::string advice = std::ranges::count(program.blocks(), unset[0]) > 0
                                   ? "a uniform block cannot be set, so use plain uniforms"
                                   : fmt::format("give --uniform {}=VALUE", unset[0]);
    appendUnique(
        all, {fmt::format("in {}, nobody sets the uniform{} {}, so {} 0; {}. The provided uniforms are {}",
                          sources_.label(fragment), isOne ? "" : "s", join(unset, ", "),
                          isOne ? "it is" : "they are", advice,
                          sources_.isTutorialStyle(fragment) ? listTutorialInputs() : join(provided, ", "))});
  }
  return all;
}

const Program& ProgramCache::use(const std::string& fragment, const Defines& defines,
                                 const std::string& vertex) {
  auto key = std::tuple(vertex, fragment, defines);
  auto found = programs_.find(key);
  if (found == programs_.end()) {
    // A sweep over sample counts could otherwise keep a thousand variants.
    constexpr std::size_t kMaxCachedPrograms = 32;
    if (programs_.size() == kMaxCachedPrograms) programs_.clear();
    ShaderText fragmentText = sources_.assemble(fragment, defines);
    // Many shaders ask for the newest GLSL without using any of its features.
    if (const auto asked =
            fragmentText.isCustom ? fragmentText.lowerVersion(epoxy_glsl_version()) : std::nullopt) {
      addHint(
          fmt::format("{} asks for GLSL {}, and is compiled as {}, the newest version that this device has",
                      sources_.label(fragment), *asked, epoxy_glsl_version()));
    }
    const ShaderText vertexText = sources_.assembleVertexShader(vertex, fragmentText, defines);
    found = programs_.try_emplace(std::move(key), vertexText, fragmentText).first;
    ++buildCount_;
  }
  found->second.use();
  setUserUniforms(found->second, fragment);
  return found->second;
}

}  // namespace ssao::gl
