#include "formats/exchange/exchange.h"

#include "core/base/encoding.h"
#include "core/base/parallel.h"
#include "core/base/text.h"
#include "formats/common/sniff.h"
#include "formats/exchange/helper_process.h"
#include "formats/exchange/response.h"

namespace ssao {
namespace {

using namespace exchange;

// The limits are at least ten times the time and memory that the worst of a few hundred real files needed.
constexpr HelperProgram kAssimp = {
    .program = "ssao-read-assimp",
    .formats = "FBX and COLLADA",
    .installHint =
        "it comes with the .deb, the wheel and the archive, and a build makes it if "
        "libassimp-dev and libpugixml-dev are installed",
    .baseSeconds = 20,
    .secondsPerMegabyte = 3,
    .baseMegabytes = 1000,
    .megabytesPerMegabyte = 400};
constexpr HelperProgram kOpenCascade = {
    .program = "ssao-read-step",
    .formats = "STEP",
    .installHint =
        "install the wheel ssao_render_step, unpack the archive ssao-render-step over this one, or install "
        "the "
        ".deb; a build makes it if libocct-data-exchange-dev is installed",
    .baseSeconds = 60,
    .secondsPerMegabyte = 60,
    .baseMegabytes = 3000,
    .megabytesPerMegabyte = 400};

constexpr std::string_view kBinaryFbx = "Kaydara FBX Binary";

/// Returns the start of a text file, converted from UTF-16 or UTF-32 if necessary, without leading
/// whitespace.
std::string decodeTextStart(std::string_view bytes) {
  const std::string_view head = bytes.substr(0, 1U << 14U);
  return std::string(trim(withoutByteOrderMark(decodeWideText(head).value_or(std::string(head)))));
}

bool isFbx(std::string_view bytes) {
  if (bytes.starts_with(kBinaryFbx)) return true;
  const std::string head = decodeTextStart(bytes);
  return (head.starts_with("; FBX") || head.find("FBXHeaderExtension:") != std::string::npos) &&
         !isWavefrontText(bytes);
}

bool isCollada(std::string_view bytes) {
  const std::string head = decodeTextStart(bytes);
  return head.starts_with('<') && head.find("<COLLADA") != std::string::npos;
}

bool isStep(std::string_view bytes) {
  const std::string head = decodeTextStart(bytes);
  const bool hasStart =
      head.starts_with("/*") ? head.find("ISO-10303-21") != std::string::npos : head.starts_with("ISO-10303");
  return hasStart && !isWavefrontText(bytes);
}

/// Reads a file with a helper. UTF-16 and UTF-32 text is converted to UTF-8 first, since helpers read only
/// bytes.
Asset readWithHelper(const HelperProgram& helper, const std::vector<std::string>& arguments,
                     std::string_view bytes, const ReadContext& context) {
  const auto callHelper = [&](std::string_view fileBytes) {
    const auto wide = fileBytes.starts_with(kBinaryFbx) ? std::nullopt : decodeWideText(fileBytes);
    // STEP allows only ASCII, but CAD programs write names in the code page of the system that they run on.
    if (&helper == &kOpenCascade && !wide && !isUtf8(fileBytes))
      return runHelper(helper, arguments, toUtf8ByGuess(fileBytes));
    return runHelper(helper, arguments, withoutByteOrderMark(wide ? *wide : fileBytes));
  };
  return readThroughHelper(callHelper, bytes, context);
}

Asset readFbx(std::string_view bytes, const ReadContext& context) {
  // The helper takes the clip after an equals sign, since an empty name means the first clip.
  const auto& clip = context.settings.animation;
  return readWithHelper(kAssimp, {clip ? "fbx=" + *clip : "fbx"}, bytes, context);
}

Asset readCollada(std::string_view bytes, const ReadContext& context) {
  return readWithHelper(kAssimp, {"collada"}, bytes, context);
}

Asset readStep(std::string_view bytes, const ReadContext& context) {
  // With this error, a cylinder that fills a frame 2,000 pixels wide is off by at most half a pixel.
  constexpr Length kDefaultChordError = {.value = 0.025, .percent = true};
  const Length error = context.settings.tessellation.value_or(kDefaultChordError);
  Asset contents = readWithHelper(
      kOpenCascade, {formatNumber(error.value), error.percent ? "%" : "mm", std::to_string(threadCount())},
      bytes, context);
  contents.metresPerUnit = 0.001;
  return contents;
}

/// Finds the files that a STEP file refers to. Only an assembly with external parts has any, so the helper is
/// skipped for a file that cannot name a document.
Asset readStepDependencies(std::string_view bytes, const ReadContext& context) {
  const bool mayNameFiles =
      bytes.find("DOCUMENT") != std::string_view::npos || decodeWideText(bytes.substr(0, 64));
  return mayNameFiles ? readStep(bytes, context) : Asset();
}

}  // namespace

Format fbxFormat() {
  return {.name = "fbx",
          .extensions = {".fbx"},
          .up = UpAxis::Y,
          .recognises = isFbx,
          .read = readFbx,
          .readAssetNames = readFbx};
}

Format colladaFormat() {
  return {.name = "collada",
          .extensions = {".dae"},
          .up = UpAxis::Y,
          .recognises = isCollada,
          .read = readCollada,
          .readAssetNames = readCollada};
}

Format stepFormat() {
  return {.name = "step",
          .extensions = {".step", ".stp"},
          .up = UpAxis::Z,
          .recognises = isStep,
          .read = readStep,
          .readAssetNames = readStepDependencies};
}

}  // namespace ssao
