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

// The limits are ten times or more what the slowest and the largest of some hundred real files took.
constexpr HelperProgram kAssimp = {
    "ssao-read-assimp",
    "FBX and COLLADA",
    "it comes with the .deb, the wheel and the archive, and a build makes it if "
    "libassimp-dev and libpugixml-dev are installed",
    20,
    3,
    1000,
    400};
constexpr HelperProgram kOpenCascade = {
    "ssao-read-step",
    "STEP",
    "install the wheel ssao_render_step, unpack the archive ssao-render-step over this one, or install the "
    ".deb; a build makes it if libocct-data-exchange-dev is installed",
    60,
    60,
    3000,
    400};

constexpr std::string_view kBinaryFbx = "Kaydara FBX Binary";

/// The start of a text, in UTF-8 and without blanks before it.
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

/// The helpers get any text in an encoding of single bytes.
FileContents readWithHelper(const HelperProgram& helper, const std::vector<std::string>& arguments,
                            std::string_view bytes, const ReadContext& reading) {
  const auto callHelper = [&](std::string_view fileBytes) {
    const auto wide = fileBytes.starts_with(kBinaryFbx) ? std::nullopt : decodeWideText(fileBytes);
    // STEP allows only ASCII, but CAD programs write names in the code page of the system that they run on.
    if (&helper == &kOpenCascade && !wide && !isUtf8(fileBytes))
      return runHelper(helper, arguments, toUtf8ByGuess(fileBytes));
    return runHelper(helper, arguments, withoutByteOrderMark(wide ? *wide : fileBytes));
  };
  return readThroughHelper(callHelper, bytes, reading);
}

FileContents readFbx(std::string_view bytes, const ReadContext& reading) {
  return readWithHelper(kAssimp, {"fbx"}, bytes, reading);
}

FileContents readCollada(std::string_view bytes, const ReadContext& reading) {
  return readWithHelper(kAssimp, {"collada"}, bytes, reading);
}

FileContents readStep(std::string_view bytes, const ReadContext& reading) {
  // A cylinder that fills a frame 2,000 pixels across is then off by half a pixel at most.
  constexpr Length kDefaultChordError = {0.025, true};
  const Length error = reading.settings.tessellation.value_or(kDefaultChordError);
  FileContents contents = readWithHelper(
      kOpenCascade, {formatNumber(error.value), error.percent ? "%" : "mm", std::to_string(threadCount())},
      bytes, reading);
  contents.metresPerUnit = 0.001;
  return contents;
}

/// Only an assembly whose parts are files has any.
FileContents readStepDependencies(std::string_view bytes, const ReadContext& reading) {
  const bool mayNameFiles =
      bytes.find("DOCUMENT") != std::string_view::npos || decodeWideText(bytes.substr(0, 64));
  return mayNameFiles ? readStep(bytes, reading) : FileContents();
}

}  // namespace

Format fbxFormat() {
  return {"fbx", {".fbx"}, UpAxis::Y, isFbx, readFbx, readFbx};
}

Format colladaFormat() {
  return {"collada", {".dae"}, UpAxis::Y, isCollada, readCollada, readCollada};
}

Format stepFormat() {
  return {"step", {".step", ".stp"}, UpAxis::Z, isStep, readStep, readStepDependencies};
}

}  // namespace ssao
