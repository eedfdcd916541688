#include "workflows/check/golden_files.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/base/encoding.h"
#include "core/image/image_file.h"
#include "core/platform/read_file.h"
#include "core/platform/write_file.h"
#include "core/settings/recipe.h"
#include "core/settings/settings.h"
#include "ssao/error.h"

namespace ssao {
namespace fs = std::filesystem;
namespace {

constexpr const char* kGoldenKey = "golden";
constexpr std::string_view kHeatMapSuffix = ".diff.png";

/// What a file's recipe says about the suite that wrote it.
struct GoldenMark {
  bool hasRecipe = false;
  std::string
      suite;         ///< The suite's path from the golden folder. It is empty in the goldens of old releases.
  std::string name;  ///< The golden's path from the golden folder.
};

GoldenMark readGoldenMark(const fs::path& file) {
  try {
    const std::string text = loadRecipeText(file);
    if (!parseRecipe(text)) return {};
    const Json mark = parseJson(text).value(kGoldenKey, Json::object());
    return {.hasRecipe = true, .suite = mark.value("suite", ""), .name = mark.value("name", "")};
  } catch (const FileError&) {
    return {};
  } catch (const Json::exception&) {
    return {};
  }
}

/// Returns whether a file is named NAME.PASS.png or NAME.PASS.exr.
bool isNamedLikeGolden(const fs::path& file) {
  const std::string pass = extensionOf(file.stem());
  return (extensionOf(file) == ".png" || extensionOf(file) == ".exr") && !pass.empty() &&
         syntax::passes(PassInfo::Availability::RenderOnly).parse(pass.substr(1));
}

bool isSameFile(const fs::path& a, const fs::path& b) {
  std::error_code ignored;
  return fs::equivalent(a, b, ignored);
}

/// Returns whether the mark names another suite that still exists. A suite that is gone has been renamed.
bool isOfAnotherSuite(const GoldenMark& mark, const Suite& suite) {
  const fs::path named = suite.goldenFolder / mark.suite;
  std::error_code ignored;
  return !mark.suite.empty() && fs::exists(named, ignored) && !isSameFile(named, suite.file);
}

/// Returns the goldens of the other suites in this one's folder, which may share its golden folder.
InputFiles findGoldensOfNeighbours(const Suite& suite) {
  InputFiles goldens;
  for (const fs::directory_entry& entry : fs::directory_iterator(suite.file.parent_path() / ".")) {
    if (extensionOf(entry.path()) != ".toml" || !entry.is_regular_file() ||
        isSameFile(entry.path(), suite.file))
      continue;
    // A file that is no suite has no goldens.
    catchFailure([&] {
      for (const fs::path& golden : readSuite(entry.path()).usedGoldens()) goldens.add(golden);
    });
  }
  return goldens;
}

}  // namespace

std::string makeGoldenRecipe(const std::string& recipe, const Json& facts, const Suite& suite,
                             const fs::path& goldenName) {
  Json document = parseJson(recipe);
  const fs::path suitePath =
      fs::weakly_canonical(fs::absolute(suite.file))
          .lexically_relative(fs::weakly_canonical(fs::absolute(suite.goldenFolder / ".")));
  document[kGoldenKey] = {{"suite", suitePath.string()}, {"name", goldenName.string()}};
  document[kFactsKey] = facts;
  const std::string text = compactJson(document);
  return text.size() <= kMaxRecipeBytes ? text : recipe;
}

std::vector<fs::path> findUnusedGoldens(const Suite& suite) {
  const fs::path folder = suite.goldenFolder / ".";
  if (std::error_code ignored; !fs::is_directory(folder, ignored)) return {};
  const std::set<fs::path> used = suite.usedGoldens();
  std::vector<fs::path> unused;
  std::error_code error;
  const auto options = fs::directory_options::skip_permission_denied;
  for (fs::recursive_directory_iterator item(folder, options, error); !error && item != fs::end(item);
       item.increment(error)) {
    // A suite of single scenes that keeps its goldens beside itself has none in subfolders.
    if (item->path().filename().native().starts_with('.') ||
        !(suite.hasOwnGoldenFolder() || suite.hasPatterns))
      item.disable_recursion_pending();
    const fs::path name = item->path().lexically_relative(folder);
    const fs::path golden = suite.goldenFolder / name;
    if (!isNamedLikeGolden(name) || used.contains(golden)) continue;
    const GoldenMark mark = readGoldenMark(golden);
    // In a subfolder, only a marked file counts. One that lies below its own name is a copy from --actual.
    const bool isCopy = name.native().ends_with("/" + mark.name);
    if (!isOfAnotherSuite(mark, suite) && (!name.has_parent_path() || (!mark.name.empty() && !isCopy)))
      unused.push_back(golden);
  }
  std::ranges::sort(unused);
  return unused;
}

std::vector<fs::path> pruneGoldens(const Suite& suite, const std::vector<fs::path>& unused,
                                   const WriteCheck& checkRemovable) {
  const InputFiles neighbours = findGoldensOfNeighbours(suite);
  const bool hasPrivateFolder =
      suite.hasOwnGoldenFolder() &&
      *fs::relative(suite.goldenFolder / ".", suite.file.parent_path() / ".").begin() != "..";
  std::vector<fs::path> removed;
  for (const fs::path& golden : unused) {
    // A picture without a mark may as well be the user's own render, or belong to a suite elsewhere, unless
    // it lies in a golden folder below this suite.
    const GoldenMark mark = readGoldenMark(golden);
    if (!mark.hasRecipe || (mark.suite.empty() && !hasPrivateFolder)) continue;
    const auto isInUse = catchFailure([&] {
      neighbours.refuseAsOutput(golden);
      checkRemovable(golden);
    });
    if (isInUse) continue;
    fs::remove(golden);
    removed.push_back(golden);
    std::error_code notEmpty;
    for (fs::path folder = golden.parent_path();
         !notEmpty && !isSameFile(folder / ".", suite.goldenFolder / ".") && !fs::is_symlink(folder);
         folder = folder.parent_path())
      fs::remove(folder, notEmpty);
  }
  return removed;
}

std::optional<std::string> reasonToKeepGolden(const SceneChanges& changes) {
  if (changes.lostTextures.empty()) return std::nullopt;
  return fmt::format(
      "the golden is kept, because the new picture lacks the texture '{}'; restore that file, take "
      "it out of the material, or delete the golden",
      excerpt(changes.lostTextures[0]));
}

fs::path heatMapBeside(const fs::path& picture) {
  return fs::path(picture).replace_extension(kHeatMapSuffix);
}

void removeStaleActual(const fs::path& picture) {
  if (std::error_code ignored;
      !fs::is_regular_file(heatMapBeside(picture), ignored) || readGoldenMark(picture).name.empty())
    return;
  fs::remove(picture);
  fs::remove(heatMapBeside(picture));
}

std::vector<CheckResult> acceptPictures(const Suite& suite, const std::vector<SuiteCase>& cases,
                                        const fs::path& folder, const WriteCheck& checkWritable,
                                        const std::function<void(const std::string&)>& warn) {
  const std::set<fs::path> used = suite.usedGoldens();
  for (const fs::path& name : findFilesBelow(folder, {".png", ".exr"})) {
    if (isNamedLikeGolden(name) && !used.contains(suite.goldenFolder / name))
      warn(fmt::format("'{}' is not accepted, because no case of the suite has such a golden",
                       (folder / name).string()));
  }

  std::vector<CheckResult> results;
  std::vector<std::pair<fs::path, fs::path>> copies;
  for (const SuiteCase& testCase : cases) {
    for (const Pass pass : buildUncheckedSettings(testCase.assignments).output.passes) {
      const fs::path picture = folder / testCase.goldenName(pass);
      if (std::error_code ignored; !fs::exists(picture, ignored)) continue;
      CheckResult& result = results.emplace_back();
      result.name = testCase.name;
      result.pass = passName(pass);
      result.scene = testCase.scene;
      result.golden = suite.goldenPath(testCase, pass);
      std::string goldenRecipe;
      catchFailure([&] { goldenRecipe = loadRecipeText(result.golden); });  // A missing golden has none.
      result.sceneChanges = findSceneChanges(goldenRecipe, loadImage(picture).recipe);
      const auto objection = reasonToKeepGolden(result.sceneChanges);
      result.status = objection ? CheckStatus::Failed : CheckStatus::Updated;
      if (objection) {
        result.messages = {*objection};
        continue;
      }
      checkWritable(result.golden);
      copies.emplace_back(picture, result.golden);
    }
  }
  if (results.empty())
    throw FileError(
        fmt::format("'{}' holds no picture under the name of a golden of these cases", folder.string()));
  for (const auto& [picture, golden] : copies) writeFile(golden, view(readFile(picture, 4 * kGibibyte)));
  return results;
}

}  // namespace ssao
