// The interface of LearnOpenGL's SSAO chapter, through which a shader that was written for another engine
// runs unchanged: the names of its inputs, and the adaptations of its source. passes/tutorial_pass.cpp
// supplies the values, and docs/reference/shaders.md describes them.

#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace ssao::gl {

enum class TutorialInput {
  // These are textures.
  Position,
  Normal,
  PackedNormal,
  Depth,
  Noise,
  Occlusion,
  // These are numbers.
  Samples,
  Projection,
  InverseProjection,
  View,
  KernelSize,
  Radius,
  Bias,
  NoiseScale,
  ScreenSize,
  ScreenWidth,
  ScreenHeight,
  TexelSize,
  Near,
  Far
};

constexpr bool isTexture(TutorialInput input) {
  return input <= TutorialInput::Occlusion;
}

/// Returns the input that a uniform of this name receives. Letter case, underscores and a prefix such as "u_"
/// do not matter, and common synonyms are recognised.
std::optional<TutorialInput> findTutorialInput(std::string_view name);

/// Returns the name under which the manual lists an input.
const char* usualName(TutorialInput input);

/// Returns the usual names of all inputs, separated by commas.
std::string listTutorialInputs();

/// Returns whether a shader's source, with its includes expanded, declares a texture of this interface.
/// `uniforms` holds the values of --uniform, which can give a texture another name.
bool usesTutorialInterface(std::string_view source, const std::map<std::string, std::string>& uniforms);

/// The macros that the adapted source needs.
inline constexpr const char* kFrameWidthMacro = "SSAO_RENDER_WIDTH";
inline constexpr const char* kFrameHeightMacro = "SSAO_RENDER_HEIGHT";
inline constexpr const char* kSamplesMacro = "SSAO_RENDER_SAMPLES";
inline constexpr const char* kNoiseSizeMacro = "SSAO_RENDER_NOISE_SIZE";

/// The chapter writes the size of its window into the constant `noiseScale`. This replaces such a literal by
/// the real size, without which the noise would not repeat every few pixels and no blur could remove it. Line
/// numbers stay the same.
std::string adaptNoiseScale(std::string source);

/// Replaces gl_TexCoord[0], which a core profile lacks, by the same coordinates.
std::string replaceFixedFunctionCoordinates(std::string source);

/// Turns the members of uniform blocks and storage buffers into plain uniforms, so that they can be set by
/// name like any other. An array with no length gets that of the kernel. Line numbers stay the same.
std::string unwrapBlocks(std::string source);

/// Returns a vertex shader that passes the texture coordinates of a full-screen triangle to the fragment
/// shader under whatever name that declares. Returns nothing if it declares no vec2 input.
std::optional<std::string> makeMatchingVertexShader(std::string_view fragmentSource);

}  // namespace ssao::gl
