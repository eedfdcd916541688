// GLSL programs: compiling and linking them, setting their uniforms, and caching their variants.

#pragma once

#include <cstdint>
#include <glm/mat4x4.hpp>
#include <map>
#include <span>
#include <string>
#include <tuple>

#include "render/gl/objects.h"
#include "render/gl/shader_sources.h"
#include "ssao/error.h"

namespace ssao::gl {

/// Thrown if a shader does not compile or link.
class ShaderError : public FileError {
 public:
  using FileError::FileError;
};

/// A linked program. Setting a uniform that the shaders do not use does nothing.
class Program {
 public:
  /// Compiles and links the shaders. Throws ShaderError, which names the file and line of a compile error.
  Program(const ShaderText& vertex, const ShaderText& fragment);

  void use() const;

  // Call use() before setting any uniform.
  void set(const char* name, int value) const;
  void set(const char* name, bool value) const { set(name, value ? 1 : 0); }
  void set(const char* name, float value) const;
  void set(const char* name, glm::ivec2 value) const;
  void set(const char* name, glm::vec2 value) const;
  void set(const char* name, glm::vec3 value) const;
  void set(const char* name, glm::vec4 value) const { set(name, std::span(&value, 1)); }
  void set(const char* name, std::span<const glm::vec4> values) const;
  void set(const char* name, const glm::mat4& value) const;
  void set(const char* name, const Texture& texture, int unit) const;
  void setBlock(const char* name, const Object<ObjectKind::Buffer>& buffer) const;

 private:
  [[nodiscard]] int location(const char* name) const;

  Object<ObjectKind::Program> object_;
};

/// Builds each variant of a program when it is first requested, and keeps it for later.
class ProgramCache {
 public:
  /// The limit on texture reads in one draw call on a GPU. A driver resets the GPU if a submission takes
  /// seconds. At a billion reads per second, this many take 70 ms.
  static constexpr std::size_t kMaxReadsPerDrawOnGpu = std::size_t{1} << 26U;

  explicit ProgramCache(ShaderSources sources, std::size_t maxReadsPerDraw = SIZE_MAX)
      : sources_(std::move(sources)), maxReadsPerDraw_(maxReadsPerDraw) {}

  /// Makes current the program of these shader files and macros, and returns it. A later call may invalidate
  /// the reference.
  const Program& use(const std::string& fragment, const Defines& defines,
                     const std::string& vertex = "fullscreen.vert");

  /// Runs the current program for each pixel of `target`. `readsPerPixel` estimates its texture reads, so
  /// that the work can be split into draw calls that are short enough.
  void drawFullscreen(const Texture& target, int readsPerPixel) const {
    gl::drawFullscreen(target, maxReadsPerDraw_ / readsPerPixel);
  }

  /// Returns whether the programs run on a software driver, which is the case if draw calls have no limit.
  [[nodiscard]] bool isOnSoftware() const { return maxReadsPerDraw_ == SIZE_MAX; }

  /// Returns how many programs have been built so far.
  [[nodiscard]] std::size_t buildCount() const { return buildCount_; }

  [[nodiscard]] const ShaderSources& sources() const { return sources_; }

 private:
  ShaderSources sources_;
  std::size_t maxReadsPerDraw_;
  std::size_t buildCount_ = 0;
  std::map<std::tuple<std::string, std::string, Defines>, Program> programs_;
};

}  // namespace ssao::gl
