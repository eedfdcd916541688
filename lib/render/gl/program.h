// GLSL programs: compiling and linking them, setting their uniforms, and caching their variants.

#pragma once

#include <cstdint>
#include <glm/mat4x4.hpp>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "render/gl/device_timer.h"
#include "render/gl/objects.h"
#include "render/gl/shader_sources.h"
#include "ssao/error.h"

namespace ssao::gl {

/// Thrown if a shader does not compile or link.
class ShaderError : public FileError {
 public:
  using FileError::FileError;
};

/// A uniform that a linked program really reads.
struct ActiveUniform {
  std::string name;   ///< For an array, the name without "[0]".
  unsigned type = 0;  ///< The GLenum of its type.
  int arraySize = 1;
  int components = 0;  ///< The numbers in one element, such as 3 for a vec3. It is 0 for a sampler.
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

  /// Sets a uniform of any numeric type. Returns false, and sets nothing, if there are too few or too many
  /// numbers for it, or a fraction for an integer.
  [[nodiscard]] bool setNumbers(const ActiveUniform& uniform, std::span<const double> numbers) const;

  /// The uniforms outside blocks that the program reads. It is empty unless a shader is the user's own.
  [[nodiscard]] const std::vector<ActiveUniform>& activeUniforms() const { return activeUniforms_; }

  /// Returns the uniforms and uniform blocks of a user's shader that have neither an initialiser nor a value.
  [[nodiscard]] std::vector<std::string> findUnsetUniforms() const;

  /// The inputs of a user's fragment shader that get no value. Some drivers link such a program anyway.
  [[nodiscard]] const std::vector<std::string>& unwrittenInputs() const { return unwrittenInputs_; }

  /// The names of the uniform blocks of a user's shader.
  [[nodiscard]] const std::vector<std::string>& blocks() const { return blocks_; }

  /// The names of all uniforms that a set function was called for, whether the program has them or not.
  [[nodiscard]] const std::set<std::string>& offeredUniforms() const { return offered_; }

 private:
  [[nodiscard]] int location(const char* name) const;
  void findActiveUniforms(const ShaderText& vertex, const ShaderText& fragment);

  Object<ObjectKind::Program> object_;
  bool isCustom_;
  std::vector<ActiveUniform> activeUniforms_;
  std::vector<std::string> blocks_;
  std::vector<std::string> unwrittenInputs_;
  std::vector<std::string> needingValues_;  ///< The active uniforms with no initialiser, and the blocks.
  mutable std::set<std::string> offered_;   ///< It is filled only for a user's shader.
};

/// Builds each variant of a program when it is first requested, and keeps it for later.
class ProgramCache {
 public:
  /// The limit on texture reads in one draw call on a GPU. A driver resets the GPU if a submission takes
  /// seconds. At a billion reads per second, this many take 70 ms.
  static constexpr std::size_t kMaxReadsPerDrawOnGpu = std::size_t{1} << 26U;

  explicit ProgramCache(ShaderSources sources, std::size_t maxReadsPerDraw = SIZE_MAX)
      : sources_(std::move(sources)), maxReadsPerDraw_(maxReadsPerDraw) {}

  /// Switches to other shaders, or to other values of the user's uniforms.
  void setSources(ShaderSources sources);

  /// Makes current the program of these shader files and macros, sets the user's uniforms in it, and returns
  /// it. A later call may invalidate the reference. Throws UsageError if a value does not fit its uniform.
  const Program& use(const std::string& fragment, const Defines& defines,
                     const std::string& vertex = "fullscreen.vert");

  /// Runs the current program for each pixel of `target`. `readsPerPixel` estimates its texture reads, so
  /// that the work can be split into draw calls that are short enough.
  void drawFullscreen(const Texture& target, int readsPerPixel) {
    timer_.measure([&] { gl::drawFullscreen(target, maxReadsPerDraw_ / readsPerPixel); });
  }

  /// The timer that sums the device's time for the draw calls.
  DeviceTimer& timer() { return timer_; }

  /// Returns a warning for each of the user's shaders that has run with a uniform or an input that nobody
  /// set.
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// Records advice about a user's shader.
  void addHint(const std::string& hint) { hints_.insert(hint); }

  /// Returns and clears the advice.
  std::set<std::string> takeHints() { return std::exchange(hints_, {}); }

  /// Returns whether the programs run on a software driver, which is the case if draw calls have no limit.
  [[nodiscard]] bool isOnSoftware() const { return maxReadsPerDraw_ == SIZE_MAX; }

  /// Returns how many programs have been built so far.
  [[nodiscard]] std::size_t buildCount() const { return buildCount_; }

  [[nodiscard]] const ShaderSources& sources() const { return sources_; }

 private:
  void setUserUniforms(const Program& program, const std::string& fragment) const;

  ShaderSources sources_;
  std::size_t maxReadsPerDraw_;
  std::size_t buildCount_ = 0;
  DeviceTimer timer_;
  std::set<std::string> hints_;
  std::map<std::tuple<std::string, std::string, Defines>, Program> programs_;
};

}  // namespace ssao::gl
