// Runs an occlusion or blur shader that is written to the interface of LearnOpenGL's SSAO chapter. It
// supplies each input that the shader reads, in the scene's own units.

#include <epoxy/gl.h>
#include <fmt/format.h>

#include <glm/ext/matrix_clip_space.hpp>
#include <glm/gtc/type_ptr.hpp>

#include "core/base/text.h"
#include "render/gl/passes/passes.h"
#include "render/occlusion/ssao/kernel.h"

namespace ssao::gl {
namespace {

constexpr const char* kAdapterShader = "tutorial_inputs.frag";

/// Returns the conventional OpenGL projection of the G-buffer's camera, for view space in scene units.
glm::dmat4 makeSceneProjection(const GBuffer& gbuffer) {
  const glm::dvec2 planes = gbuffer.clipPlanes / gbuffer.sceneScale;
  const glm::dvec2 halfView = glm::dvec2(gbuffer.lens.size) / (2.0 * gbuffer.lens.focalLength);
  const glm::dvec2 half = halfView * (gbuffer.lens.ortho ? 1 / gbuffer.sceneScale : planes.x);
  return gbuffer.lens.ortho ? glm::orthoRH_NO(-half.x, half.x, -half.y, half.y, planes.x, planes.y)
                            : glm::frustumRH_NO(-half.x, half.x, -half.y, half.y, planes.x, planes.y);
}

std::vector<double> matrixNumbers(const glm::dmat4& matrix) {
  return {glm::value_ptr(matrix), glm::value_ptr(matrix) + 16};
}

class TutorialPass {
 public:
  TutorialPass(ProgramCache& programs, const std::string& shader, const GBuffer& gbuffer,
               const OcclusionParams& params, const Texture& raw)
      : programs_(programs), shader_(shader), gbuffer_(gbuffer), params_(params), raw_(raw) {}

  Texture run() {
    findInputs();
    adviseOnInputs();
    chooseSampleCount();
    const Kernel kernel = makeKernel(params_);
    const Texture noise(glm::ivec2(params_.noiseSize), kRg32f, kernel.rotations.data());
    // Making a texture binds it and may run another program, so all textures are made before any is bound.
    std::vector<const Texture*> textures;
    textures.reserve(inputs_.size());
    for (const auto& [uniform, input] : inputs_)
      textures.push_back(input == TutorialInput::Noise ? &noise
                         : isTexture(input)            ? &textureFor(input)
                                                       : nullptr);
    const Texture result(gbuffer_.lens.size, kR32f);

    const Program& program = useProgram();
    Texture().bind(0);  // A sampler that nobody sets reads this unit.
    int unit = 1;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      const auto& [uniform, input] = inputs_[i];
      if (textures[i] != nullptr) {
        program.set(uniform.name.c_str(), *textures[i], unit++);
      } else if (!program.setNumbers(uniform, numbersFor(input, uniform, kernel))) {
        refuseIfNamedByUser(uniform);
      }
    }
    programs_.drawFullscreen(result, std::max(params_.samples, 64));
    return runAdapter({}, kR32f, &result);
  }

 private:
  const Program& useProgram() {
    return programs_.use(shader_, {{"SAMPLES", requestedSamples_},
                                   {"NOISE_SIZE", params_.noiseSize},
                                   {kSamplesMacro, requestedSamples_},
                                   {kFrameWidthMacro, gbuffer_.lens.size.x},
                                   {kFrameHeightMacro, gbuffer_.lens.size.y},
                                   {kNoiseSizeMacro, params_.noiseSize}});
  }

  /// Pairs each uniform that the shader reads with the input of that name, or with the one that --uniform
  /// names.
  void findInputs() {
    const auto& given = programs_.sources().uniforms();
    for (const ActiveUniform& uniform : useProgram().activeUniforms()) {
      const auto alias = given.find(uniform.name);
      const auto input = findTutorialInput(alias != given.end() ? alias->second : uniform.name);
      if (!input) continue;
      if ((*input == TutorialInput::Occlusion && !raw_) ||
          isTexture(*input) != (uniform.type == GL_SAMPLER_2D)) {
        refuseIfNamedByUser(uniform);
        continue;
      }
      // The radius of a blur is in pixels, and has nothing to do with --radius.
      const bool describesKernel = *input >= TutorialInput::KernelSize && *input <= TutorialInput::Bias;
      if (!raw_ || !describesKernel || alias != given.end()) inputs_.emplace_back(uniform, *input);
    }
  }

  /// Throws UsageError if --uniform gave this uniform an input that does not fit it. A uniform that only has
  /// a similar name is left unset, which causes a warning.
  void refuseIfNamedByUser(const ActiveUniform& uniform) const {
    const auto& given = programs_.sources().uniforms();
    if (const auto alias = given.find(uniform.name); alias != given.end()) {
      throw UsageError(fmt::format("--uniform {}={} does not fit the type of that uniform in {}",
                                   uniform.name, alias->second, programs_.sources().label(shader_)));
    }
  }

