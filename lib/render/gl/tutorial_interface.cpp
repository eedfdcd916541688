#include "render/gl/tutorial_interface.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>
#include <span>

#include "core/base/text.h"
#include "render/gl/glsl_text.h"

namespace ssao::gl {
namespace {

struct TutorialName {
  TutorialInput input;
  const char* usual;
  const char* synonyms;  ///< As simplifyUniformName() returns them, separated by spaces.
};

constexpr auto kTutorialNames = std::to_array<TutorialName>({
    {TutorialInput::Position, "gPosition", "position positions pos positiondepth viewposition viewpos"},
    {TutorialInput::Normal, "gNormal", "normal normals viewnormal"},
    {TutorialInput::PackedNormal, "gNormalPacked", "normalpacked packednormal"},
    {TutorialInput::Depth, "gDepth", "depth"},
    {TutorialInput::Noise, "texNoise", "noise ssaonoise random"},
    {TutorialInput::Occlusion, "ssaoInput", "ssaoinput ssao input ao aoinput ssaocolor ssaores ssaoresult"},
    {TutorialInput::Samples, "samples",
     "samples kernel ssaokernel kernelsamples samplekernel ssaosamples samplevectors"},
    {TutorialInput::Projection, "projection", "projection proj p perspective"},
    {TutorialInput::InverseProjection, "inverseProjection",
     "inverseprojection invprojection invproj inverseproj projectioninverse projectioninv projinv"},
    {TutorialInput::View, "view", "view"},
    {TutorialInput::KernelSize, "kernelSize", "kernelsize samplecount numsamples ssaokernelsize samplessize"},
    {TutorialInput::Radius, "radius", "radius ssaoradius sampleradius samplingradius kernelradius"},
    {TutorialInput::Bias, "bias", "bias ssaobias samplebias"},
    {TutorialInput::NoiseScale, "noiseScale", "noisescale"},
    {TutorialInput::ScreenSize, "screenSize",
     "screensize resolution windowsize winsize viewportsize screenresolution screendimensions"},
    {TutorialInput::ScreenWidth, "screenWidth", "screenwidth width windowwidth scrwidth"},
    {TutorialInput::ScreenHeight, "screenHeight", "screenheight height windowheight scrheight"},
    {TutorialInput::TexelSize, "texelSize", "texelsize"},
    {TutorialInput::Near, "near", "near nearplane znear neardistance"},
    {TutorialInput::Far, "far", "far farplane zfar fardistance"},
});

/// Reduces a name such as "u_NormalTexture" or "gNormal" to its stem, "normal".
std::string simplifyUniformName(std::string_view name) {
  name.remove_prefix(name.rfind('.') + 1);  // Only the last part counts in the name of a struct's member.
  const bool hasPrefix = name.size() > 2 &&
                         std::string_view("ugstvmUG").find(name[0]) != std::string_view::npos &&
                         (name[1] == '_' || (name[1] >= 'A' && name[1] <= 'Z'));
  if (hasPrefix) return simplifyUniformName(name.substr(name[1] == '_' ? 2 : 1));
  const std::string lower = replaceAll(asciiLower(name), "_", "");
  if (lower == "texelsize") return "texelsize";
  std::string_view stem = lower;
  for (const std::string_view affix :
       {"gbuffer", "texture", "sampler", "matrix", "buffer", "tex", "map", "mat"}) {
    if (stem.size() <= affix.size()) continue;
    if (stem.ends_with(affix)) stem.remove_suffix(affix.size());
    if (stem.starts_with(affix) && stem != "sampleradius") stem.remove_prefix(affix.size());
  }
  return std::string(stem);
}

/// Returns the source text from the start of one token to the end of a later one.
std::string_view spanOfTokens(std::string_view first, std::string_view last) {
  return {first.data(), last.data() + last.size()};
}

/// Returns the `layout(...)` that precedes token `index` if it gives a location, and otherwise nothing.
std::string_view findLocationQualifier(std::span<const std::string_view> tokens, std::size_t index) {
  constexpr std::size_t kLength = 6;  // layout ( location = N )
  const bool hasLocation =
      index >= kLength && tokens[index - kLength] == "layout" && tokens[index - kLength + 2] == "location";
  return hasLocation ? spanOfTokens(tokens[index - kLength], tokens[index - 1]) : "";
}

/// Returns the token `index` if it says how an input is interpolated, and otherwise nothing.
std::string_view findInterpolation(std::span<const std::string_view> tokens, std::size_t index) {
  const std::string_view token = tokens[index];
  return token == "smooth" || token == "noperspective" || token == "centroid" ? token : "";
}

/// Replaces a part of `source` by `text`, followed by the part's line breaks.
void replaceKeepingLines(std::string& source, std::string_view part, const std::string& text) {
  const std::string newlines(std::ranges::count(part, '\n'), '\n');
  source.replace(part.data() - source.data(), part.size(), text + newlines);
}

/// Returns the declarations between a block's braces, without their layout and storage qualifiers.
std::vector<std::string> listBlockMembers(std::span<const std::string_view> tokens) {
  std::vector<std::string> members(1);
  for (auto token = tokens.begin(); token != tokens.end(); ++token) {
    if (*token == "layout") {
      token = std::find(token, tokens.end() - 1, ")");
    } else if (*token == ";") {
      members.emplace_back();
    } else if (*token != "uniform" && *token != "buffer" && *token != "readonly") {
      const bool hasNoLength = *token == "]" && members.back().ends_with("[ ");
      members.back() += fmt::format("{}{} ", hasNoLength ? kSamplesMacro : "", *token);
    }
  }
  members.pop_back();
  return members;
}

/// Returns the index of the first of the qualifiers that precede token `index`.
std::size_t skipQualifiersBackwards(std::span<const std::string_view> tokens, std::size_t index) {
  for (; index > 0; --index) {
    const std::string_view before = tokens[index - 1];
    if (before == "readonly" || before == "restrict") continue;
    std::size_t open = index - 1;
    while (before == ")" && open > 0 && tokens[open] != "(") --open;
    if (before != ")" || open == 0 || tokens[open - 1] != "layout") break;
    index = open;
  }
  return index;
}

/// Returns a fullscreen vertex shader with these outputs, in a GLSL version that suits the fragment shader of
/// `tokens`.
std::string formatVertexShader(const std::vector<std::string_view>& tokens, const std::string& declarations,
                               const std::string& assignments) {
  // GLSL ES links only with GLSL ES, and a location needs a recent version, so both take the fragment's.
  const auto version = std::ranges::find(tokens, "version");
  const bool hasVersion = tokens.end() - version > 2;
  const bool isEs = hasVersion && version[2] == "es";
  const bool isRecent = hasVersion && version[1] > "330";
  return fmt::format(
      "#version {}{}\n{}{}void main() {{\n"
      "vec2 ssaoRenderUv = vec2(gl_VertexID == 1 ? 2.0 : 0.0, gl_VertexID == 2 ? 2.0 : 0.0);\n"
      "{}gl_Position = vec4(ssaoRenderUv * 2.0 - 1.0, 0.0, 1.0);\n}}\n",
      isEs || isRecent ? version[1] : "330", isEs ? " es" : "",
      isEs ? "" : "#extension GL_ARB_separate_shader_objects : enable\n", declarations, assignments);
}

}  // namespace

std::optional<TutorialInput> findTutorialInput(std::string_view name) {
  const std::string stem = simplifyUniformName(name);
  for (const TutorialName& known : kTutorialNames) {
    if (std::ranges::count(split(known.synonyms, ' '), stem) > 0) return known.input;
  }
  return std::nullopt;
}

const char* usualName(TutorialInput input) {
  return std::ranges::find(kTutorialNames, input, &TutorialName::input)->usual;
}

std::string listTutorialInputs() {
  std::vector<std::string> names;
  names.reserve(kTutorialNames.size());
  for (const TutorialName& known : kTutorialNames) names.emplace_back(known.usual);
  return join(names, ", ");
}

bool usesTutorialInterface(std::string_view source, const std::map<std::string, std::string>& uniforms) {
  const std::vector<DeclaredUniform> declared = findDeclaredUniforms(source);
  const auto declares = [&](std::string_view name) {
    return std::ranges::count(declared, name, &DeclaredUniform::name) > 0;
  };
  if (declares("uFrameSize")) return false;  // The shader includes gbuffer.glsl.
  // A shader that reads the native textures itself stays native, whatever other textures it declares. Only a
  // position texture, or an input that the user names, shows that it is not written for that interface.
  const bool looksNative = declares("uDepth") || declares("uNormal") || declares("uOcclusion");
  return std::ranges::any_of(declared, [&](const DeclaredUniform& uniform) {
    const auto given = uniforms.find(uniform.name);
    const auto input = findTutorialInput(given != uniforms.end() ? given->second : uniform.name);
    return uniform.type == "sampler2D" && input && isTexture(*input) &&
           (!looksNative || input == TutorialInput::Position || given != uniforms.end());
  });
}

std::string adaptNoiseScale(std::string source) {
  const std::vector<std::string_view> tokens = tokeniseGlsl(source);
  const auto isLiteralPart = [](std::string_view token) {
    return token == "vec2" || std::string_view("0123456789.(),/").find(token[0]) != std::string_view::npos;
  };
  for (std::size_t i = 0; i + 3 < tokens.size(); ++i) {
    if (tokens[i] != "vec2" || tokens[i + 2] != "=" ||
        findTutorialInput(tokens[i + 1]) != TutorialInput::NoiseScale)
      continue;
    const auto first = tokens.begin() + static_cast<std::ptrdiff_t>(i + 3);
    const auto end = std::find_if_not(first, tokens.end(), isLiteralPart);
    if (end == first || end == tokens.end() || *end != ";") continue;
    replaceKeepingLines(
        source, spanOfTokens(*first, *(end - 1)),
        fmt::format("vec2({}, {}) / float({})", kFrameWidthMacro, kFrameHeightMacro, kNoiseSizeMacro));
    break;
  }
  return source;
}

std::string replaceFixedFunctionCoordinates(std::string source) {
  return replaceAll(
      std::move(source), "gl_TexCoord[0]",
      fmt::format("vec4(gl_FragCoord.xy / vec2({}, {}), 0.0, 1.0)", kFrameWidthMacro, kFrameHeightMacro));
}

std::string unwrapBlocks(std::string source) {
  const std::vector<std::string_view> tokens = tokeniseGlsl(source);
  for (std::size_t i = 0; i + 2 < tokens.size(); ++i) {
    if ((tokens[i] != "uniform" && tokens[i] != "buffer") || tokens[i + 2] != "{") continue;
    const auto first = tokens.begin() + static_cast<std::ptrdiff_t>(i + 3);
    const auto close = std::find(first, tokens.end(), "}");
    const auto end = std::find(close, tokens.end(), ";");
    // The members are put on one line, which a preprocessor directive among them would not survive.
    if (end == tokens.end() || end - close > 2 || std::find(first, close, "#") != close) continue;
    const std::vector<std::string> members = listBlockMembers({first, close});
    const bool hasInstanceName = end - close == 2;
    replaceKeepingLines(source, spanOfTokens(tokens[skipQualifiersBackwards(tokens, i)], *end),
                        hasInstanceName ? fmt::format("struct {0} {{ {1}; }}; uniform {0} {2};",
                                                      tokens[i + 1], join(members, "; "), close[1])
                                        : fmt::format("uniform {};", join(members, "; uniform ")));
    return unwrapBlocks(std::move(source));
  }
  return source;
}

std::optional<std::string> makeMatchingVertexShader(std::string_view fragmentSource) {
  const std::vector<std::string_view> tokens = tokeniseGlsl(fragmentSource);
  std::string declarations;
  std::string assignments;
  std::set<std::string_view> names;
  for (std::size_t i = 0; i + 4 < tokens.size(); ++i) {
    if (tokens[i] != "in" && tokens[i] != "varying") continue;
    const std::string_view interpolation = i > 0 ? findInterpolation(tokens, i - 1) : "";
    const std::string qualifiers =
        fmt::format("{} {}", findLocationQualifier(tokens, interpolation.empty() ? i : i - 1), interpolation);
    const auto rest =
        std::span(tokens).subspan(i + (tokens[i + 1].ends_with('p') && tokens[i + 2] == "vec2" ? 2 : 1));
    // The branches of an #if may declare one name several times.
    const bool isInput = rest[1] == "{" || rest[2] == ";";
    if (!isInput || !names.insert(rest[rest[1] == "{" ? 0 : 1]).second) continue;
    if (rest[0] == "vec2" && rest[2] == ";") {
      declarations += fmt::format("{} out vec2 {};\n", qualifiers, rest[1]);
      assignments += fmt::format("{} = ssaoRenderUv;\n", rest[1]);
    } else if (const auto close = std::ranges::find(rest, "}"); rest[1] == "{" && close != rest.end()) {
      // A block must match as a whole, so its other members are declared too, and left unset.
      const auto vec2 = std::find(rest.begin(), close, "vec2");
      if (vec2 == close) continue;
      declarations += fmt::format("{} out {} block{};\n", qualifiers, spanOfTokens(rest[0], *close), i);
      assignments += fmt::format("block{}.{} = ssaoRenderUv;\n", i, vec2[1]);
    }
  }
  if (declarations.empty()) return std::nullopt;
  return formatVertexShader(tokens, declarations, assignments);
}

}  // namespace ssao::gl