  /// Tells the user which inputs were chosen by a similar name, and whether --radius reaches the shader.
  void adviseOnInputs() const {
    const auto& given = programs_.sources().uniforms();
    std::vector<std::string> guesses;
    for (const auto& [uniform, input] : inputs_) {
      if (uniform.name != usualName(input) && !given.contains(uniform.name))
        guesses.push_back(fmt::format("{}={}", uniform.name, usualName(input)));
    }
    if (!guesses.empty())
      programs_.addHint(fmt::format("in {}, these inputs are guessed from their names: {}",
                                    programs_.sources().label(shader_), join(guesses, ", ")));
    const auto setsRadius = [](const auto& value) {
      return findTutorialInput(value.first) == TutorialInput::Radius;
    };
    if (!raw_ && findUniform(TutorialInput::Radius) == nullptr && std::ranges::none_of(given, setsRadius)) {
      programs_.addHint(
          fmt::format("{} does not read 'uniform float radius', so --radius has no effect on it",
                      programs_.sources().label(shader_)));
    }
  }

  [[nodiscard]] const ActiveUniform* findUniform(TutorialInput wanted) const {
    for (const auto& [uniform, input] : inputs_) {
      if (input == wanted) return &uniform;
    }
    return nullptr;
  }

  /// A shader that is not told the size of the kernel reads its whole array, so the kernel must fill that.
  void chooseSampleCount() {
    const ActiveUniform* samples = findUniform(TutorialInput::Samples);
    if (samples == nullptr) return;
    if (findUniform(TutorialInput::KernelSize) != nullptr && requestedSamples_ <= samples->arraySize) return;
    params_.samples = samples->arraySize;
    if (params_.samples == requestedSamples_) return;
    programs_.addHint(fmt::format("{} reads {}[{}], so its kernel has that many samples, and not {}",
                                  programs_.sources().label(shader_), samples->name, params_.samples,
                                  requestedSamples_));
  }

  const Texture& textureFor(TutorialInput input) {
    if (input == TutorialInput::Occlusion) {
      raw_.setWrap(Wrap::Clamp);
      return raw_;
    }
    Texture& texture = gbuffer_.tutorialTextures[input];
    if (texture) return texture;
    // These are in the order of the enumerators of TutorialInput.
    constexpr std::array kMacros = {"POSITION", "NORMAL", "PACKED_NORMAL", "WINDOW_DEPTH"};
    const char* macro = kMacros.at(static_cast<std::size_t>(input));
    texture = runAdapter({{macro, 1}}, input == TutorialInput::Depth ? kR32f : kRgba32f, nullptr);
    texture.setWrap(Wrap::Clamp);
    return texture;
  }

  Texture runAdapter(const Defines& defines, const Format& format, const Texture* occlusion) {
    Texture result(gbuffer_.lens.size, format);
    const Program& program = gbuffer_.useProgram(programs_, kAdapterShader, defines);
    program.set("uProjection", glm::mat4(makeSceneProjection(gbuffer_)));
    if (occlusion != nullptr) program.set("uOcclusion", *occlusion, kFirstFreeUnit);
    // The adapter's work is not the user's shader's, so it stays out of the stage's time.
    gl::drawFullscreen(result, SIZE_MAX);
    return result;
  }

  [[nodiscard]] std::vector<double> numbersFor(TutorialInput input, const ActiveUniform& uniform,
                                               const Kernel& kernel) const {
    const glm::dvec2 size = gbuffer_.lens.size;
    const double toScene = 1 / gbuffer_.sceneScale;
    switch (input) {
      case TutorialInput::Samples: {
        if (uniform.components < 3 || uniform.components > 4) return {};
        std::vector<double> numbers;
        for (const glm::vec4& offset : kernel.offsets)
          numbers.insert(numbers.end(), glm::value_ptr(offset), glm::value_ptr(offset) + uniform.components);
        numbers.resize(static_cast<std::size_t>(uniform.arraySize) * uniform.components);
        return numbers;
      }
      case TutorialInput::Projection:
        return matrixNumbers(makeSceneProjection(gbuffer_));
      case TutorialInput::InverseProjection:
        return matrixNumbers(glm::inverse(makeSceneProjection(gbuffer_)));
      case TutorialInput::View:  // The G-buffer is in view space already.
        return uniform.components == 9 ? std::vector<double>{1, 0, 0, 0, 1, 0, 0, 0, 1}
                                       : matrixNumbers(glm::dmat4(1));
      case TutorialInput::KernelSize:
        return {static_cast<double>(params_.samples)};
      case TutorialInput::Radius:
        return {params_.radius * toScene};
      case TutorialInput::Bias:
        return {params_.bias * toScene};
      case TutorialInput::NoiseScale:
        return {size.x / params_.noiseSize, size.y / params_.noiseSize};
      case TutorialInput::ScreenSize:
        return {size.x, size.y};
      case TutorialInput::ScreenWidth:
        return {size.x};
      case TutorialInput::ScreenHeight:
        return {size.y};
      case TutorialInput::TexelSize:
        return {1 / size.x, 1 / size.y};
      case TutorialInput::Near:
        return {gbuffer_.clipPlanes.x * toScene};
      case TutorialInput::Far:
        return {gbuffer_.clipPlanes.y * toScene};
      default:
        return {};
    }
  }

  ProgramCache& programs_;
  const std::string& shader_;
  const GBuffer& gbuffer_;
  OcclusionParams params_;
  const Texture& raw_;
  int requestedSamples_ = params_.samples;
  std::vector<std::pair<ActiveUniform, TutorialInput>> inputs_;
};

}  // namespace

Texture runTutorialShader(ProgramCache& programs, const std::string& shader, const GBuffer& gbuffer,
                          const OcclusionParams& params, const Texture& raw) {
  return TutorialPass(programs, shader, gbuffer, params, raw).run();
}

}  // namespace ssao::gl
